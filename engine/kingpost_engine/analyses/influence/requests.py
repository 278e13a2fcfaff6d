"""Reads each influence line that is asked for into the one load whose deflected shape it is (Müller-Breslau)."""

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices
from kingpost_engine.elements.frame.diagrams import SECTION_FORCES
from kingpost_engine.findings import join_names
from kingpost_engine.model.load_tables import Dislocations, LoadTable, NodalLoads, PointLoads, Settlements, Strains
from kingpost_engine.model.structure import InfluenceRequest, Structure
from kingpost_engine.notation.dimensions import FORCE, LENGTH
from kingpost_engine.validation.places import Path
from kingpost_engine.validation.reader import ModelReader
from kingpost_schemas.errors import keys_of
from kingpost_schemas.model import InfluenceLine

_FORMS = "/reactions/NODE/fy, /displacements/NODE/uy, /members/ID/axial, /members/ID/start/mz or /members/ID/Mz"


class _UnusableError(Exception):
    """What `of` points to has no influence line. Without a message, the cause is reported already."""


def read_influence_lines(reader: ModelReader, structure: Structure) -> tuple[InfluenceRequest, ...]:
    """Check the model's influence lines, for one variant, and return those that have no fault."""
    lines = (_LineReader(reader, structure, *item).read() for item in reader.model.output.influence_lines.items())
    return tuple(line for line in lines if line is not None)


class _LineReader:
    """Reads one influence line."""

    def __init__(self, reader: ModelReader, structure: Structure, name: str, line: InfluenceLine) -> None:
        self._reader, self._structure, self._name, self._line = reader, structure, name, line
        self._place: Path = ("output", "influence_lines", name)
        self._subject = f"influence line '{name}'"

    def read(self) -> InfluenceRequest | None:
        """Return the request, or None if what it is of has no influence line."""
        path, is_reversed = self._path()
        direction, axles = self._direction(), self._axles()
        try:
            adjoint = self._structure.loads.replaced([self._name], [self._adjoint()])
        except _UnusableError as error:
            if error.args:
                self._fault(("of",), error.args[0])
            return None
        return InfluenceRequest(self._name, adjoint, path, is_reversed, direction, self._line.stations, axles)

    def _fault(self, keys: Path, predicate: str) -> None:
        self._reader.fault((*self._place, *keys), f"{self._subject} {predicate}")

    def _path(self) -> tuple[Ints, Bools]:
        names, members = self._line.path, self._structure.members
        path = self._reader.find("members", names, lambda i: ((*self._place, "path", i), self._subject))
        is_reversed = np.zeros(len(path), dtype=bool)
        if (path < 0).any() or (ends := members.nodes[path]).min() < 0:
            return path, is_reversed
        node = ends[0, 0] if len(path) == 1 or ends[0, 1] in ends[1] else ends[0, 1]
        for i, (start, end) in enumerate(ends):
            if members.is_spring[path[i]]:
                self._fault(("path", i), f"runs along spring '{names[i]}', which cannot carry a load")
            elif node not in (start, end):
                self._fault(
                    ("path", i), f"has a gap in its path: member '{names[i]}' does not go on from '{names[i - 1]}'"
                )
            is_reversed[i] = node == end
            node = start if is_reversed[i] else end
        return path, is_reversed

    def _direction(self) -> Floats:
        written = self._line.direction or f"-{self._reader.model.up}"
        axis = "xyz".index(written[-1])
        if axis >= self._structure.freedoms.dimension:
            self._fault(("direction",), f"needs a direction that a model {self._structure.freedoms.place} has")
        direction: Floats = np.eye(3)[axis] * (-1 if written.startswith("-") else 1)
        return direction

    def _axles(self) -> Floats:
        train = self._line.train
        at = self._reader.column([axle.at for axle in train], LENGTH, lambda i: ((*self._place, "train", i, "at"), ""))
        load = self._reader.column([a.load for a in train], FORCE, lambda i: ((*self._place, "train", i, "load"), ""))
        for i in np.flatnonzero(at[0] < 0).tolist():
            self._fault(("train", i, "at"), "has an axle ahead of the front of its train; at is the distance behind")
        return np.stack([at[0], load[0]], axis=-1)

    def _adjoint(self) -> LoadTable:
        keys, forces = keys_of(self._line.of), self._structure.freedoms.forces
        is_section = len(keys) == 3 and keys[0] == "members" and keys[2] != "axial"
        if is_section != (self._line.at is not None):
            self._fault(("at",), "needs at, the place of the section" if is_section else "is not of a section; drop at")
            raise _UnusableError
        match keys if self._line.of.startswith("/") else []:
            case ["displacements", node, dof]:
                return self._unit_force(self._find("nodes", node), self._among(dof, self._structure.freedoms.names))
            case ["reactions", node, *axes, force] if axes in ([], ["local"]):
                return self._unit_settlement(self._find("supports", node), self._among(force, forces), bool(axes))
            case ["members", member, "axial"]:
                return self._unit_misfit(self._find("members", member))
            case ["members", name, "start" | "end" as end, force]:
                i = self._find("members", name)
                at, sign = (0.0, -1) if end == "start" else (float(self._structure.members.L[0, i]), 1)
                return self._unit_jump(Dislocations, i, at, self._among(force, forces), sign)
            case ["members", member, quantity]:
                return self._at_section(self._find("members", member), quantity)
        raise _UnusableError(f"is of '{self._line.of[:80]}'; write it like {_FORMS}")

    def _find(self, collection: str, name: str) -> int:
        found = self._reader.find_one(collection, name, (*self._place, "of"), self._subject)
        if found is None:
            raise _UnusableError
        return found

    def _among(self, name: str, known: tuple[str, ...]) -> int:
        if name not in known:
            raise _UnusableError(f"is of '{name[:40]}', where there is {join_names(known, most=12, conjunction='or')}")
        return known.index(name)

    def _unit_force(self, node: int, k: int) -> LoadTable:
        if self._structure.free_rotations.undefined[node, k]:
            raise _UnusableError("is of a rotation that nothing resists, which has no value")
        return NodalLoads.without_source(np.eye(self._structure.freedoms.count)[None, k : k + 1], indices([node]))

    def _unit_settlement(self, support: int, k: int, is_local: bool) -> LoadTable:
        supports = self._structure.supports
        along = np.eye(len(supports.fixed[support]))[k] if is_local else supports.T[0, support, :, k]
        movement = -along * (supports.fixed | supports.sprung)[support]
        if not movement.any():
            raise _UnusableError("is of a reaction that its support does not give")
        return Settlements.without_source(movement[None, None], indices([support]))

    def _unit_misfit(self, member: int) -> LoadTable:
        values = np.zeros((1, 1, self._structure.freedoms.dimension, 3))
        values[0, 0, 0] = 1 / self._structure.members.L[0, member]
        return Strains.without_source(values, indices([member]))

    def _at_section(self, member: int, quantity: str) -> LoadTable:
        freedoms, L = self._structure.freedoms, float(self._structure.members.L[0, member])
        at = float(self._reader.column([self._line.at], LENGTH, lambda _: ((*self._place, "at"), ""))[0, 0])
        if at < 0 or at > L * (1 + 1e-9):
            self._fault(("at",), f"has at = {at:.10g}, but the member runs from 0 to {L:.10g}")
        names, signs = zip(*(SECTION_FORCES[force] for force in freedoms.forces), strict=True)
        k = self._among(quantity, (*names, *freedoms.names[: freedoms.dimension]))
        if k < freedoms.count:
            return self._unit_jump(Dislocations, member, min(at, L), k, signs[k])
        return self._unit_jump(PointLoads, member, min(at, L), k - freedoms.count, 1)

    def _unit_jump(self, kind: type[PointLoads], member: int, at: float, k: int, sign: int) -> PointLoads:
        if not self._structure.members.is_frame[member]:
            raise _UnusableError("is of a truss member or spring, which has only axial")
        values = sign * np.eye(self._structure.freedoms.count)[None, k : k + 1]
        return kind.without_source(values, indices([member]), np.array([[at]]))
