"""Writes a model's loads and combinations as rows of SAF."""

import math

from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.writer.rows import Amount, Cells, SafOutput
from kingpost_engine.notation import dimensions as units
from kingpost_schemas import loads
from kingpost_schemas.values import FORCES

_GROUP = "LG1"
_IN_SAF_AXES = {"x": ("X", 1), "y": ("Z", 1), "z": ("Y", -1)}
_FROM_START: Cells = {"Coordinate definition": "Relative", "Origin": "From start"}
_WHOLE: Cells = _FROM_START | {"Start point": Amount(0, saf.LENGTH), "End point": Amount(1, saf.LENGTH)}


def write_loads(output: SafOutput) -> None:
    """Add the rows for the load cases, their loads and the combinations."""
    model = output.model
    output.add(saf.GROUPS, {"Name": _GROUP, "Load group type": "Permanent", "Relation": "Standard"})
    members = {name: i for i, name in enumerate(model.members)}
    for case, listed in model.load_cases.items():
        # Other programs allow nothing else in a case of self-weight, and no factor on it.
        is_weight = len(listed) == 1 and isinstance(listed[0], loads.SelfWeight) and listed[0].factor == 1
        kind = "Self weight" if is_weight else "Others"
        output.add(saf.CASES, {"Name": case, "Action type": "Permanent", "Load group": _GROUP, "Load type": kind})
        if not is_weight:
            for position, load in enumerate(listed):
                _LoadWriter(output, members, case, position).write(load)
    for name, factors in model.combinations.items():
        row: Cells = {"Name": name, "Category": "Not defined", "Type": "Linear"}
        for n, (case, factor) in enumerate(factors.items(), 1):
            term: list[float | str] = [output.converted(factor, units.PLAIN), 1, case]
            row |= {column.format(n): value for column, value in zip(saf.TERM_COLUMNS, term, strict=True)}
        output.add(saf.COMBINATIONS, row)


class _LoadWriter:
    def __init__(self, output: SafOutput, members: dict[str, int], case: str, position: int) -> None:
        self._output, self._members, self._case, self._position = output, members, case, position

    def write(self, load: loads.Load) -> None:
        match load:
            case loads.NodalLoad():
                self._point(load, {"Force action": "In node", "Reference node": load.node}, is_local=False)
            case loads.PointLoad():
                place: Cells = {"Force action": "On beam", "Reference member": load.member, **_FROM_START}
                place |= {"Position x": self._fraction(load.member, load.at), "Repeat (n)": 1}
                self._point(load, place, load.axes == "local")
            case loads.DistributedLoad():
                self._line(load)
            case loads.SelfWeight():
                self._weight(load)
            case loads.TemperatureLoad():
                self._thermal(load)
            case loads.Settlement():
                self._settlement(load)
            case _:
                self._refuse(f"is a {load.kind}")

    def _point(self, load: loads.NodalLoad | loads.PointLoad, place: Cells, is_local: bool) -> None:
        for key in FORCES:
            if (given := getattr(load, key)) is None:
                continue
            axis, sign = _IN_SAF_AXES[key[1]] if is_local else (key[1].upper(), 1)
            is_force = key.startswith("f")
            measure = saf.FORCE if is_force else saf.MOMENT
            row: Cells = {"Direction": axis if is_force else f"M{axis.lower()}"}
            row["Value"] = Amount(sign * self._output.converted(given, measure.dimension), measure)
            row["Coordinate system"] = "Local" if is_local else "Global"
            self._add(saf.FORCES if is_force else saf.MOMENTS, row | place, key[0].upper())

    def _line(self, load: loads.DistributedLoad) -> None:
        axis, sign = _IN_SAF_AXES[load.direction] if load.axes == "local" else (load.direction.upper(), 1)
        w = [sign * value for value in self._profile(load.w, units.FORCE_PER_LENGTH)]
        row: Cells = {"Force action": "On beam", "Member": load.member, "Direction": axis}
        row["Distribution"] = "Uniform" if w[0] == w[-1] else "Trapez"
        row |= {"Value 1": Amount(w[0], saf.LINE_FORCE), "Value 2": Amount(w[-1], saf.LINE_FORCE)}
        row["Coordinate system"] = "Local" if load.axes == "local" else "Global"
        row |= {"Location": "Projection" if load.axes == "projected" else "Length", "Extent": "Full", **_WHOLE}
        for column, given in (("Start point", load.from_), ("End point", load.to)):
            if given is not None:
                row[column] = self._fraction(load.member, given)
        row |= {f"Eccentricity e{axis}": Amount(0, saf.SMALL_LENGTH) for axis in "yz"}
        self._add(saf.LINE_LOADS, row, "LF")

    def _weight(self, load: loads.SelfWeight) -> None:
        members, up = self._output.structure.members, self._output.model.up
        factor = self._output.converted(load.factor, units.PLAIN)
        for name, w in zip(members.ids, (members.unit_weight * members.section["A"])[0].tolist(), strict=True):
            if not math.isnan(w):
                self._line(loads.DistributedLoad(kind="distributed", member=name, direction=up, w=-factor * w))

    def _thermal(self, load: loads.TemperatureLoad) -> None:
        given = (load.change, load.difference_y, load.difference_z)
        profiles = [self._profile(value or 0, units.TEMPERATURE) for value in given]
        if any(len(set(profile)) > 1 for profile in profiles):
            self._refuse("is a temperature that varies along its member")
        mean, rise, across = (profile[0] for profile in profiles)
        row: Cells = {"Force action": "On beam", "Member": load.member}
        if rise or across:
            model = self._output.model
            if (section := model.members[load.member].section) and not model.sections[section].shape:
                self._refuse("is a temperature difference across a section without a shape")
            faces = (mean - across / 2, mean + across / 2, mean + rise / 2, mean - rise / 2)
            row["Variation"] = "Linear"
            row |= {face: Amount(value, saf.TEMPERATURE) for face, value in zip(saf.FACES, faces, strict=True)}
        else:
            row |= {"Variation": "Constant", "deltaT": Amount(mean, saf.TEMPERATURE)}
        self._add(saf.THERMAL_LOADS, row | _WHOLE, "LT")

    def _settlement(self, load: loads.Settlement) -> None:
        support = self._output.model.supports[load.node]
        for dof, direction in saf.SETTLEMENT_DIRECTIONS.items():
            if not (given := getattr(load, dof)):
                continue
            if not isinstance(support, str) and dof in support.springs:
                self._refuse("moves the foot of a spring")
            column, measure = saf.SETTLEMENT_COLUMNS[dof[0]]
            row: Cells = {"Point support": f"S{load.node}", "Direction": direction}
            self._add(saf.SETTLEMENTS, row | {column: self._output.amount(given, measure)}, "SD")

    def _profile(self, given: float | str | list[float | str], need: units.UnitKind) -> list[float]:
        return [self._output.converted(value, need) for value in (given if isinstance(given, list) else [given])]

    def _fraction(self, member: str, distance: float | str) -> Amount:
        """Return a position as a relative one, which holds whether a program measures between nodes or offsets."""
        L = self._output.converted(self._output.structure.members.L[0, self._members[member]], units.LENGTH)
        return Amount(min(max(self._output.converted(distance, units.LENGTH) / L, 0.0), 1.0), saf.LENGTH)

    def _add(self, sheet: str, row: Cells, prefix: str) -> None:
        self._output.add(sheet, {"Load case": self._case} | row, prefix)

    def _refuse(self, what: str) -> None:
        self._output.refuse(f"a load in case '{self._case}'", what, "load_cases", self._case, self._position)
