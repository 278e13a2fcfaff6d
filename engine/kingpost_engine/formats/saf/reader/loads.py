"""Reads the load cases, loads and combinations of a SAF file."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.reader.members import SAME_PLACE, SafMember
from kingpost_engine.formats.saf.reader.rows import Row, RowError, Translated, fold
from kingpost_engine.formats.saf.reader.structure import StructureReader

Loads = Iterator[dict[str, Any]]

_MOST_REPEATS = 1_000
_MOST_LOADS = 2_000_000
_ROUNDED_DEGREES = 0.051


class LoadReader:
    """Make this before the structure is cut, since a temperature on part of a member needs a node at each end."""

    def __init__(self, structure: StructureReader) -> None:
        self._structure, self._source = structure, structure.source
        self._cases = Translated[list[Any]](self._source.named(saf.CASES), lambda _row: [], "load_cases")
        self._count = 0
        self._thermal_rows: list[Row] = []
        for row in self._source.rows(saf.THERMAL_LOADS):
            with row.noting_faults():
                member, *ends = self._extent(row)
                if not member.is_bar:
                    for x in ends:
                        structure.node_on(member, x)
                self._thermal_rows.append(row)

    def read(self) -> dict[str, Any]:
        """Return the load cases and combinations of the model document, once the structure is cut."""
        for name, row in self._cases.rows.items():
            with row.noting_faults():
                if (kind := fold(row.text("Load type", ""))) == "selfweight":
                    self._add(row, name, self._self_weight())
                elif "weight" in kind or (not kind and fold(row.text("Action type", "")) == "permanent"):
                    row.warn("assumed", "does not have the Load type Self weight, so none is added", "load_cases", name)
        readers: list[tuple[list[Row], Callable[[Row], Loads]]] = [
            (self._source.rows(saf.FORCES), lambda row: self._point(row, "f", _vector(row, saf.FORCE))),
            (self._source.rows(saf.MOMENTS), lambda row: self._point(row, "m", _vector(row, saf.MOMENT))),
            (self._source.rows(saf.LINE_LOADS), self._line),
            (self._thermal_rows, self._thermal),
            (self._source.rows(saf.SETTLEMENTS), self._settlement),
        ]
        for rows, read in readers:
            for row in rows:
                with row.noting_faults():
                    self._add(row, self._cases.name_in(row, "Load case"), read(row))
        combinations = Translated(self._source.named(saf.COMBINATIONS), self._combination, "combinations")
        return {"load_cases": dict(self._cases), "combinations": {name: c for name, c in combinations.items() if c}}

    def _add(self, row: Row, case: str, loads: Loads) -> None:
        if self._count > _MOST_LOADS:
            raise RowError
        for load in loads:
            row.note_place("load_cases", case, len(self._cases[case]))
            self._cases[case].append(load)
            self._count += 1
        if self._count > _MOST_LOADS:
            raise RowError(f"takes the file past the limit of {_MOST_LOADS:,} loads")

    def _self_weight(self) -> Loads:
        up = self._structure.up
        if up[1:].sum() > 0:
            yield {"kind": "self_weight"}
            return
        # Kingpost's up is +y or +z, so any other weight is written out.
        axis = int(np.abs(up).argmax())
        for member in self._structure.members.values():
            if (weight := self._structure.materials[member.section.material].get("unit_weight")) is None:
                raise RowError(f"is self-weight, but the material '{member.section.material}' has no Unit mass")
            w = -float(up[axis]) * weight * member.section.properties["A"]
            for piece in member.pieces:
                yield {"kind": "distributed", "member": piece.id, "direction": "xyz"[axis], "w": w}

    def _point(self, row: Row, letter: str, vector: Floats) -> Loads:
        def components(values: Floats) -> dict[str, float]:
            return {letter + axis: value for axis, value in zip("xyz", values.tolist(), strict=True) if value}

        if row.choice("Force action", ("In node", "On beam")) == "In node":
            if _is_local(row):
                detail = "is in the local axes of a node, which SAF does not store; they are taken as global"
                row.warn("assumed", detail)
            node = self._structure.points.name_in(row, "Reference node")
            if vector.any():
                yield {"kind": "nodal", "node": node, **components(vector)}
            return
        member = self._structure.members.find(row, "Reference member")
        count = row.number("Repeat (n)", default=1) or 1
        if not (1 <= count <= _MOST_REPEATS and count == int(count)):
            raise RowError(f"has Repeat (n) = {count:g}; it must be a whole number up to {_MOST_REPEATS:,}")
        values = components(member.rotation @ vector) | {"axes": "local"} if _is_local(row) else components(vector)
        for n in range(int(count) if vector.any() else 0):
            x = member.position(row, "Position x", beyond=n * member.distance(row, "Delta x") if n else 0)
            piece = member.piece_at(x)
            yield {"kind": "point", "member": piece.id, "at": piece.local(x), **values}

    def _extent(self, row: Row) -> tuple[SafMember, float, float]:
        """Return a load's member, and the positions along it of the start point and the end point, in that order."""
        row.choice("Force action", ("On beam",), "On beam")
        member = self._structure.members.find(row, "Member")
        first, second = member.position(row, "Start point", 0), member.position(row, "End point", 1)
        if (first > second) != (fold(row.text("Origin", "")) == "fromend") or first == second:
            raise RowError("covers no length: its End point must lie beyond its Start point")
        return member, first, second

    def _line(self, row: Row) -> Loads:
        member, first, second = self._extent(row)
        has_spans = len(member.segments) > 1 or member.row.names("Internal nodes")
        if row.choice("Extent", ("Full", "Span"), "Full") == "Span" and has_spans:
            raise RowError(f"has the Extent Span, but SAF does not say which span of '{member.row.name}'; use Full")
        is_uniform = row.choice("Distribution", ("Uniform", "Trapez")) == "Uniform"
        ends = np.array([_vector(row, saf.LINE_FORCE, end) for end in (" 1", " 1" if is_uniform else " 2")])
        is_local = _is_local(row)
        is_projected = row.choice("Location", ("Length", "Projection"), "Length") == "Projection"
        if is_local and is_projected:
            raise RowError("is both Local and a Projection; only a Global load can be projected")
        offset = np.array([0, *(row.number(f"Eccentricity e{axis}", saf.SMALL_LENGTH, 0) for axis in "yz")])
        tolerance = SAME_PLACE * np.abs(offset).max()
        for piece, low, high in member.covered(min(first, second), max(first, second)):
            local = ends if is_local else ends @ piece.segment.axes.T
            if offset.any() and np.abs(np.cross(offset, local)).max() > tolerance * np.abs(local).max():
                raise RowError("is eccentric, and so a line moment too, which Kingpost cannot apply; use point moments")
            values = ends @ member.rotation.T if is_local else ends
            load: dict[str, Any] = {}
            if is_projected and np.count_nonzero(ends.any(axis=0)) > 1:
                row.warn("assumed", "is a projected Vector; it is projected as a whole, square to itself")
                larger = max(local, key=lambda vector: math.hypot(*vector))
                values = ends * math.hypot(*larger[1:]) / math.hypot(*larger)
            elif is_local or is_projected:
                load["axes"] = "local" if is_local else "projected"
            if low > piece.start or high < piece.end:
                load |= {"from": piece.local(low), "to": piece.local(high)}
            for direction, (near, far) in zip("xyz", values.T.tolist(), strict=True):
                if near or far:
                    varying = [near + (far - near) * (x - first) / (second - first) for x in (low, high)]
                    w = near if near == far else varying
                    yield {"kind": "distributed", "member": piece.id, "direction": direction, "w": w, **load}

    def _thermal(self, row: Row) -> Loads:
        member, *ends = self._extent(row)
        if row.choice("Variation", ("Constant", "Linear")) == "Constant":
            values = {"change": row.number("deltaT", saf.TEMPERATURE)}
        else:
            left, right, top, bottom = (row.number(face, saf.TEMPERATURE) for face in saf.FACES)
            if abs(left + right - top - bottom) / 2 > _ROUNDED_DEGREES:
                raise RowError(
                    f"is not linear over the section: its centre is at {(left + right) / 2:g} by TempL and TempR, "
                    f"and {(top + bottom) / 2:g} by TempT and TempB; make them agree"
                )
            differences = {"difference_y": top - bottom, "difference_z": right - left}
            values = {"change": (left + right + top + bottom) / 4}
            # A bar bows freely, which moves no node.
            values |= {key: value for key, value in differences.items() if value and not member.is_bar}
            if len(values) > 1 and "depth" not in member.section.properties:
                raise RowError(f"varies across '{member.row.name}', but the outline of its section is not known")
            if "difference_z" in values:
                row.warn("assumed", "differs from left to right; the left face is taken as local +y, as SCIA has it")
        for piece, low, high in member.covered(min(ends), max(ends)):
            share = (high - low) / (piece.end - piece.start)
            if member.is_bar:
                yield {"kind": "temperature", "member": piece.id, "change": share * values["change"]}
            elif share > 1 / 2:
                yield {"kind": "temperature", "member": piece.id, **values}

    def _settlement(self, row: Row) -> Loads:
        node = self._structure.support_nodes.find(row, "Point support")
        dofs = {direction: dof for dof, direction in saf.SETTLEMENT_DIRECTIONS.items()}
        dof = dofs[row.choice("Direction", list(dofs))]
        yield {"kind": "settlement", "node": node, dof: row.number(*saf.SETTLEMENT_COLUMNS[dof[0]])}

    def _combination(self, row: Row) -> dict[str, float]:
        advice = "export it as linear combinations"
        if "national" in fold(row.text("Category", "")):
            row.warn("left_out", f"is a combination whose factors are in a design code, not in the file; {advice}")
            return {}
        kind = row.choice("Type", ("Linear", "Nonlinear", "Envelope"), "Linear")
        factors: dict[str, float] = {}
        starts = tuple(column.format("") for column in saf.TERM_COLUMNS)
        for n in dict.fromkeys(column.split()[-1] for column in row.cells if column.startswith(starts)):
            factor, multiplier, case = (column.format(n) for column in saf.TERM_COLUMNS)
            if case not in row.cells and not row.number(factor, default=0):
                continue
            name = self._cases.name_in(row, case)
            factors[name] = factors.get(name, 0) + row.number(factor) * row.number(multiplier, default=1)
        is_variable = any(fold(self._cases.rows[case].text("Action type", "")) != "permanent" for case in factors)
        if "Type" not in row.cells and is_variable:
            detail = "has no Type; its load cases are all added, whether or not their groups are exclusive"
            row.warn("assumed", detail, "combinations", row.name)
        if kind == "Envelope" and is_variable:
            row.warn("left_out", f"is an envelope of many combinations; {advice}")
            return {}
        if not factors:
            row.warn("left_out", "is a combination of no load cases")
        elif kind == "Nonlinear":
            row.warn("assumed", "is a nonlinear combination; it is solved to first order", "combinations", row.name)
        return factors


def _is_local(row: Row) -> bool:
    return row.choice("Coordinate system", ("Global", "Local"), "Global") == "Local"


def _vector(row: Row, measure: saf.Measure, end: str = "") -> Floats:
    """Return a load's components, (3,). `end` is " 1" or " 2" for the ends of a line load."""
    directions = ("Mx", "My", "Mz") if measure is saf.MOMENT else ("X", "Y", "Z", "Vector")
    if (direction := row.choice("Direction", directions)) != "Vector":
        return np.asarray(np.eye(3)[directions.index(direction)] * row.number(f"Value{end}", measure))
    if len(vector := row.numbers(f"Vector{end or ' '}(X;Y;Z)", measure)) != 3:
        raise RowError("has a Vector that is not three numbers, such as (10;0;-5)")
    return np.array(vector)
