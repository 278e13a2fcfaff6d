"""A model's loads and combinations, as rows of SAF."""

import math

from kingpost_engine.formats.saf import specification as saf
from kingpost_engine.formats.saf.writer.rows import Amount, Cells, Target
from kingpost_engine.notation import dimensions as units
from kingpost_schemas.loads import (
    DistributedLoad,
    Load,
    NodalLoad,
    PointLoad,
    SelfWeight,
    Settlement,
    TemperatureLoad,
)
from kingpost_schemas.values import FORCES

_GROUP = "LG1"
_IN_SAF_AXES = {"x": ("X", 1), "y": ("Z", 1), "z": ("Y", -1)}
_FROM_START: Cells = {"Coordinate definition": "Relative", "Origin": "From start"}
_WHOLE: Cells = _FROM_START | {"Start point": Amount(0, saf.LENGTH), "End point": Amount(1, saf.LENGTH)}


def write_loads(target: Target) -> None:
    model = target.model
    target.add(saf.GROUPS, {"Name": _GROUP, "Load group type": "Permanent", "Relation": "Standard"})
    members = {name: i for i, name in enumerate(model.members)}
    for case, loads in model.load_cases.items():
        # Other programs allow nothing else in a case of self-weight, and no factor on it.
        is_weight = len(loads) == 1 and isinstance(loads[0], SelfWeight) and loads[0].factor == 1
        kind = "Self weight" if is_weight else "Others"
        target.add(saf.CASES, {"Name": case, "Action type": "Permanent", "Load group": _GROUP, "Load type": kind})
        for position, load in enumerate(() if is_weight else loads):
            _Load(target, members, case, position).write(load)
    for name, factors in model.combinations.items():
        row: Cells = {"Name": name, "Category": "Not defined", "Type": "Linear"}
        for n, (case, factor) in enumerate(factors.items(), 1):
            term: list[float | str] = [target.converted(factor, units.PLAIN), 1, case]
            row |= {column.format(n): value for column, value in zip(saf.TERM, term, strict=True)}
        target.add(saf.COMBINATIONS, row)


class _Load:
    def __init__(self, target: Target, members: dict[str, int], case: str, position: int) -> None:
        self._target, self._members, self._case, self._position = target, members, case, position

    def write(self, load: Load) -> None:
        match load:
            case NodalLoad():
                self._point(load, {"Force action": "In node", "Reference node": load.node}, is_local=False)
            case PointLoad():
                place: Cells = {"Force action": "On beam", "Reference member": load.member, **_FROM_START}
                place |= {"Position x": self._fraction(load.member, load.at), "Repeat (n)": 1}
                self._point(load, place, load.axes == "local")
            case DistributedLoad():
                self._line(load)
            case SelfWeight():
                self._weight(load)
            case TemperatureLoad():
                self._heat(load)
            case Settlement():
                self._settlement(load)
            case _:
                self._refuse(f"is a {load.kind}")

    def _point(self, load: NodalLoad | PointLoad, place: Cells, is_local: bool) -> None:
        for key in FORCES:
            if (given := getattr(load, key)) is None:
                continue
            axis, sign = _IN_SAF_AXES[key[1]] if is_local else (key[1].upper(), 1)
            is_force = key.startswith("f")
            need, measure = (units.FORCE, saf.FORCE) if is_force else (units.MOMENT, saf.MOMENT)
            row: Cells = {"Direction": axis if is_force else f"M{axis.lower()}"}
            row["Value"] = Amount(sign * self._target.converted(given, need), measure)
            row["Coordinate system"] = "Local" if is_local else "Global"
            self._add(saf.FORCES if is_force else saf.MOMENTS, row | place, key[0].upper())

    def _line(self, load: DistributedLoad) -> None:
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

    def _weight(self, load: SelfWeight) -> None:
        members = self._target.structure.members
        factor = self._target.converted(load.factor, units.PLAIN)
        for name, w in zip(members.ids, (members.unit_weight * members.section["A"])[0].tolist(), strict=True):
            if not math.isnan(w):
                self._line(
                    DistributedLoad(kind="distributed", member=name, direction=self._target.model.up, w=-factor * w)
                )

    def _heat(self, load: TemperatureLoad) -> None:
        profiles = [
            self._profile(given or 0, units.TEMPERATURE)
            for given in (load.change, load.difference_y, load.difference_z)
        ]
        if any(len(set(profile)) > 1 for profile in profiles):
            self._refuse("is a temperature that varies along its member")
        mean, rise, across = (profile[0] for profile in profiles)
        row: Cells = {"Force action": "On beam", "Member": load.member}
        if rise or across:
            model = self._target.model
            if (section := model.members[load.member].section) and not model.sections[section].shape:
                self._refuse("is a temperature difference across a section without a shape")
            faces = (mean - across / 2, mean + across / 2, mean + rise / 2, mean - rise / 2)
            row["Variation"] = "Linear"
            row |= {face: Amount(value, saf.TEMPERATURE) for face, value in zip(saf.FACES, faces, strict=True)}
        else:
            row |= {"Variation": "Constant", "deltaT": Amount(mean, saf.TEMPERATURE)}
        self._add(saf.HEAT, row | _WHOLE, "LT")

    def _settlement(self, load: Settlement) -> None:
        support = self._target.model.supports[load.node]
        for dof, direction in saf.MOVEMENTS.items():
            if not (given := getattr(load, dof)):
                continue
            if not isinstance(support, str) and dof in support.springs:
                self._refuse("moves the foot of a spring")
            row: Cells = {"Point support": f"S{load.node}", "Direction": direction}
            if dof.startswith("u"):
                row["Translation value"] = Amount(self._target.converted(given, units.LENGTH), saf.SMALL_LENGTH)
            else:
                row["Rotation value"] = Amount(self._target.converted(given, units.RADIANS), saf.ROTATION)
            self._add(saf.SETTLEMENTS, row, "SD")

    def _profile(self, given: float | str | list[float | str], need: units.UnitKind) -> list[float]:
        return [self._target.converted(value, need) for value in (given if isinstance(given, list) else [given])]

    def _fraction(self, member: str, distance: float | str) -> Amount:
        """Relative positions hold whether a program measures between the nodes or between the offsets."""
        L = self._target.converted(self._target.structure.members.L[0, self._members[member]], units.LENGTH)
        return Amount(min(max(self._target.converted(distance, units.LENGTH) / L, 0.0), 1.0), saf.LENGTH)

    def _add(self, sheet: str, row: Cells, prefix: str) -> None:
        self._target.add(sheet, {"Load case": self._case} | row, prefix)

    def _refuse(self, what: str) -> None:
        self._target.refuse(f"a load in case '{self._case}'", what, "load_cases", self._case, self._position)
