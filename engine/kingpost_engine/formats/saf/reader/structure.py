"""The nodes, members, hinges, supports and links of a SAF file."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.reader.members import Beam
from kingpost_engine.formats.saf.reader.rows import Row, RowError, Source, fold
from kingpost_engine.formats.saf.reader.sections import read_material, read_section

Item = TypeVar("Item")

_BEHAVIOURS = ("Standard", "Axial force only", "Tension only", "Compression only")
_LINEAR = ("Rigid", "Free", "Flexible")
_ONE_WAY = {f"{kind}{way}".capitalize(): sign for sign, way in saf.ONE_WAY.items() for kind in ("", "Flexible ")}


def translate(rows: Mapping[str, Row], read: Callable[[Row], Item], collection: str = "") -> dict[str, Item]:
    """What each row becomes, less those that have a fault."""
    done = {}
    for name, row in rows.items():
        with row.translating():
            done[name] = read(row)
            if collection:
                row.becomes(collection, name)
    return done


class Frame:
    def __init__(self, source: Source, up: Floats, turn: Floats) -> None:
        self.source, self.up, self._turn = source, up, turn
        self._node_rows, self._member_rows = source.named(saf.NODES), source.named(saf.MEMBERS)
        self._material_rows, self._section_rows = source.named(saf.MATERIALS), source.named(saf.SECTIONS)
        self.points = translate(self._node_rows, _coordinates, "nodes")
        self._names = {name: name for name in self.points}
        self._uses = self._count_uses()
        self._read_properties()
        self.beams = translate(self._member_rows, self._read_beam)
        for row in source.rows(saf.HINGES):
            with row.translating():
                self._read_hinge(row)
        self.supports: dict[str, dict[str, Any]] = {}
        self.support_rows = source.named(saf.SUPPORTS)
        self.supported = translate(self.support_rows, self._read_support)
        """The node of each support."""
        self.links: list[dict[str, Any]] = []
        translate(source.named(saf.LINKS), self._read_link)

    def node(self, row: Row, column: str, name: str = "") -> str:
        return row.find(column, self._node_rows, self._names, name)

    def beam(self, row: Row, column: str) -> Beam:
        return row.find(column, self._member_rows, self.beams)

    def node_on(self, beam: Beam, x: float) -> str:
        new = _unused(f"{beam.row.name}@{x:.6g}", self.points)
        if (name := beam.node_at(x, new)) == new:
            self.points[name] = beam.point_at(x)
        return name

    def cut(self) -> dict[str, Any]:
        """Cuts the members at their nodes, and gives the structure's part of the model."""
        members: dict[str, Any] = {}
        taken = set(self.beams)
        for name, beam in self.beams.items():
            ids = [_unused(f"{name}.{n}", taken) for n in range(1, len(beam.stops))] if beam.stops[2:] else [name]
            taken.update(ids)
            beam.cut(ids, self.points)
            for piece in beam.pieces:
                members[piece.id] = beam.member(piece)
                beam.row.becomes("members", piece.id)
        joined = {node for part in (*members.values(), *self.links) for node in part["nodes"]}
        nodes = {name: point.tolist() for name, point in self.points.items() if name in joined or self._uses[name]}
        if not self.source.faults:
            for name in (name for name in self.points if name not in nodes):
                self._node_rows[name].warn("left_out", "is a node that joins nothing")
        sections = {name: section.document for name, section in self._sections.items()}
        parts = {"materials": self.materials, "sections": sections, "nodes": nodes, "members": members}
        return parts | {"supports": self.supports} | ({"constraints": self.links} if self.links else {})

    def _count_uses(self) -> Counter[str]:
        """How often each node is named, other than as an internal one."""
        columns = {saf.MEMBERS: "Nodes", saf.LINKS: "Nodes", saf.SUPPORTS: "Node"}
        uses: Counter[str] = Counter()
        self._crossings: Counter[str] = Counter()
        for sheet, column in (columns | dict.fromkeys((saf.FORCES, saf.MOMENTS), "Reference node")).items():
            for row in self.source.rows(sheet):
                if all(isinstance(row.cells.get(name, ""), str | int | float) for name in (column, "Internal nodes")):
                    uses.update(row.names(column))
                    self._crossings.update(row.names("Internal nodes"))
        return uses

    def _read_properties(self) -> None:
        """Only those in use, since a file often carries its program's whole library."""
        bends: dict[str, bool] = {}

        def note(row: Row) -> None:
            name = row.text("Cross section")
            bends[name] = _behaviour(row) == "Standard" or bends.get(name, False)

        self._member_rows_read = translate(self._member_rows, note)
        used = {name: row for name, row in self._section_rows.items() if name in bends}
        stands_along_z = bool(self._turn[1, 2])
        self._sections = translate(used, lambda row: read_section(row, stands_along_z, bends[row.name]), "sections")
        needed = {section.material for section in self._sections.values()}
        rows = {name: row for name, row in self._material_rows.items() if name in needed}
        self.materials = translate(rows, read_material, "materials")
        for name in list(self._sections):
            section = self._sections.pop(name)
            with used[name].translating():
                used[name].find("Material", self._material_rows, self.materials)
                self._sections[name] = section

    def _read_beam(self, row: Row) -> Beam:
        if row.name not in self._member_rows_read:
            raise RowError
        names = row.names("Nodes") or [row.text("Begin node"), row.text("End node")]
        shapes = [*row.names("Segments"), row.text("Geometrical shape", "Line")]
        if curved := [shape for shape in shapes if fold(shape) not in ("line", "polyline")]:
            raise RowError(f"is curved ({curved[0]}); export it divided into straight members")
        if len(names) < 2:
            raise RowError("has only one node")
        if taper := row.text("Arbitrary definition", ""):
            raise RowError(f"has a section that varies ('{taper}'); export it divided into prismatic members")
        behaviour = _behaviour(row)
        section = row.find("Cross section", self._section_rows, self._sections)
        beam = Beam(row, section, behaviour != "Standard", self._turn)
        beam.options = {"material": section.material, "section": row.text("Cross section")}
        if beam.is_bar:
            beam.options["kind"] = "truss"
        if behaviour in _BEHAVIOURS[2:]:
            beam.options["only"] = behaviour.split()[0].lower()
        beam.lay_out(names, [self.points[self.node(row, "Nodes", name)] for name in names], self.up)
        for name in row.names("Internal nodes"):
            point = self.points[self.node(row, "Internal nodes", name)]
            # A joint in a bar, with nothing else on it, would be a mechanism.
            if not beam.is_bar or self._uses[name] or self._crossings[name] > 1:
                beam.add_internal_node(name, point)
        return beam

    def _read_hinge(self, row: Row) -> None:
        beam = self.beam(row, "Member")
        joint = {}
        for dof, (state, stiffness) in _freedoms(row, _LINEAR).items():
            if state != "Rigid":
                own = dof[0] + "xyz"[int(np.abs(self._turn[:, "xyz".index(dof[1])]).argmax())]
                joint[own] = stiffness
        if beam.is_bar:
            joint = {dof: stiffness for dof, stiffness in joint.items() if dof.startswith("u")}
            if joint and not (joint.keys() == {"ux"} and joint["ux"]):
                raise RowError(f"lets an end of '{beam.row.name}' slide, which carries axial force only")
        position = row.choice("Position", ("Begin", "End", "Both"))
        for end, existing in zip(("Begin", "End"), beam.joints, strict=True):
            if position in (end, "Both"):
                if existing:
                    raise RowError(f"is a second hinge at the same end of '{beam.row.name}'; keep one")
                existing.update(sorted(joint.items()))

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
            node = self.node(row, "Node")
        else:
            beam = self.beam(row, "Member")
            node = self.node_on(beam, x := beam.position(row, "Position x"))
            if support and row.choice("Coordinate system", ("Global", "Local")) == "Local":
                support["axes"] = dict(zip("xy", beam.segment_at(x).axes[:2].tolist(), strict=True))
        if not support:
            row.warn("left_out", "is a support that holds nothing")
        elif self.supports.setdefault(node, support) is not support:
            raise RowError(f"is a second support at node '{node}'; merge them")
        row.becomes("supports", node)
        return node

    def _read_link(self, row: Row) -> None:
        nodes = [self.node(row, "Nodes", name) for name in row.names("Nodes")]
        is_hinged = fold(row.text("Hinge position", "None")) != "none"
        for column in saf.FREEDOMS.values():
            row.choice(column, ("Rigid",), None if is_hinged else "Rigid")
        row.becomes("constraints", len(self.links))
        self.links.append({"kind": "rigid_link", "nodes": nodes})


def _coordinates(row: Row) -> Floats:
    return np.array([row.number(column, saf.LENGTH) for column in saf.COORDINATES])


def _behaviour(row: Row) -> str:
    return row.choice("Behaviour in analysis", _BEHAVIOURS, "Standard")


def _freedoms(row: Row, states: tuple[str, ...]) -> dict[str, tuple[str, float]]:
    """The state of each freedom, and its stiffness if it is flexible."""
    found: dict[str, tuple[str, float]] = {}
    for dof, column in saf.FREEDOMS.items():
        state = row.choice(column, states)
        found[dof] = state, row.number(saf.STIFFNESSES[dof], saf.SPRINGS[dof]) if state.startswith("Flexible") else 0
    return found


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "'"
    return name
