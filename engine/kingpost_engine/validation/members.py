"""Reads the members: what they join, what they are made of, and which ways they deform."""

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices, stack
from kingpost_engine.model.members import Members, Taper
from kingpost_engine.model.structure import Nodes
from kingpost_engine.sections.shapes import PROPERTIES, SHAPES
from kingpost_engine.validation.member_ends import read_member_ends
from kingpost_engine.validation.member_geometry import read_geometry
from kingpost_engine.validation.properties import AssignedProperties, materials_of, sections_of
from kingpost_engine.validation.reader import ModelReader, pick
from kingpost_schemas.loads import PointLoad
from kingpost_schemas.model import Member

_SPRING_KEYS = frozenset({"k", "dof"})
_SPATIAL_KEYS = frozenset({"y_axis", "roll"})
_FOREIGN_KEYS = {
    "frame": _SPRING_KEYS,
    "truss": _SPRING_KEYS | {"releases"},
    "spring": frozenset(Member.model_fields) - _SPRING_KEYS - {"nodes", "kind", "only"},
}
_ROUND_OFF = 1e-12
_SIGNS = {None: 0, "tension": 1, "compression": -1}
_MODES = {
    "ux": ("E", "A", "unless it is axially_rigid"),
    "uy": ("G", "Asy", "for shear deformation"),
    "uz": ("G", "Asz", "for shear deformation"),
    "rx": ("G", "J", "for torsion"),
    "ry": ("E", "Iy", "to bend"),
    "rz": ("E", "Iz", "to bend"),
}
"""For each way of deforming: the modulus and section property that resist it, and why they are needed."""


def read_members(reader: ModelReader, nodes: Nodes) -> Members:
    """Check the model's members and return them as arrays."""
    ids, parts = list(reader.model.members), list(reader.model.members.values())
    _check_keys(reader)
    kinds = [part.kind for part in parts]
    is_frame = np.array([kind == "frame" for kind in kinds], dtype=bool)
    is_spring = np.array([kind == "spring" for kind in kinds], dtype=bool)
    has_line = ~is_spring | np.array([part.dof is None for part in parts], dtype=bool)
    ends = _read_ends(reader, ids, parts)
    geometry = read_geometry(reader, nodes, ends, has_line)
    connections = read_member_ends(reader, is_frame)

    material, section = materials_of(reader, "members"), sections_of(reader, "members")
    deforms = _modes_of_deformation(reader, parts, is_frame, is_spring, connections.released, section)
    for dof, needed in zip(reader.freedoms.names, deforms.T, strict=True):
        if np.count_nonzero(needed):
            modulus, key, purpose = _MODES[dof]
            material.require(modulus, needed, purpose)
            section.require(key, needed, purpose)
    moduli = {modulus: material.values(modulus) for modulus in "EG"}
    transmits = ~connections.released.reshape(-1, 2, reader.freedoms.count)
    if reader.freedoms.dimension == 3:
        # A member that is free to twist at one end resists no twist at the other, unless a load twists it.
        transmits[:, :, 3] &= deforms[:, 3, None]

    return Members(
        ids=ids,
        nodes=ends,
        resists_rotation=np.asarray(transmits[..., reader.freedoms.dimension :].all(axis=-1)),
        is_frame=is_frame,
        is_spring=is_spring,
        has_line=has_line,
        has_offsets=geometry.has_offsets,
        is_round=_round_sections(reader)[section.rows],
        start=geometry.start,
        L=geometry.L,
        axes=geometry.axes,
        T=_join_global_freedoms(reader, geometry.T, has_line, nodes, ends),
        moduli=stack([moduli[_MODES[dof][0]] for dof in reader.freedoms.names]),
        deforms=deforms,
        section={key: section.values(key) for key in PROPERTIES},
        knows_stress=_knows_stress(reader, section, is_frame),
        tapers=_read_tapers(reader, ids, parts, section),
        transmits=transmits,
        released=connections.released,
        sprung=connections.sprung,
        end_flexibility=connections.flexibility,
        alpha=material.values("alpha"),
        unit_weight=material.values("unit_weight"),
        only=_read_one_way(reader, ids, parts, connections.released),
        slack=np.zeros(len(ids)),
    )


def _check_keys(reader: ModelReader) -> None:
    in_space = reader.freedoms.dimension == 3
    suspect = {kind: keys if in_space else keys | _SPATIAL_KEYS for kind, keys in _FOREIGN_KEYS.items()}
    for name, part in reader.model.members.items():
        if part.kind == "spring" and part.k is None:
            reader.fault(("members", name, "k"), f"spring '{name}' needs its stiffness k")
        if part.model_fields_set.isdisjoint(suspect[part.kind]):
            continue
        for key in sorted(suspect[part.kind] & part.model_fields_set):
            if (value := getattr(part, key)) is None or value is False:
                continue
            owner = f"a {part.kind} member" if key in _FOREIGN_KEYS[part.kind] else f"a model {reader.freedoms.place}"
            reader.fault(("members", name, key), f"member '{name}' has {key}, which {owner} does not take")


def _read_ends(reader: ModelReader, ids: list[str], parts: list[Member]) -> Ints:
    ends = reader.nodes_of("members", 2)
    for i in np.flatnonzero((ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0)):
        reader.fault(("members", ids[i], "nodes"), f"member '{ids[i]}' joins node '{parts[i].nodes[0]}' to itself")
        ends[i] = -1
    return ends


def _modes_of_deformation(
    reader: ModelReader,
    parts: list[Member],
    is_frame: Bools,
    is_spring: Bools,
    released: Bools,
    section: AssignedProperties,
) -> Bools:
    """Mark (m, d) the ways in which each member deforms, and so needs a modulus and a section property."""
    d = reader.freedoms.count
    deforms = np.repeat(is_frame[:, None], d, axis=1)
    deforms[:, 0] = ~(is_spring | np.array([part.axially_rigid for part in parts], dtype=bool))
    for deflection, _, _ in reader.freedoms.bending:
        deforms[:, deflection] &= section.states(_MODES[reader.freedoms.names[deflection]][1])
    if d == 6 and (untwisted := released[:, 3::6].any(axis=1) & is_frame).any():
        twisted = {
            load.member
            for loads in reader.model.load_cases.values()
            for load in loads
            if isinstance(load, PointLoad) and (load.mx or (load.axes == "global" and (load.my or load.mz)))
        }
        deforms[:, 3] &= ~untwisted | np.array([name in twisted for name in reader.model.members])
    return deforms


def _join_global_freedoms(reader: ModelReader, T: Floats, has_line: Bools, nodes: Nodes, ends: Ints) -> Floats:
    """Make a spring's `dof` its local x, reversed where its nodes run the other way, so that tension is positive."""
    if has_line.all():
        return T
    T, points = T.copy(), pick(nodes.coordinates, ends)
    is_reversed = points[:, :, 0] - points[:, :, 1] > _ROUND_OFF * np.abs(points).max(axis=(2, 3))[..., None]
    T[:, ~has_line] = 0
    for i, (name, part) in enumerate(reader.model.members.items()):
        if has_line[i] or part.dof is None:
            continue
        if (k := reader.freedom(part.dof, ("members", name, "dof"), f"spring '{name}'")) is not None:
            T[:, i, :, 0, k] = np.where(is_reversed[:, i, k, None], -1, 1) if k < reader.freedoms.dimension else 1
    return T


def _read_one_way(reader: ModelReader, ids: list[str], parts: list[Member], released: Bools) -> Ints:
    only = indices([_SIGNS[part.only] for part in parts])
    for i in np.flatnonzero(only):
        free = dict(zip(reader.freedoms.names, released[i].reshape(2, -1).sum(axis=0), strict=True))
        if free["ux"] or free.get("rx", 1) < 1 or free.get("ry", 2) < 2 or free.get("rz", 2) < 2:
            detail = f"member '{ids[i]}' takes {parts[i].only} only, so it must carry axial force and nothing else"
            reader.fault(("members", ids[i], "only"), f'{detail}; give it "kind": "truss"')
    return only


def _round_sections(reader: ModelReader) -> Bools:
    shapes = [section.shape for section in reader.model.sections.values()]
    return np.array([shape is not None and SHAPES[shape].is_round for shape in [*shapes, None]])


def _knows_stress(reader: ModelReader, section: AssignedProperties, is_frame: Bools) -> Bools:
    known = section.states("A")
    for key in ("Sz", "Sy")[: len(reader.freedoms.bending)]:
        known &= ~is_frame | section.states(key)
    return known


def _read_tapers(reader: ModelReader, ids: list[str], parts: list[Member], section: AssignedProperties) -> list[Taper]:
    names = [part.section_end for part in parts]
    if not any(names):
        return []
    end_rows = reader.find("sections", names, lambda i: (("members", ids[i], "section_end"), f"member '{ids[i]}'"))
    sections = list(reader.model.sections.values())
    by_shape: dict[str, list[int]] = {}
    for i in np.flatnonzero((end_rows >= 0) & (section.rows >= 0)).tolist():
        start, end = sections[section.rows[i]], sections[end_rows[i]]
        if start.shape is None or start.shape != end.shape:
            need = "both of its sections must be given by the same shape"
        elif start.shear != end.shear or any(s.Asy is not None or s.Asz is not None for s in (start, end)):
            need = 'its sections must agree on "shear" and state no shear areas of their own'
        else:
            by_shape.setdefault(start.shape, []).append(i)
            continue
        reader.fault(("members", ids[i], "section_end"), f"member '{ids[i]}' is tapered, so {need}")
    section.require("A", np.array([name is not None for name in names]) & (section.rows < 0), "to taper from")

    def taper(name: str, members: Ints) -> Taper:
        sizes = stack([section.table.values[key] for key in SHAPES[name].dimensions])
        return Taper(SHAPES[name], members, pick(sizes, section.rows[members]), pick(sizes, end_rows[members]))

    return [taper(name, indices(members)) for name, members in by_shape.items()]
