"""A model's structure, as rows of SAF."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from kingpost_engine.findings import join_names
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.writer.rows import Amount, Cells, Target
from kingpost_engine.notation import dimensions as units
from kingpost_schemas.model import Member, RigidLink
from kingpost_schemas.values import DOFS

_IN_SAF_AXES = {"ux": "ux", "uy": "uz", "uz": "uy", "rx": "rx", "ry": "rz", "rz": "ry"}
_SHAPES = {
    "rectangle": ("Rectangle", ("depth", "width")),
    "circle": ("Circle", ("diameter",)),
    "pipe": ("Pipe", ("diameter", "thickness")),
    "box": ("Tube", ("depth", "width", "thickness", "", "")),
    "i": ("I Section", ("depth", "width", "width", "flange_thickness", "flange_thickness", "web_thickness")),
}
_MEMBER_KEYS = ("nodes", "kind", "material", "section", "y_axis", "roll", "releases", "end_springs", "offsets", "only")
_STAND_IN_POISSON = 0.3
_ROUND_OFF = 1e-9


def write_frame(target: Target) -> None:
    model, freedoms = target.model, target.structure.freedoms
    if freedoms.dimension < 3:
        held = join_names([dof for dof in DOFS if dof not in freedoms.names])
        target.warn("assumed", f"SAF has only models in space, so every node is held in {held}")
    sections = _write_properties(target)
    for name, point in zip(model.nodes, target.structure.nodes.coordinates[0].tolist(), strict=True):
        values = (Amount(target.converted(value, units.LENGTH), saf.LENGTH) for value in point)
        target.add(saf.NODES, {"Name": name, **dict(zip(saf.COORDINATES, values, strict=True))})
    positions = {name: i for i, name in enumerate(model.nodes)}
    for i, (name, member) in enumerate(model.members.items()):
        if member.kind == "spring":
            target.refuse(f"member '{name}'", "is a spring", "members", name)
        else:
            _write_member(target, i, name, member, sections[member.section, member.material], positions)
    _write_supports(target)
    for position, constraint in enumerate(model.constraints):
        if isinstance(constraint, RigidLink):
            link: Cells = {"Nodes": "; ".join(constraint.nodes), "Hinge position": "None"}
            target.add(saf.LINKS, link | dict.fromkeys(saf.FREEDOMS.values(), "Rigid"), "RL")
        else:
            target.refuse("the model", f"has a constraint of kind {constraint.kind}", "constraints", position)


def _write_properties(target: Target) -> dict[tuple[str | None, str | None], str]:
    """A SAF section has one material. Returns the name of the one for each section and material."""
    model = target.model
    users: dict[tuple[str | None, str | None], list[int]] = {}
    for i, member in enumerate(model.members.values()):
        if member.kind != "spring":
            users.setdefault((member.section, member.material), []).append(i)
    bending = {pair for pair, members in users.items() if target.structure.members.is_frame[members].any()}
    for name in model.materials:
        _write_material(target, name, twists=any(material == name for _, material in bending))
    counts, names = Counter(section for section, _ in users), {}
    taken = set(model.sections)
    for (section, material), members in users.items():
        name = str(section) if counts[section] == 1 else f"{section} ({material})"
        while counts[section] > 1 and name in taken:
            name += "'"
        taken.add(name)
        names[section, material] = name
        if section is not None:
            row: Cells = {"Name": name, "Material": material}
            target.add(saf.SECTIONS, row | _section(target, section, members[0], (section, material) in bending))
    if bare := [f"'{name}'" for name in counts if name is not None and not model.sections[name].shape]:
        detail = (
            f"Sections without a shape ({join_names(bare)}) are given by their properties; some programs need a profile"
        )
        target.warn("assumed", detail, "sections")
    return names


def _write_material(target: Target, name: str, twists: bool) -> None:
    material = target.model.materials[name]
    columns = {
        "unit_weight": ("Unit mass", units.FORCE_PER_VOLUME, saf.WEIGHT_BY_MASS),
        "E": ("E modulus", units.STRESS, saf.MODULUS),
        "G": ("G modulus", units.STRESS, saf.MODULUS),
        "alpha": ("Thermal expansion", units.PER_TEMPERATURE, saf.EXPANSION),
    }
    target.refuse_others(material, [*columns, "nu"], f"material '{name}'", "materials", name)
    row: Cells = {"Name": name, "Type": "Other", "Quality": name}
    for key, (column, need, measure) in columns.items():
        if (value := getattr(material, key)) is not None:
            row[column] = Amount(target.converted(value, need), measure)
    if material.nu is not None:
        row["Poisson Coefficient"] = target.converted(material.nu, units.PLAIN)
    elif material.G is None and twists:
        row["Poisson Coefficient"] = _STAND_IN_POISSON
        detail = f"material '{name}' has no G, which this model does not need; its Poisson's ratio is written as 0.3"
        target.warn("assumed", detail, "materials", name)
    target.add(saf.MATERIALS, row)


def _section(target: Target, name: str, member: int, bends: bool) -> Cells:
    section = target.model.sections[name]
    known = {key: float(values[0, member]) for key, values in target.structure.members.section.items()}
    if not (math.isnan(known["Asy"]) and math.isnan(known["Asz"])) and bends:
        target.refuse(f"section '{name}'", "has shear areas", "sections", name)
    row: Cells = {"Cross-section type": "General", "Profile": name}
    if section.shape:
        shape, keys = _SHAPES[section.shape]
        sizes = [target.converted(getattr(section, key), units.LENGTH) if key else 0.0 for key in keys]
        row = {"Cross-section type": "Parametric", "Shape": shape, "Parameters": Amount(sizes, saf.SMALL_LENGTH)}
    elif section.Sz is not None or section.Sy is not None:
        target.warn("left_out", f"SAF has no place for the elastic moduli of section '{name}'", "sections", name)
    if bends and (missing := [key for key in ("Iz", "Iy", "J") if math.isnan(known[key])]):
        known |= dict.fromkeys(missing, known["A"] ** 2 / 12 if "Iz" in missing else known["Iz"])
        detail = f"section '{name}' has no {join_names(missing)}, which this model does not need; a stand-in is written"
        target.warn("assumed", f"{detail}, to be replaced before the model is changed", "sections", name)
    for key, column in {"A": "A", "Iz": "Iy", "Iy": "Iz", "J": "It"}.items():
        need, measure = (units.AREA, saf.AREA) if key == "A" else (units.INERTIA, saf.INERTIA)
        if not math.isnan(known[key]):
            row[column] = Amount(target.converted(known[key], need), measure)
    return row


def _write_member(target: Target, i: int, name: str, member: Member, section: str, nodes: Mapping[str, int]) -> None:
    subject, members = f"member '{name}'", target.structure.members
    target.refuse_others(member, _MEMBER_KEYS, subject, "members", name)
    if member.only and member.kind == "frame":
        target.refuse(subject, "is a frame member that acts only one way", "members", name, "only")
    points = target.structure.nodes.coordinates[0, [nodes[node] for node in member.nodes]]
    (along, up, _), L = members.axes[0, i], members.L[0, i]
    x = (points[1] - points[0]) / (math.dist(*points) or math.nan)
    arms = members.start[0, i] + np.outer([0, L], along) - points if member.offsets else np.zeros((2, 3))
    if not np.abs(arms @ x).max() <= _ROUND_OFF * L:
        target.refuse(subject, "has an offset along its length", "members", name, "offsets")
        return
    # SAF's axes are square to the line between the nodes; these give the member's own when its offsets tilt it.
    z = up - along * (up @ x) / (along @ x)
    z /= math.hypot(*z)
    row: Cells = {"Name": name, "Type": "General", "Cross section": section, "Nodes": "; ".join(member.nodes)}
    row |= {"Segments": "Line", "LCS": "z by vector", "LCS Rotation": Amount(0, saf.DEGREES)}
    row |= {column: Amount(value, saf.LENGTH) for column, value in zip(saf.COORDINATES, z.tolist(), strict=True)}
    row["System line"] = "Centre"
    for arm, columns in zip(arms, saf.ECCENTRICITIES, strict=True):
        for column, axis in zip(columns, (np.cross(z, x), z) if member.offsets else (x, x), strict=True):
            row[column] = Amount(target.converted(float(arm @ axis), units.LENGTH), saf.SMALL_LENGTH)
    behaviour = "Standard" if member.kind == "frame" else f"{member.only or 'axial force'} only".capitalize()
    target.add(saf.MEMBERS, row | {"Behaviour in analysis": behaviour})
    for end, position in (("start", "Begin"), ("end", "End")):
        states = {_IN_SAF_AXES[dof]: "Free" for dof in getattr(member.releases, end, ())}
        springs = {_IN_SAF_AXES[dof]: k for dof, k in getattr(member.end_springs, end, {}).items()}
        if states or springs:
            joint = _joint(target, dict.fromkeys(DOFS, "Rigid") | states, springs)
            target.add(saf.HINGES, {"Member": name, "Position": position, **joint}, "H")


def _write_supports(target: Target) -> None:
    model, freedoms = target.model, target.structure.freedoms
    outside: dict[str, str] = {dof: "Free" if dof in freedoms.names else "Rigid" for dof in DOFS}
    fixed = dict(zip(model.supports, target.structure.supports.fixed, strict=True))
    for node in dict.fromkeys([*model.supports, *(model.nodes if freedoms.dimension < 3 else ())]):
        states = outside | {
            dof: "Rigid" for dof, held in zip(freedoms.names, fixed.get(node, ()), strict=False) if held
        }
        if isinstance(support := model.supports.get(node, ""), str):
            joint = _joint(target, states, {})
        else:
            subject = f"the support at node '{node}'"
            target.refuse_others(support, ("fix", "springs", "only"), subject, "supports", node)
            joint = _joint(target, states, {str(dof): k for dof, k in support.springs.items()})
            for dof, sign in support.only.items():
                if dof.startswith("r"):
                    target.refuse(subject, "resists a rotation only one way", "supports", node, "only", dof)
                joint[dof] = ("flexible " * (dof in support.springs) + saf.ONE_WAY[sign]).capitalize()
        row: Cells = {"Name": f"S{node}", "Type": "Custom", "Boundary condition": "In node", "Node": node}
        target.add(saf.SUPPORTS, row | joint)


def _joint(target: Target, states: Mapping[str, str], springs: Mapping[str, float | str]) -> Cells:
    joint: Cells = {column: "Flexible" if dof in springs else states[dof] for dof, column in saf.FREEDOMS.items()}
    for dof in filter(springs.__contains__, DOFS):
        need = units.FORCE_PER_LENGTH if dof.startswith("u") else units.MOMENT
        joint[saf.STIFFNESSES[dof]] = Amount(target.converted(springs[dof], need), saf.SPRINGS[dof])
    return joint
