"""The name, measure and place of each number in a result.

To add a result, add a `TableSpec` to one of the two lists here. The terminal, the web page, the report, spreadsheets,
studies and grading all read them. A result that has no entry is still shown, under its key and without units.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Measure:
    """What a number measures: its unit, in terms of the model's, and its powers of force, length and time."""

    name: str
    unit: str = ""
    force: int = 0
    length: int = 0
    time: int = 0

    def unit_in(self, units: Mapping[str, Any] | None) -> str:
        """Return the unit for a model's `units`, such as "kN·m", or "" if the model names none and it needs them."""
        if units is None and (self.force or self.length):
            return ""
        return self.unit.format_map(units or {})


NUMBER = Measure("number")
FRACTION = Measure("fraction")
LENGTH = Measure("length", "{length}", length=1)
# Apart from LENGTH, so that a small displacement is not taken for round-off beside a long span.
DISPLACEMENT = Measure("displacement", "{length}", length=1)
ROTATION = Measure("rotation", "rad")
FORCE = Measure("force", "{force}", force=1)
MOMENT = Measure("moment", "{force}·{length}", force=1, length=1)
STRESS = Measure("stress", "{force}/{length}²", force=1, length=-2)
MASS = Measure("mass", "{force}·s²/{length}", force=1, length=-1, time=2)
FREQUENCY = Measure("frequency", "Hz", time=-1)
TIME = Measure("time", "s", time=1)


@dataclass(frozen=True)
class TableSpec:
    """One kind of record in a result, which is shown as one table."""

    title: str
    place: str
    """The path to the records. `*` stands for any key or list index, and `start|end` for either of those keys."""
    labels: Sequence[str] = ()
    """The heading of the column for each `*` or `|` in the path."""
    quantities: Mapping[str, Measure] = field(default_factory=dict)
    """The measure of each key in a record. Where the path leads to a bare value, the one key here names it."""
    row_label: str = ""
    """The heading of a column that numbers the entries of a record's lists, or names its peaks."""
    sheet: str = ""
    """The name of its table in spreadsheets. Without one, it joins the sheet of the record that holds it, or Other."""
    is_pointwise: bool = False
    """Whether it lists the points of a curve, which the page and the report draw instead."""
    has_units: bool = True

    def measure_of(self, column: str) -> Measure:
        """Return the measure of a column such as "fx" or "max.x", by the last of its keys that is described."""
        return next((self.quantities[key] for key in reversed(column.split(".")) if key in self.quantities), NUMBER)


MOVEMENTS = dict.fromkeys(["ux", "uy", "uz"], DISPLACEMENT) | dict.fromkeys(["rx", "ry", "rz"], ROTATION)
FORCES = dict.fromkeys(["fx", "fy", "fz"], FORCE) | dict.fromkeys(["mx", "my", "mz"], MOMENT)
AXIAL = {"axial": FORCE, "stress": STRESS}
POSITION = {"x": LENGTH}
SECTION_FORCES = dict.fromkeys(["N", "Vy", "Vz"], FORCE) | dict.fromkeys(["T", "My", "Mz"], MOMENT)
ALONG_MEMBER = POSITION | SECTION_FORCES | MOVEMENTS | {"stress_max": STRESS, "stress_min": STRESS}
_LARGEST = {"displacement": DISPLACEMENT, "shear": FORCE, "moment": MOMENT, "torque": MOMENT, "sign": NUMBER}
_MODES = {"frequencies": FREQUENCY, "periods": TIME, "participation": FRACTION}


def _mode_shapes(place: str) -> list[TableSpec]:
    tables = [
        ("Mode shapes (the largest translation is 1)", f"{place}/*/displacements/*", ["mode", "node"]),
        ("Mode shapes along members (local axes)", f"{place}/*/members/*", ["mode", "member"]),
    ]
    return [TableSpec(*table, ALONG_MEMBER, is_pointwise=True, has_units=False) for table in tables]


CASE_SPECS = [
    TableSpec("Largest values", "summary", [], _LARGEST | AXIAL | POSITION, row_label="largest"),
    TableSpec("Reactions", "reactions/*", ["node"], FORCES, sheet="reactions"),
    TableSpec("Reactions in the supports' own axes", "reactions/*/local", ["node"], FORCES),
    TableSpec("Constraint forces", "constraint_forces/*", ["node"], FORCES),
    TableSpec("Displacements", "displacements/*", ["node"], MOVEMENTS, sheet="displacements"),
    TableSpec("Axial forces (tension positive)", "members/*", ["member"], AXIAL, sheet="members"),
    TableSpec("Member end forces (on the member, local axes)", "members/*/start|end", ["member", "end"], FORCES),
    TableSpec("Member end rotations (local axes)", "members/*/rotations/*", ["member", "end"], MOVEMENTS),
    TableSpec(
        "Along members (local axes)", "members/*/diagram", ["member"], ALONG_MEMBER, sheet="diagrams", is_pointwise=True
    ),
    TableSpec("Extremes along members (local axes)", "members/*/extremes", ["member"], ALONG_MEMBER, sheet="extremes"),
    TableSpec("Slack members", "slack"),
    TableSpec("Supports that have let go", "slack/supports/*", ["node"], {"freedoms": NUMBER}),
    TableSpec("Second-order iterations", "second_order"),
    TableSpec("Amplification over first order", "second_order/amplification/*", ["largest"], {"factor": NUMBER}),
    TableSpec("Buckling factors", "buckling", row_label="mode"),
    TableSpec("Buckling", "buckling/note", [], {"note": NUMBER}),
    TableSpec("Effective lengths (factor K)", "buckling/effective_lengths/*/*", ["member", "axis"], {"length": LENGTH}),
    *_mode_shapes("buckling/shapes"),
    TableSpec("Equilibrium residual", "equilibrium"),
]
"""What lies under `/cases/NAME`. `/envelopes/NAME` has the same places, with a max and a min for each number."""

OVERALL_SPECS = [
    TableSpec("Natural modes (participation is a fraction of the total mass)", "modal", [], _MODES, row_label="mode"),
    TableSpec("Total mass", "modal/mass", [], {"mass": MASS}),
    *_mode_shapes("modal/shapes"),
    TableSpec("Influence lines, for a unit load at x", "influence_lines/*", ["line"], POSITION, is_pointwise=True),
    TableSpec("Extremes under a unit load", "influence_lines/*/max|min", ["line", "extreme"], POSITION),
    TableSpec("Extremes under the train", "influence_lines/*/train/*", ["line", "extreme"], POSITION),
    TableSpec("Total weight", "weight", [], {"weight": FORCE}),
]
"""What lies at the top of the result, and belongs to no one case."""


def find_measure(keys: Sequence[str]) -> Measure:
    """Return the measure of the number at a JSON Pointer's keys.

    Outside the described places, as in shown work, the last key that names a quantity decides.
    """
    specs, inside = OVERALL_SPECS, keys
    if keys and keys[0] in ("cases", "envelopes"):
        specs, inside = CASE_SPECS, keys[2:]
    for spec in specs:
        if not inside or not spec.place.startswith(inside[0]) or len(steps := spec.place.split("/")) > len(inside):
            continue
        described = [key for key in inside[len(steps) :] or spec.quantities if key in spec.quantities]
        if described and all(step == "*" or key in step.split("|") for step, key in zip(steps, inside, strict=False)):
            return spec.quantities[described[-1]]
    name = next((key for key in reversed(keys) if key not in ("value", "max", "min") and not key.isdecimal()), "")
    return next((spec.quantities[name] for spec in CASE_SPECS + OVERALL_SPECS if name in spec.quantities), NUMBER)
