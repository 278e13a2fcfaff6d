"""The rows of a SAF file that is being written, and what it cannot take."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from kingpost_engine.findings import Findings
from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.shared.xlsx.writing import Value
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
    measure: saf.Measure


Cells = dict[str, Value | Amount]


class SafOutput:
    """The model to write, and the rows, faults and warnings so far. Its units choose the `system`."""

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
        """Return a number of the model, however it is written, in the units of the system."""
        value = float(self._numbers.column([number], need, str)[0, 0] if isinstance(number, str) else number)
        for size, power in zip(self._sizes, need if isinstance(need, Dimension) else (), strict=False):
            value *= size**power
        return value

    def amount(self, number: float | str, measure: saf.Measure) -> Amount:
        """Return a number of the model, however it is written, for a cell of this measure."""
        return Amount(self.converted(number, measure.dimension), measure)

    def add(self, sheet: str, cells: Mapping[str, Value | Amount], prefix: str = "") -> None:
        """Add a row to a sheet. Unless the cells name it, its name is the `prefix` and its number."""
        row: dict[str, Value] = {"Name": f"{prefix}{len(self.rows[sheet]) + 1}"}
        for column, cell in cells.items():
            if not isinstance(cell, Amount):
                row[column] = cell
                continue
            label, size = cell.measure.imperial if self.system == "Imperial" else cell.measure.metric
            if isinstance(cell.value, list):
                row[f"{column} [{label}]"] = ";".join(f"{value / size:.15g}" for value in cell.value)
            else:
                row[f"{column} [{label}]"] = cell.value / size + 0.0
        self.rows[sheet].append(row)

    def refuse(self, subject: str, what: str, *keys: object) -> None:
        """Note that SAF cannot express the part of the model at these keys."""
        self.faults.append(Fault(pointer=pointer_to(*keys), detail=f"{subject} {what}, which SAF cannot express"))

    def refuse_others(self, part: Part, written: Collection[str], subject: str, *keys: object) -> None:
        """Refuse each key of a part that is set but not `written`, so that not even a new one is dropped unseen."""
        for key in sorted(part.model_fields_set.difference(written)):
            if getattr(part, key) not in (None, False, [], {}):
                self.refuse(subject, f"has {key}", *keys, key)

    def warn(self, code: str, detail: str, *keys: object) -> None:
        """Note what is left out or assumed for the part of the model at these keys."""
        self.warnings.append(ResultWarning(code=code, detail=detail, pointer=pointer_to(*keys)))
