"""The tables of a case or an envelope."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from kingpost.grid import grid
from kingpost.readable.text import Values, number

Row = tuple[tuple[str, ...], Values]

# Each quantity's kind, in the order of the columns.
_KINDS = {
    "x": "position",
    **dict.fromkeys(("ux", "uy", "uz"), "length"),
    **dict.fromkeys(("rx", "ry", "rz"), "rotation"),
    **dict.fromkeys(("axial", "fx", "fy", "fz", "N", "Vy", "Vz"), "force"),
    **dict.fromkeys(("mx", "my", "mz", "T", "My", "Mz"), "moment"),
    **dict.fromkeys(("stress", "stress_max", "stress_min"), "stress"),
}
_SUMMARY_KINDS = {"displacement": "length", "axial": "force", "shear": "force", "stress": "stress"}
_UNITS = {"position": "{length}", "length": "{length}", "rotation": "rad", "force": "{force}"}
_UNITS |= {"moment": "{force}·{length}", "stress": "{force}/{length}²"}


def _scales(values: Iterable[tuple[str, float]]) -> dict[str, float]:
    scales: dict[str, float] = {}
    for quantity, value in values:
        kind = _KINDS.get(quantity, quantity)
        scales[kind] = max(scales.get(kind, 0), abs(value))
    return scales


def _by_id(items: Values) -> list[Row]:
    return [((name,), values) for name, values in items.items()]


def _part(items: Values, key: str) -> dict[str, Any]:
    return {name: values[key] for name, values in items.items() if key in values}


def _by_end(members: Values) -> list[Row]:
    return [((name, end), ends[end]) for name, ends in members.items() for end in ("start", "end") if end in ends]


def _sections(case: Values) -> Iterator[tuple[str, Sequence[str], list[Row]]]:
    """The tables that a case and an envelope have in common: the title, the labels' names and the rows."""
    members = case["members"]
    yield "Displacements", ["node"], _by_id(case["displacements"])
    yield "Axial forces (tension positive)", ["member"], _by_id({k: v for k, v in members.items() if "axial" in v})
    yield "Member end forces (on the member, local axes)", ["member", "end"], _by_end(members)
    yield "Member end rotations (local axes)", ["member", "end"], _by_end(_part(members, "rotations"))
    yield "Reactions", ["node"], _by_id(case["reactions"])
    yield "Reactions in the supports' own axes", ["node"], _by_id(_part(case["reactions"], "local"))
    yield "Constraint forces", ["node"], _by_id(case.get("constraint_forces", {}))


def _stations(members: Values) -> Iterator[tuple[str, Values]]:
    for name, diagram in _part(members, "diagram").items():
        for station in zip(*diagram.values(), strict=True):
            yield name, dict(zip(diagram, station, strict=True))


class Tables:
    def __init__(self, units: Values | None) -> None:
        self._units = {kind: unit.format_map(units) for kind, unit in _UNITS.items()} if units else {"rotation": "rad"}

    def of_case(self, case: Values) -> Iterator[str]:
        for title, labels, rows in _sections(case):
            yield self.values(title, labels, rows)
        stations: list[Row] = [((name,), values) for name, values in _stations(case["members"])]
        yield self.values("Along members (local axes)", ["member"], stations)
        yield self._ranges("Extremes along members", ["member"], _by_id(_part(case["members"], "extremes")))
        yield self._summary(case.get("summary", {}))

    def of_envelope(self, envelope: Values) -> Iterator[str]:
        for title, labels, rows in _sections(envelope):
            yield self._ranges(title, labels, rows)
        stations: list[Row] = [((name, number(values["x"])), values) for name, values in _stations(envelope["members"])]
        yield self._ranges("Along members (local axes)", ["member", self.named("x")], stations)
        yield self._ranges("Extremes along members", ["member"], _by_id(_part(envelope["members"], "extremes")))

    def named(self, quantity: str, kind: str | None = None) -> str:
        unit = self._units.get(kind or _KINDS[quantity])
        return f"{quantity} [{unit}]" if unit else quantity

    def values(self, title: str, labels: Sequence[str], rows: Sequence[Row]) -> str:
        """A column for each quantity."""
        scales = _scales((key, values[key]) for _, values in rows for key in values if key in _KINDS)
        columns = [key for key in _KINDS if any(key in values for _, values in rows)]
        cells = [[*names, *(number(values.get(key), scales[_KINDS[key]]) for key in columns)] for names, values in rows]
        return f"{title}\n{grid([*labels, *map(self.named, columns)], cells, len(labels))}" if rows else ""

    def _ranges(self, title: str, labels: Sequence[str], rows: Sequence[Row]) -> str:
        """A row for each quantity, with its largest and smallest value, and where and in which case each is."""
        ranges = [(names, key, values[key]) for names, values in rows for key in _KINDS if key in values and key != "x"]
        if not ranges:
            return ""
        scales = _scales((key, peak["value"]) for _, key, both in ranges for peak in both.values())
        facts = [fact for fact in ("x", "case") if fact in ranges[0][2]["max"]]

        def cells(key: str, peak: Values) -> list[str]:
            where = [peak[fact] if fact == "case" else number(peak[fact]) for fact in facts]
            return [number(peak["value"], scales[_KINDS[key]]), *where]

        about = [f"at {self.named('x')}" if fact == "x" else "in case" for fact in facts]
        body = [[*names, self.named(k), *cells(k, both["max"]), *cells(k, both["min"])] for names, k, both in ranges]
        return f"{title}\n{grid([*labels, 'quantity', 'max', *about, 'min', *about], body, len(labels) + 1)}"

    def _summary(self, summary: Values) -> str:
        def place(largest: Values) -> str:
            along = f", x = {number(largest['x'])}" if "x" in largest else ""
            return f"node {largest['node']}" if "node" in largest else f"member {largest['member']}{along}"

        def row(name: str, top: Values) -> list[str]:
            quantity = self.named(top["quantity"], _SUMMARY_KINDS.get(name, "moment"))
            return [name, quantity, place(top), number(top["sign"] * top["value"])]

        rows = [row(name, top) for name, top in summary.items()]
        return f"Largest values\n{grid(['largest', 'quantity', 'where', 'value'], rows, 3)}" if rows else ""
