"""Reads the nodes, members, hinges, supports and links of a SAF file."""

from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.reader.members import SafMember
from kingpost_engine.formats.saf.reader.rows import Row, RowError, SafInput, Translated, fold
from kingpost_engine.formats.saf.reader.sections import Section, read_material, read_section

_BEHAVIOURS = ("Standard", "Axial force only", "Tension only", "Compression only")
_LINEAR = ("Rigid", "Free", "Flexible")
_ONE_WAY = {f"{kind}{way}".capitalize(): sign for sign, way in saf.ONE_WAY.items() for kind in ("", "Flexible ")}


class StructureReader:
    """Reads the structure when it is made. Loads may then add nodes to its members, before `cut` finishes it.

    `up` is (3,), in global axes. `rotation` is (3, 3), from a member's local axes in SAF to those in Kingpost.
    """

    def __init__(self, source: SafInput, up: Floats, rotation: Floats) -> None:
        self.source, self.up, self._rotation = source, up, rotation
        nodes, members, materials, sections = map(source.named, (saf.NODES, saf.MEMBERS, saf.MATERIALS, saf.SECTIONS))
        self.points = Translated(nodes, _coordinates, "nodes")
        self._uses, self._crossings = self._count_uses()
        self._member_kinds = Translated(members, _section_and_behaviour)
        self._read_properties(materials, sections)
        self.members = Translated(members, self._read_member)
        for row in source.rows(saf.HINGES):
            with row.noting_faults():
                self._read_hinge(row)
        self.supports: dict[str, dict[str, Any]] = {}
        self.support_nodes = Translated(source.named(saf.SUPPORTS), self._read_support)
        """The node of each support."""
        self.links: list[dict[str, Any]] = []
        Translated(source.named(saf.LINKS), self._read_link)

    def node_on(self, member: SafMember, x: float) -> str:
        """Return the name of the node at a position along a member, adding one if there is none."""
        new = _unused(f"{member.row.name}@{x:.6g}", self.points)
        if (name := member.node_at(x, new)) == new:
            self.points[name] = member.point_at(x)
        return name

    def cut(self) -> dict[str, Any]:
        """Cut the members at their nodes, and return the structure's part of the model document."""
        pieces: dict[str, Any] = {}
        taken = set(self.members)
        for name, member in self.members.items():
            count = len(member.cuts) - 1
            ids = [_unused(f"{name}.{n + 1}", taken) for n in range(count)] if count > 1 else [name]
            taken.update(ids)
            member.cut(ids, self.points)
            for piece in member.pieces:
                pieces[piece.id] = member.document(piece)
                member.row.note_place("members", piece.id)
        joined = {node for part in (*pieces.values(), *self.links) for node in part["nodes"]}
        nodes = {name: point.tolist() for name, point in self.points.items() if name in joined or self._uses[name]}
        if not self.source.faults:
            for name in [name for name in self.points if name not in nodes]:
                self.points.rows[name].warn("left_out", "is a node that joins nothing")
        sections = {name: section.document for name, section in self._sections.items()}
        parts = {"materials": dict(self.materials), "sections": sections, "nodes": nodes, "members": pieces}
        return parts | {"supports": self.supports} | ({"constraints": self.links} if self.links else {})

    def _count_uses(self) -> tuple[Counter[str], Counter[str]]:
        """Count how often each node is named other than as an internal one, and how often as an internal one."""
        columns = {saf.MEMBERS: "Nodes", saf.LINKS: "Nodes", saf.SUPPORTS: "Node"}
        uses, crossings = Counter[str](), Counter[str]()
        for sheet, column in (columns | dict.fromkeys((saf.FORCES, saf.MOMENTS), "Reference node")).items():
            for row in self.source.rows(sheet):
                if all(isinstance(row.cells.get(name, ""), str | int | float) for name in (column, "Internal nodes")):
                    uses.update(row.names(column))
                    crossings.update(row.names("Internal nodes"))
        return uses, crossings

    def _read_properties(self, materials: dict[str, Row], sections: dict[str, Row]) -> None:
        """Read only the sections and materials in use, since a file often carries its program's whole library."""
        kinds, stands_along_z = self._member_kinds.values(), bool(self._rotation[1, 2])
        named, bending = {name for name, _ in kinds}, {name for name, behaviour in kinds if behaviour == "Standard"}
        used = {name: row for name, row in sections.items() if name in named}
        read = Translated(used, lambda row: read_section(row, stands_along_z, row.name in bending), "sections")
        needed = {section.material for section in read.values()}
        materials = {name: row for name, row in materials.items() if name in needed}
        self.materials = Translated(materials, read_material, "materials")

        def with_material(row: Row) -> Section:
            section = read.find(row, "Name")
            self.materials.find(row, "Material")
            return section

        self._sections = Translated(used, with_material)

    def _read_member(self, row: Row) -> SafMember:
        _, behaviour = self._member_kinds.find(row, "Name")
        names = row.names("Nodes") or [row.text("Begin node"), row.text("End node")]
        shapes = [*row.names("Segments"), row.text("Geometrical shape", "Line")]
        if curved := [shape for shape in shapes if fold(shape) not in ("line", "polyline")]:
            raise RowError(f"is curved ({curved[0]}); export it divided into straight members")
        if len(names) < 2:
            raise RowError("has only one node")
        if taper := row.text("Arbitrary definition", ""):
            raise RowError(f"has a section that varies ('{taper}'); export it divided into prismatic members")
        section = self._sections.find(row, "Cross section")
        member = SafMember(row, section, behaviour != "Standard", self._rotation)
        if member.is_bar:
            member.options["kind"] = "truss"
        if behaviour in _BEHAVIOURS[2:]:
            member.options["only"] = behaviour.split()[0].lower()
        member.lay_out(names, [self.points.find(row, "Nodes", name) for name in names], self.up)
        for name in row.names("Internal nodes"):
            point = self.points.find(row, "Internal nodes", name)
            # A joint in a bar, with nothing else on it, would be a mechanism.
            if not member.is_bar or self._uses[name] or self._crossings[name] > 1:
                member.add_internal_node(name, point)
        return member

    def _read_hinge(self, row: Row) -> None:
        member = self.members.find(row, "Member")
        hinge = {}
        for dof, (state, stiffness) in _freedoms(row, _LINEAR).items():
            if state != "Rigid":
                own = dof[0] + "xyz"[int(np.abs(self._rotation[:, "xyz".index(dof[1])]).argmax())]
                hinge[own] = stiffness
        if member.is_bar:
            hinge = {dof: stiffness for dof, stiffness in hinge.items() if dof.startswith("u")}
            if hinge and not (hinge.keys() == {"ux"} and hinge["ux"]):
                raise RowError(f"lets an end of '{member.row.name}' slide, which carries axial force only")
        position = row.choice("Position", ("Begin", "End", "Both"))
        for end, existing in zip(("Begin", "End"), member.hinges, strict=True):
            if position in (end, "Both"):
                if existing:
                    raise RowError(f"is a second hinge at the same end of '{member.row.name}'; keep one")
                existing.update(sorted(hinge.items()))

    def _read_support(self, row: Row) -> str:
        support: dict[str, Any] = {}
        for dof, (state, stiffness) in _freedoms(row, (*_LINEAR, *_ONE_WAY)).items():
            if stiffness:
                support.setdefault("springs", {})[dof] = stiffness
            elif state != "Free" and not state.startswith("Flexible"):
                support.setdefault("fix", []).append(dof)
            else:
                continue
            if state in _ONE_WAY:
                support.setdefault("only", {})[dof] = _ONE_WAY[state]
        if row.choice("Boundary condition", ("In node", "On beam"), "In node") == "In node":
            node = self.points.name_in(row, "Node")
        else:
            member = self.members.find(row, "Member")
            node = self.node_on(member, x := member.position(row, "Position x"))
            if support and row.choice("Coordinate system", ("Global", "Local")) == "Local":
                support["axes"] = dict(zip("xy", member.segment_at(x).axes[:2].tolist(), strict=True))
        if not support:
            row.warn("left_out", "is a support that holds nothing")
        elif self.supports.setdefault(node, support) is not support:
            raise RowError(f"is a second support at node '{node}'; merge them")
        row.note_place("supports", node)
        return node

    def _read_link(self, row: Row) -> None:
        nodes = [self.points.name_in(row, "Nodes", name) for name in row.names("Nodes")]
        is_hinged = fold(row.text("Hinge position", "None")) != "none"
        for column in saf.FREEDOMS.values():
            row.choice(column, ("Rigid",), None if is_hinged else "Rigid")
        row.note_place("constraints", len(self.links))
        self.links.append({"kind": "rigid_link", "nodes": nodes})


def _coordinates(row: Row) -> Floats:
    return np.array([row.number(column, saf.LENGTH) for column in saf.COORDINATES])


def _section_and_behaviour(row: Row) -> tuple[str, str]:
    return row.text("Cross section"), row.choice("Behaviour in analysis", _BEHAVIOURS, "Standard")


def _freedoms(row: Row, states: tuple[str, ...]) -> dict[str, tuple[str, float]]:
    """Return the state of each freedom, and its stiffness if it is flexible."""
    found: dict[str, tuple[str, float]] = {}
    for dof, column in saf.FREEDOMS.items():
        state = row.choice(column, states)
        found[dof] = state, row.number(saf.STIFFNESSES[dof], saf.SPRINGS[dof]) if state.startswith("Flexible") else 0
    return found


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "'"
    return name
