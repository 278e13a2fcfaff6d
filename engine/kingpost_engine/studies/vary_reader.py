"""Reading of a study's `vary` (a grid, a sample, rows or a table) into a `Variation` of plain numbers."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from math import prod

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.findings import Findings
from kingpost_engine.formats.input_tables import read_table
from kingpost_engine.notation.dimensions import DEGREES, PLAIN, UnitKind, Value
from kingpost_engine.notation.number_reader import NumberReader
from kingpost_engine.spelling import Speller
from kingpost_engine.studies.result_blocks import OWN_COLUMNS
from kingpost_engine.studies.variants import Parameter, Variation, VariationKind, axis_length
from kingpost_schemas.errors import MOST_FAULTS, MalformedDocumentError, keys_of, pointer_to
from kingpost_schemas.model import Model
from kingpost_schemas.study import MOST_VARIANTS, GridRange, Sample, Uniform, Vary

Written = Sequence[float | str | None]
PointerOf = Callable[[int], str]
"""A function that returns the pointer to the i-th value written, for its faults."""

_NO_VARIANTS = Variation(method="listed", count=0, seed=0, sources=[])


class VariationReader:
    """A reader of one study's `vary`, which adds what is wrong with it to `faults`.

    listed: after `read`, the (parameters, variants) values if they came as rows or a table, and otherwise None.
    kinds: after `read`, a value for each varied parameter that carries its dimension.
    """

    def __init__(self, model: Model, faults: Findings) -> None:
        self._model, self._faults = model, faults
        self._numbers = NumberReader(model.units, model.parameters, faults)
        self._speller = Speller()
        self.listed: Floats | None = None
        self.kinds: dict[str, Value] = {}

    def read(self, vary: Vary, table: bytes | None) -> Variation:
        """Return the variation that `vary` or an uploaded table describes. It is of no use if there are faults."""
        given = [form for form in (vary.grid, vary.rows, vary.csv, vary.sample, table) if form is not None]
        if len(given) != 1:
            self._faults.add("/vary", "vary takes exactly one of grid, rows, csv and sample, or an uploaded table")
        elif vary.grid:
            return self._grid(vary.grid)
        elif vary.sample:
            return self._sample(vary.sample)
        elif vary.rows:
            return self._rows(vary.rows)
        else:
            return self._table(table or (vary.csv or "").encode())
        return _NO_VARIANTS

    def _grid(self, grid: dict[str, list[float | str] | GridRange]) -> Variation:
        sources = [self._grid_axis(name, axis) for name, axis in grid.items()]
        if (count := prod(map(axis_length, sources))) > MOST_VARIANTS:
            self._faults.add("/vary/grid", f"the grid has more than {MOST_VARIANTS:,} variants; sample it instead")
        return Variation(method="grid", count=count, seed=0, sources=sources)

    def _grid_axis(self, name: str, axis: list[float | str] | GridRange) -> Parameter:
        """Read one parameter of a grid: a list of values, or a range."""
        place = pointer_to("vary", "grid", name)
        if isinstance(axis, list):
            return self._parameter(name, "values", axis, place, lambda i: f"{place}/{i}")
        keys = ("from", "to", "step")
        source = self._parameter(name, "steps", [axis.from_, axis.to, axis.step], place, lambda i: f"{place}/{keys[i]}")
        first, last, step = np.array(source["numbers"])
        source["numbers"] = [float(first), 0.0, 1]
        if (axis.step is None) == (axis.count is None):
            self._faults.add(place, f"the range of '{name}' takes either step or count")
        elif axis.count is not None:
            if axis.count == 1 and abs(last - first) > 0:
                self._faults.add(f"{place}/count", f"the range of '{name}' has two ends, so its count is at least 2")
            source["numbers"] = [float(first), float(last - first) / max(axis.count - 1, 1), axis.count]
        elif not np.isnan(first + last + step):
            steps = (last - first) / step
            if 0 <= steps <= MOST_VARIANTS and abs(steps - round(steps)) < 1e-6:
                source["numbers"] = [float(first), float(step), round(steps) + 1]
            else:
                detail = f"steps of {step:g} do not lead '{name}' from {first:g} to {last:g}; change one, or give count"
                self._faults.add(f"{place}/step", detail)
        return source

    def _sample(self, sample: Sample) -> Variation:
        sources = []
        for name, spread in sample.parameters.items():
            place = pointer_to("vary", "sample", "parameters", name)
            keys = ("min", "max") if isinstance(spread, Uniform) else ("mean", "sd")
            pointers = [f"{place}/{key}" for key in keys]
            written = [getattr(spread, key) for key in keys]
            sources.append(self._parameter(name, spread.distribution, written, place, pointers.__getitem__))
            a, b = sources[-1]["numbers"]
            if b <= (a if isinstance(spread, Uniform) else 0):
                floor = "its min" if isinstance(spread, Uniform) else "zero"
                self._faults.add(pointers[1], f"{keys[1]} of '{name}' must be above {floor}")
            if spread.distribution == "lognormal" and a <= 0:
                self._faults.add(pointers[0], f"mean of '{name}' must be above zero, as a lognormal value always is")
        return Variation(method=sample.method, count=sample.count, seed=sample.seed, sources=sources)

    def _rows(self, rows: list[dict[str, float | str]]) -> Variation:
        first_row: dict[str, int] = {}
        for i, row in enumerate(rows):
            if not row.keys() <= first_row.keys():
                first_row |= {name: i for name in row if name not in first_row}
        return self._listed(
            {name: [row.get(name) for row in rows] for name in first_row},
            lambda name, i: pointer_to("vary", "rows", first_row[name] if i is None else i, name),
        )

    def _table(self, data: bytes) -> Variation:
        """Read a table of variants. No pointer leads into a table, so its faults name a line and a column."""
        try:
            table = read_table(data, self._model.parameters)
            columns: dict[str, Written] = {name: table.numbers(name) for name in table.columns if len(table)}
        except MalformedDocumentError as error:
            self._faults.add("/vary/csv", error.detail)
            return _NO_VARIANTS
        faults = Findings()
        by_cell = VariationReader(self._model, faults)
        variation = by_cell._listed(columns, lambda name, i: pointer_to(name, *[] if i is None else [table.lines[i]]))
        self.listed, self.kinds = by_cell.listed, by_cell.kinds
        for fault in islice(faults.of_variant(0), MOST_FAULTS):
            name, *line = keys_of(fault.pointer)
            self._faults.add("/vary/csv", f"line {line[0]}, column '{name}': {fault.detail}" if line else fault.detail)
        return variation

    def _listed(self, columns: dict[str, Written], pointer: Callable[[str, int | None], str]) -> Variation:
        """Read a column of values for each parameter. A gap in one takes the model's own value.

        pointer: returns the place of a parameter's value in row i, or of its column if i is None.
        """
        if not columns:
            self._faults.add("/vary", "there is no row with a value of a parameter")
            return _NO_VARIANTS
        sources, values = [], []
        for name, written in columns.items():
            numbers, is_angle = self._read_values(name, written, pointer(name, None), partial(pointer, name))
            if None in written and name in self._model.parameters:
                if str(self._model.parameters[name]).lstrip().startswith("="):
                    detail = f"'{name}' is an expression in the model, so it needs a value in every row or in none"
                    self._faults.add(pointer(name, written.index(None)), detail)
                default = self._numbers.parameters[name]
                numbers[np.isnan(numbers)] = default.as_needed(DEGREES) if is_angle else default.magnitude
            sources.append(Parameter(name=name, is_angle=is_angle, kind="listed", numbers=[]))
            values.append(numbers)
        self.listed = np.array(values)
        return Variation(method="listed", count=self.listed.shape[1], seed=0, sources=sources)

    def _parameter(self, name: str, kind: VariationKind, written: Written, place: str, pointer: PointerOf) -> Parameter:
        numbers, is_angle = self._read_values(name, written, place, pointer)
        return Parameter(name=name, is_angle=is_angle, kind=kind, numbers=numbers.tolist())

    def _read_values(self, name: str, written: Written, place: str, pointer: PointerOf) -> tuple[Floats, bool]:
        """Return a parameter's values, in the model's units or in degrees, and whether they are angles."""
        if name not in self._model.parameters:
            hint = self._speller.hint(name, self._model.parameters) or "; declare it under the model's parameters"
            self._faults.add(place, f"'{name}' is not a parameter of the model{hint}")
            return np.full(len(written), np.nan), False
        if name in OWN_COLUMNS:
            self._faults.add(place, f"the results have a column '{name}' of their own; rename the parameter")
        kind = self._numbers.parameters[name]
        texts = {text: i for i, text in enumerate(written) if isinstance(text, str)}
        for text, i in texts.items():
            if text.lstrip().startswith("="):
                self._faults.add(pointer(i), f"a value of '{name}' must be a number or a quantity, not an expression")
            elif kind.dimension is None and not kind.angle:
                value = self._numbers.value(text, pointer(i))
                kind = value if value.angle or value.dimension != PLAIN else kind
        self.kinds[name] = kind
        is_angle = kind.angle == 1 and kind.dimension in (None, PLAIN)
        if is_angle and "rad" in str(self._model.parameters[name]) and float in map(type, written):
            self._faults.add(place, f"'{name}' is in radians but a bare angle is in degrees; give each value its unit")
        dimension: UnitKind = DEGREES if is_angle else kind.dimension or PLAIN
        return self._numbers.column(written, dimension, pointer)[0], is_angle
