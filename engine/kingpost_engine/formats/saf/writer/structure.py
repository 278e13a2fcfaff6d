"""Writes a model's structure as rows of SAF."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import compress

import numpy as np

from kingpost_engine.findings import join_names
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.writer.rows import Amount, Cells, SafOutput
from kingpost_engine.notation import dimensions as units
from kingpost_schemas.model import Member, RigidLink
from kingpost_schemas.values import DOFS

_IN_SAF_AXES = {"ux": "ux", "uy": "uz", "uz": "uy", "rx": "rx", "ry": "rz", "rz": "ry"}
_MEMBER_KEYS = ("nodes", "kind", "material", "section", "y_axis", "roll", "releases", "end_springs", "offsets", "only")
_STAND_IN_POISSON = 0.3
_ROUND_OFF = 1e-9


def write_structure(output: SafOutput) -> None:
    """Add the rows for the materials, sections, nodes, members, hinges, supports and links."""
    model, freedoms = output.model, output.structure.freedoms
    if freedoms.dimension < 3:
        held = join_names([dof for dof in DOFS if dof not in freedoms.names])
        output.warn("assumed", f"SAF has only models in space, so every node is held in {held}")
    sections = _write_properties(output)
    for name, point in zip(model.nodes, output.structure.nodes.coordinates[0].tolist(), strict=True):
        values = (output.amount(value, saf.LENGTH) for value in point)
        output.add(saf.NODES, {"Name": name, **dict(zip(saf.COORDINATES, values, strict=True))})
    for i, (name, member) in enumerate(model.members.items()):
        if member.kind == "spring":
            output.refuse(f"member '{name}'", "is a spring", "members", name)
        else:
            _write_member(output, i, name, member, sections[member.section, member.material])
    _write_supports(output)
    for position, constraint in enumerate(model.constraints):
        if isinstance(constraint, RigidLink):
            link: Cells = {"Nodes": "; ".join(constraint.nodes), "Hinge position": "None"}
            output.add(saf.LINKS, link | dict.fromkeys(saf.FREEDOMS.values(), "Rigid"), "RL")
        else:
            output.refuse("the model", f"has a constraint of kind {constraint.kind}", "constraints", position)


def _write_properties(output: SafOutput) -> dict[tuple[str | None, str | None], str]:
    """Add a SAF section for each pair of section and material, since it has only one. Return their names."""
    model = output.model
    users: dict[tuple[str | None, str | None], list[int]] = {}
    for i, member in enumerate(model.members.values()):
        if member.kind != "spring":
            users.setdefault((member.section, member.material), []).append(i)
    bending = {pair for pair, members in users.items() if output.structure.members.is_frame[members].any()}
    for name in model.materials:
        _write_material(output, name, twists=any(material == name for _, material in bending))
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
            output.add(saf.SECTIONS, row | _section(output, section, members[0], (section, material) in bending))
    if bare := [f"'{name}'" for name in counts if name is not None and not model.sections[name].shape]:
        detail = f"Sections without a shape ({join_names(bare)}) are given by their properties"
        output.warn("assumed", f"{detail}; some programs need a profile", "sections")
    return names


def _write_material(output: SafOutput, name: str, twists: bool) -> None:
    material = output.model.materials[name]
    output.refuse_others(material, [*saf.MATERIAL_COLUMNS, "nu"], f"material '{name}'", "materials", name)
    row: Cells = {"Name": name, "Type": "Other", "Quality": name}
    for key, (column, measure) in saf.MATERIAL_COLUMNS.items():
        if (value := getattr(material, key)) is not None:
            row[column] = output.amount(value, measure)
    if material.nu is not None:
        row[saf.POISSON] = output.converted(material.nu, units.PLAIN)
    elif material.G is None and twists:
        row[saf.POISSON] = _STAND_IN_POISSON
        detail = f"material '{name}' has no G, which this model does not need; its Poisson's ratio is written as 0.3"
        output.warn("assumed", detail, "materials", name)
    output.add(saf.MATERIALS, row)


def _section(output: SafOutput, name: str, member: int, bends: bool) -> Cells:
    section = output.model.sections[name]
    known = {key: float(values[0, member]) for key, values in output.structure.members.section.items()}
    if not (math.isnan(known["Asy"]) and math.isnan(known["Asz"])) and bends:
        output.refuse(f"section '{name}'", "has shear areas", "sections", name)
    row: Cells = {"Cross-section type": "General", "Profile": name}
    if section.shape:
        shape, keys = next((shape, keys) for shape, (kind, keys) in saf.SHAPES.items() if kind == section.shape)
        sizes = [output.converted(getattr(section, key, 0), units.LENGTH) for key in keys]  # a radius is 0
        row = {"Cross-section type": "Parametric", "Shape": shape, "Parameters": Amount(sizes, saf.SMALL_LENGTH)}
    elif section.Sz is not None or section.Sy is not None:
        output.warn("left_out", f"SAF has no place for the elastic moduli of section '{name}'", "sections", name)
    if bends and (missing := [key for key in ("Iz", "Iy", "J") if math.isnan(known[key])]):
        known |= dict.fromkeys(missing, known["A"] ** 2 / 12 if "Iz" in missing else known["Iz"])
        detail = f"section '{name}' has no {join_names(missing)}, which this model does not need; a stand-in is written"
        output.warn("assumed", f"{detail}, to be replaced before the model is changed", "sections", name)
    for key, column in {"A": "A", "Iz": "Iy", "Iy": "Iz", "J": "It"}.items():
        if not math.isnan(known[key]):
            row[column] = output.amount(known[key], saf.AREA if key == "A" else saf.INERTIA)
    return row


def _write_member(output: SafOutput, i: int, name: str, member: Member, section: str) -> None:
    subject, members = f"member '{name}'", output.structure.members
    output.refuse_others(member, _MEMBER_KEYS, subject, "members", name)
    if member.only and member.kind == "frame":
        output.refuse(subject, "is a frame member that acts only one way", "members", name, "only")
    points = output.structure.nodes.coordinates[0, members.nodes[i]]
    (along, up, _), L = members.axes[0, i], members.L[0, i]
    x = (points[1] - points[0]) / (math.dist(*points) or math.nan)
    offsets = members.start[0, i] + np.outer([0, L], along) - points if member.offsets else np.zeros((2, 3))
    if not np.abs(offsets @ x).max() <= _ROUND_OFF * L:
        output.refuse(subject, "has an offset along its length", "members", name, "offsets")
        return
    # SAF's axes are square to the line between the nodes; these give the member's own when its offsets tilt it.
    z = up - along * (up @ x) / (along @ x)
    z /= math.hypot(*z)
    row: Cells = {"Name": name, "Type": "General", "Cross section": section, "Nodes": "; ".join(member.nodes)}
    row |= {"Segments": "Line", "LCS": "z by vector", "LCS Rotation": Amount(0, saf.DEGREES)}
    row |= {column: Amount(value, saf.LENGTH) for column, value in zip(saf.COORDINATES, z.tolist(), strict=True)}
    row["System line"] = "Centre"
    for offset, columns in zip(offsets, saf.ECCENTRICITIES, strict=True):
        for column, axis in zip(columns, (np.cross(z, x), z) if member.offsets else (x, x), strict=True):
            row[column] = output.amount(float(offset @ axis), saf.SMALL_LENGTH)
    behaviour = "Standard" if member.kind == "frame" else f"{member.only or 'axial force'} only".capitalize()
    output.add(saf.MEMBERS, row | {"Behaviour in analysis": behaviour})
    for end, position in (("start", "Begin"), ("end", "End")):
        states = {_IN_SAF_AXES[dof]: "Free" for dof in getattr(member.releases, end, ())}
        springs = {_IN_SAF_AXES[dof]: k for dof, k in getattr(member.end_springs, end, {}).items()}
        if states or springs:
            joint = _joint(output, dict.fromkeys(DOFS, "Rigid") | states, springs)
            output.add(saf.HINGES, {"Member": name, "Position": position, **joint}, "H")


def _write_supports(output: SafOutput) -> None:
    model, freedoms = output.model, output.structure.freedoms
    without_support: dict[str, str] = {dof: "Free" if dof in freedoms.names else "Rigid" for dof in DOFS}
    fixed = dict(zip(model.supports, output.structure.supports.fixed, strict=True))
    for node in dict.fromkeys([*model.supports, *(model.nodes if freedoms.dimension < 3 else ())]):
        states = without_support | dict.fromkeys(compress(freedoms.names, fixed.get(node, ())), "Rigid")
        if isinstance(support := model.supports.get(node, ""), str):
            joint = _joint(output, states, {})
        else:
            subject = f"the support at node '{node}'"
            output.refuse_others(support, ("fix", "springs", "only"), subject, "supports", node)
            joint = _joint(output, states, {str(dof): k for dof, k in support.springs.items()})
            for dof, sign in support.only.items():
                if dof.startswith("r"):
                    output.refuse(subject, "resists a rotation only one way", "supports", node, "only", dof)
                state = f"flexible {saf.ONE_WAY[sign]}" if dof in support.springs else saf.ONE_WAY[sign]
                joint[dof] = state.capitalize()
        row: Cells = {"Name": f"S{node}", "Type": "Custom", "Boundary condition": "In node", "Node": node}
        output.add(saf.SUPPORTS, row | joint)


def _joint(output: SafOutput, states: Mapping[str, str], springs: Mapping[str, float | str]) -> Cells:
    joint: Cells = {column: "Flexible" if dof in springs else states[dof] for dof, column in saf.FREEDOMS.items()}
    for dof in filter(springs.__contains__, DOFS):
        joint[saf.STIFFNESSES[dof]] = output.amount(springs[dof], saf.SPRINGS[dof])
    return joint
