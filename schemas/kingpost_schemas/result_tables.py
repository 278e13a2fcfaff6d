"""A result document as plain tables, laid out by `result_description`.

The terminal, the web page and the report show these tables, and spreadsheets are made of the same rows.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, repeat, zip_longest
from typing import Any

from kingpost_schemas.result_description import FRACTION, NUMBER, Measure, TableSpec

Record = Mapping[str, Any]
Labels = tuple[str | int, ...]
Row = tuple[Labels, Record]
"""A row's labels, such as its member and its end, and its values by column."""

BRIEF_ROWS = 200
# A value this far below the largest of its measure in its table is round-off, and is shown as 0.
_ROUND_OFF = 1e-11
_PEAK_HEADINGS = {"max.value": "max", "min.value": "min"}
_PEAK_HEADINGS |= {"max.x": "at x", "min.x": "at x", "max.case": "in case", "min.case": "in case"}
_PEAK_VALUES = ("value", "max", "min", "max.value", "min.value")


@dataclass(frozen=True)
class Column:
    """A column of a table. `dimension` is null for text, and `number` where there is none or each row has its own."""

    name: str
    dimension: str | None = None
    unit: str = ""


@dataclass(frozen=True)
class Table:
    """A table for people to read, with round-off shown as 0. `row_count` includes any rows that were left off."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str | float | None]]
    row_count: int


def with_unit(name: str, unit: str) -> str:
    """Return a name with its unit, if it has one, such as "fx [kN]"."""
    return f"{name} [{unit}]" if unit else name


def overall_part(result: Record) -> Record:
    """Return the part of a result that `OVERALL_SPECS` lays out."""
    shown_elsewhere = ("units", "cases", "envelopes", "steps", "warnings")
    return {key: part for key, part in result.items() if key not in shown_elsewhere}


def build_tables(
    part: Record,
    specs: Sequence[TableSpec],
    units: Record | None,
    *,
    brief: bool = False,
    omit: Collection[str] = (),
    round_off: Mapping[str, float] | None = None,
) -> Iterator[Table]:
    """Yield the tables of a case, an envelope or the overall part. A key that no spec describes gets a table too.

    `brief` leaves off pointwise tables, and rows after `BRIEF_ROWS`. `omit` names places to leave off.
    `round_off` gives, by the name of a measure, sizes up to which a value is shown as 0 whatever its table holds.
    """
    described = {spec.place.rstrip("/*") for spec in specs}
    specs = [spec for spec in specs if spec.place.partition("/")[0] in part]
    specs += [_default_spec(key, value) for key, value in part.items() if key not in described]
    shown = BRIEF_ROWS if brief else None
    limits = {FRACTION.name: 1e-12, **(round_off or {})}
    for spec in specs:
        if spec.place in omit or (brief and spec.is_pointwise):
            continue
        rows = (row for row in find_rows(part, spec, specs) if row[1])
        if table := _lay_out(spec, rows, units if spec.has_units else None, shown, limits):
            yield table


def simple_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]], *, exact: bool = False) -> Table:
    """Return a table without units. Unless it is `exact`, round-off beside the largest in a column becomes 0."""
    cells = list(zip(*rows, strict=True)) or [()] * len(header)
    columns = [_column(name, values) for name, values in zip(header, cells, strict=True)]
    body = zip(*cells, strict=True) if exact else _without_round_off(cells, list(map(repeat, range(len(cells)))), {})
    return Table(title, columns, list(body), len(cells[0]))


def find_rows(part: Record, spec: TableSpec, specs: Iterable[TableSpec]) -> Iterator[Row]:
    """Yield the exact rows of one table, without what belongs to the other tables in `specs`.

    Nested keys are joined with dots. A record that holds lists gives a row for each entry, and one that holds peaks a
    row for each peak. A peak is a `value` with where it occurs, or a `max` and a `min`.
    """
    inner_places = [other.place[len(spec.place) + 1 :] for other in specs if other.place.startswith(f"{spec.place}/")]
    taken = {key for place in inner_places for key in place.partition("/")[0].split("|")}
    for labels, record in _records_at(part, spec.place):
        if not isinstance(record, dict):
            record = {next(iter(spec.quantities), "value"): record}
        elif not taken.isdisjoint(record):
            record = {key: value for key, value in record.items() if key not in taken}
        if _is_flat(record):
            yield labels, record
            continue
        for entry in _split_lists(_flatten(record, keep_peaks=True), spec.row_label):
            for values in _split_peaks(entry, spec.row_label or "quantity"):
                yield labels, values


def _default_spec(key: str, value: object) -> TableSpec:
    title = key.replace("_", " ").capitalize()
    return TableSpec(title, f"{key}/*", ["id"]) if isinstance(value, dict | list) else TableSpec(title, key)


def _records_at(part: Record, place: str) -> list[tuple[Labels, Any]]:
    """Return what lies at a place, each with the keys that lead to it. List indices count from 1."""
    found: list[tuple[Labels, Any]] = [((), part)]
    for step in place.split("/"):
        if step == "*":
            found = [((*labels, key), child) for labels, parent in found for key, child in _children(parent)]
        elif "|" in step:
            keys = step.split("|")
            found = [((*labels, key), parent[key]) for labels, parent in found for key in keys if key in parent]
        else:
            found = [(labels, parent[step]) for labels, parent in found if step in parent]
    return found


def _children(parent: Any) -> Iterable[tuple[Any, Any]]:
    return enumerate(parent, 1) if isinstance(parent, list) else parent.items()


def _is_flat(record: Record) -> bool:
    return {dict, list}.isdisjoint(map(type, record.values()))


def _flatten(record: Record, prefix: str = "", *, keep_peaks: bool = False) -> dict[str, Any]:
    """Return the record with nested keys joined by dots, and lists of names joined by commas."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        name = prefix + key
        if isinstance(value, dict) and not (keep_peaks and ("value" in value or "max" in value)):
            flat |= _flatten(value, f"{name}.", keep_peaks=keep_peaks)
        elif isinstance(value, list) and all(isinstance(item, str) for item in value):
            flat[name] = ", ".join(value) or "none"
        else:
            flat[name] = value
    return flat


def _split_lists(record: Record, numbered_as: str) -> list[Record]:
    """Return a row for each entry of the record's lists, with its other values repeated."""
    lists = {key: value for key, value in record.items() if isinstance(value, list)}
    if not lists:
        return [record]
    entries: list[Record] = [{**record, **dict(zip(lists, row, strict=True))} for row in zip_longest(*lists.values())]
    return [{numbered_as: i, **entry} for i, entry in enumerate(entries, 1)] if numbered_as else entries


def _split_peaks(record: Record, named_as: str) -> list[Record]:
    """Return a row for each of the record's peaks, with its other values repeated."""
    if _is_flat(record):
        return [record]
    peaks = {key: value for key, value in record.items() if isinstance(value, dict)}
    shared = {key: value for key, value in record.items() if key not in peaks}
    return [shared | {named_as: name} | _flatten(peak) for name, peak in peaks.items()] or [record]


def _by_column(rows: Iterator[Row]) -> tuple[list[Labels], dict[str, list[Any]]]:
    """Return the rows' labels, and a column for each key that any has. A batch at a time keeps memory low."""
    labels: list[Labels] = []
    cells: dict[str, list[Any]] = {}
    while batch := list(islice(rows, 1000)):
        records = [record for _, record in batch]
        # The fullest record goes first, so that a component that the first row lacks keeps its place.
        fullest = max(records, key=len)
        for key in dict.fromkeys(chain(cells, fullest, *records)):
            if key not in cells:
                cells[key] = [None] * len(labels)
            cells[key] += [record.get(key) for record in records]
        labels += [row_labels for row_labels, _ in batch]
    return labels, cells


def _lay_out(
    spec: TableSpec, rows: Iterator[Row], units: Record | None, shown: int | None, round_off: Mapping[str, float]
) -> Table | None:
    """Return a table of the first `shown` rows, with headings and units and without round-off, if there are any."""
    labels, cells = _by_column(rows)
    if not labels:
        return None
    if "sign" in spec.quantities:
        cells["value"] = [sign * value for sign, value in zip(cells.pop("sign"), cells["value"], strict=True)]
    kinds: dict[str, Iterable[Hashable]] = {key: repeat(_kind(spec, key)) for key in cells}

    peak_label = spec.row_label or "quantity"
    if peak_label in cells and (peak_values := cells.keys() & _PEAK_VALUES):  # each row has a measure of its own
        names = cells[peak_label]
        kind_of = {name: _kind(spec, name) for name in set(names) - {None}}
        heading_of = {name: with_unit(name, spec.measure_of(name).unit_in(units)) for name in kind_of}
        kinds |= {key: list(map(kind_of.get, names)) for key in peak_values}
        cells[peak_label] = list(map(heading_of.get, names))

    columns = [_column(name, [label]) for name, label in zip(spec.labels, labels[0], strict=True)]
    for key, values in cells.items():
        columns.append(_column(_PEAK_HEADINGS.get(key, key.replace(".", " ")), values, spec.measure_of(key), units))
    cleaned = _without_round_off(list(cells.values()), list(kinds.values()), round_off)
    body = [(*row_labels, *values) for row_labels, values in zip(labels[:shown], cleaned, strict=False)]
    return Table(spec.title, columns, body, len(labels))


def _column(name: str, values: Iterable[Any], measure: Measure = NUMBER, units: Record | None = None) -> Column:
    if any(isinstance(value, int | float) for value in values):
        return Column(name, measure.name, measure.unit_in(units))
    return Column(name)


def _kind(spec: TableSpec, name: str) -> str:
    """Return what a number is compared with for round-off: all of its measure, or else all of its name."""
    measure = spec.measure_of(name)
    return f"the number {name}" if measure is NUMBER else measure.name


def _without_round_off(
    columns: Sequence[Sequence[Any]], kinds: Sequence[Iterable[Hashable]], least: Mapping[Any, float]
) -> Iterator[tuple[Any, ...]]:
    """Return the rows, with 0 for round-off. `kinds` has the kind of each cell, and `least` a limit for some kinds."""
    limits = defaultdict(float, least)

    def clean(value: Any, kind: Hashable) -> Any:
        return 0.0 if isinstance(value, float) and abs(value) <= limits[kind] else value

    for values, their_kinds in zip(columns, kinds, strict=True):
        for value, kind in zip(values, their_kinds, strict=False):
            if isinstance(value, float) and _ROUND_OFF * abs(value) > limits[kind]:
                limits[kind] = _ROUND_OFF * abs(value)
    return zip(*(map(clean, *column) for column in zip(columns, kinds, strict=True)), strict=True)
