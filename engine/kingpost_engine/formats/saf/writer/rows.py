"""A SAF file in the making: its rows, in its units, and what it could not take."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from kingpost_engine.findings import Findings
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.specification import Measure
from kingpost_engine.formats.xlsx.writing import Value
from kingpost_engine.model.structure import Structure
from kingpost_engine.notation.dimensions import Dimension, UnitKind
from kingpost_engine.notation.number_reader import NumberReader
from kingpost_engine.notation.quantities import read_quantity
from kingpost_schemas.errors import Fault, pointer_to
from kingpost_schemas.model import Model
from kingpost_schemas.result import ResultWarning
from kingpost_schemas.values import Part


class Amount(NamedTuple):
    """A number in the units of the system, or several for one cell, before SAF's own multiple is applied."""

    value: float | list[float]
    measure: Measure


Cells = dict[str, Value | Amount]


class Target:
    def __init__(self, model: Model, structure: Structure) -> None:
        self.model, self.structure = model, structure
        self.rows: dict[str, list[dict[str, Value]]] = defaultdict(list)
        self.faults: list[Fault] = []
        self.warnings: list[ResultWarning] = []
        self._numbers = NumberReader(model.units, model.parameters, Findings())
        self._sizes = [1.0, 1.0, 1.0]
        self.system = "Metric"
        if model.units is None:
            self.warn("assumed", "The model has no units, and SAF must: its numbers are written as kN, m and °C")
            return
        own = (model.units.force, model.units.length, model.units.temperature)
        if round(float(read_quantity(f"1 {own[1]}", ("lb", "in", "degF")).magnitude[0]), 9) in (1, 12):
            self.system = "Imperial"
        force, length, temperature = saf.UNITS[self.system].values()
        self._sizes = [float(read_quantity(f"1 {unit}", (force, length, temperature)).magnitude[0]) for unit in own]

    def converted(self, number: float | str, need: UnitKind) -> float:
        """A number of the model, however it is written, in the units of the system."""
        value = float(self._numbers.column([number], need, str)[0, 0] if isinstance(number, str) else number)
        for size, power in zip(self._sizes, need if isinstance(need, Dimension) else (), strict=False):
            value *= size**power
        return value

    def add(self, sheet: str, cells: Mapping[str, Value | Amount], prefix: str = "") -> None:
        """With a `prefix`, the row is named by its number."""
        row: dict[str, Value] = {"Name": f"{prefix}{len(self.rows[sheet]) + 1}"}
        for column, cell in cells.items():
            if isinstance(cell, Amount):
                unit = cell.measure[self.system == "Imperial"]
                row[f"{column} [{unit.label}]"] = (
                    ";".join(f"{value / unit.size:.15g}" for value in cell.value)
                    if isinstance(cell.value, list)
                    else cell.value / unit.size + 0.0
                )
            else:
                row[column] = cell
        self.rows[sheet].append(row)

    def refuse(self, subject: str, what: str, *keys: object) -> None:
        self.faults.append(Fault(pointer=pointer_to(*keys), detail=f"{subject} {what}, which SAF cannot express"))

    def refuse_others(self, part: Part, written: Collection[str], subject: str, *keys: object) -> None:
        """So that nothing is dropped unseen, not even a key that is added to the model later."""
        for key in sorted(part.model_fields_set.difference(written)):
            if getattr(part, key) not in (None, False, [], {}):
                self.refuse(subject, f"has {key}", *keys, key)

    def warn(self, code: str, detail: str, *keys: object) -> None:
        self.warnings.append(ResultWarning(code=code, detail=detail, pointer=pointer_to(*keys)))
