"""Results and errors as an engineer would lay them out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from kingpost.grid import grid, printable

Values = Mapping[str, Any]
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
_ONLY_IN_JSON = {
    "modal": "the mode shapes",
    "buckling": "the buckled shapes and effective lengths",
    "second_order": "the amplification over first order",
    "influence_lines": "the influence lines",
    "steps": "the shown work",
}
# A value this far below the largest of its kind in its table is rounding error, and is shown as 0.
_NOISE = 1e-11


def format_error(error: Values) -> str:
    faults = error.get("errors") or []
    if not faults or error["code"] != "invalid_model":
        return f"error: {printable(error['detail'])}"
    count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
    lines = (printable(f"  {fault['pointer'] or '(the model)'}: {fault['detail']}") for fault in faults)
    return "\n".join([f"error: the model has {count}.", *lines])


def format_result(result: Values, title: str | None = None) -> str:
    tables = _Tables(result["units"])
    blocks = [_heading(title, "=")] if title else []
    for name, case in result["cases"].items():
        blocks += [_heading(f"Case {name}", "-"), *tables.of_case(case)]
    for name, envelope in result.get("envelopes", {}).items():
        blocks += [_heading(f"Envelope {name}", "-"), *tables.of_envelope(envelope)]
    if "weight" in result:
        blocks.append(f"{tables.named('Total weight', 'force')}: {_number(result['weight'])}")
    if "modal" in result:
        blocks.append(_modes(result["modal"]))
    present = {*result, *(key for case in result["cases"].values() for key in case)}
    blocks += [f"--json also has {what}, under `{key}`." for key, what in _ONLY_IN_JSON.items() if key in present]
    # Last, where the eye lands when the output has scrolled by.
    blocks += [printable(f"warning: {warning['detail']}") for warning in result["warnings"]]
    return "\n\n".join(filter(None, blocks))


def _heading(text: str, rule: str) -> str:
    return f"{printable(text)}\n{rule * min(len(text), 100)}"


def _number(value: float | None, scale: float = 0) -> str:
    return "" if value is None else "0" if abs(value) <= _NOISE * scale else f"{value:.6g}"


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


def _modes(modal: Values) -> str:
    columns = {"frequency [Hz]": modal["frequencies"], "period [s]": modal["periods"]}
    columns |= {f"mass in {dof}": [round(part, 6) for part in parts] for dof, parts in modal["participation"].items()}
    rows = [[str(mode), *map(_number, values)] for mode, values in enumerate(zip(*columns.values(), strict=True), 1)]
    return f"Natural modes\n{grid(['mode', *columns], rows)}"


def _beyond_first_order(case: Values) -> Iterator[str]:
    if "second_order" in case:
        yield f"Second order (P-Delta), iterations: {case['second_order']['iterations']}"
    for kind, names in case.get("slack", {}).items():
        yield printable(f"Slack {kind}: {', '.join(names)}") if names else ""
    if buckling := case.get("buckling"):
        yield printable(f"Buckling load factors: {', '.join(map(_number, buckling['factors'])) or buckling['note']}")


class _Tables:
    def __init__(self, units: Values | None) -> None:
        self._units = {kind: unit.format_map(units) for kind, unit in _UNITS.items()} if units else {"rotation": "rad"}

    def of_case(self, case: Values) -> Iterator[str]:
        for title, labels, rows in _sections(case):
            yield self._values(title, labels, rows)
        stations: list[Row] = [((name,), values) for name, values in _stations(case["members"])]
        yield self._values("Along members (local axes)", ["member"], stations)
        yield self._ranges("Extremes along members", ["member"], _by_id(_part(case["members"], "extremes")))
        yield self._summary(case.get("summary", {}))
        yield from _beyond_first_order(case)
        yield f"Equilibrium residual: {case['equilibrium']['residual']:.1e}"

    def of_envelope(self, envelope: Values) -> Iterator[str]:
        for title, labels, rows in _sections(envelope):
            yield self._ranges(title, labels, rows)
        stations: list[Row] = [
            ((name, _number(values["x"])), values) for name, values in _stations(envelope["members"])
        ]
        yield self._ranges("Along members (local axes)", ["member", self.named("x")], stations)
        yield self._ranges("Extremes along members", ["member"], _by_id(_part(envelope["members"], "extremes")))

    def named(self, quantity: str, kind: str | None = None) -> str:
        unit = self._units.get(kind or _KINDS[quantity])
        return f"{quantity} [{unit}]" if unit else quantity

    def _values(self, title: str, labels: Sequence[str], rows: Sequence[Row]) -> str:
        """A column for each quantity."""
        scales = _scales((key, values[key]) for _, values in rows for key in values if key in _KINDS)
        columns = [key for key in _KINDS if any(key in values for _, values in rows)]
        cells = [
            [*names, *(_number(values.get(key), scales[_KINDS[key]]) for key in columns)] for names, values in rows
        ]
        return f"{title}\n{grid([*labels, *map(self.named, columns)], cells, len(labels))}" if rows else ""

    def _ranges(self, title: str, labels: Sequence[str], rows: Sequence[Row]) -> str:
        """A row for each quantity, with its largest and smallest value, and where and in which case each is."""
        ranges = [(names, key, values[key]) for names, values in rows for key in _KINDS if key in values and key != "x"]
        if not ranges:
            return ""
        scales = _scales((key, peak["value"]) for _, key, both in ranges for peak in both.values())
        facts = [fact for fact in ("x", "case") if fact in ranges[0][2]["max"]]

        def cells(key: str, peak: Values) -> list[str]:
            where = [peak[fact] if fact == "case" else _number(peak[fact]) for fact in facts]
            return [_number(peak["value"], scales[_KINDS[key]]), *where]

        about = [f"at {self.named('x')}" if fact == "x" else "in case" for fact in facts]
        body = [[*names, self.named(k), *cells(k, both["max"]), *cells(k, both["min"])] for names, k, both in ranges]
        return f"{title}\n{grid([*labels, 'quantity', 'max', *about, 'min', *about], body, len(labels) + 1)}"

    def _summary(self, summary: Values) -> str:
        def place(largest: Values) -> str:
            along = f", x = {_number(largest['x'])}" if "x" in largest else ""
            return f"node {largest['node']}" if "node" in largest else f"member {largest['member']}{along}"

        rows = [
            [name, self.named(top["quantity"], _SUMMARY_KINDS.get(name, "moment")), place(top), _number(top["value"])]
            for name, top in summary.items()
        ]
        return f"Largest values\n{grid(['largest', 'quantity', 'where', 'value'], rows, 3)}" if rows else ""
