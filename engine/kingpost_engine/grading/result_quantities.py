"""Inference of what quantity stands at each place in a result, and of which way it is positive."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from kingpost_engine.arrays import Floats
from kingpost_engine.grading import quantity_kinds as kinds
from kingpost_engine.grading.quantity_kinds import Kind, Quantity, Sense
from kingpost_engine.notation.dimensions import Dimension
from kingpost_engine.results.dimensions import dimension_at
from kingpost_schemas.result_description import DISPLACEMENT, find_measure

_TOLERANCE = 1e-9
"""How near a direction cosine must be to 1 or 0 for two axes to count as parallel or square."""


class ResultQuantities:
    """The quantities in one model's result. `axes_of` returns a member's (3, 3) local axes, as rows in global axes."""

    def __init__(self, model: Mapping[str, Any], result: Mapping[str, Any], axes_of: Callable[[str], Floats]) -> None:
        self._model, self._steps, self._axes_of = model, result.get("steps", {}), axes_of
        self._up = "xyz".index(model.get("up", "y"))
        self._cached_freedoms = cache(self.freedoms)
        self._senses: dict[str, Sense] = {"ux": "right", "uy": "up", "rz": "counterclockwise"}
        if len(next(iter(model["nodes"].values()))) == 3:  # In space, only "up" does not depend on the viewpoint.
            self._senses = {"u" + model.get("up", "y"): "up"}

    def of(self, keys: Sequence[str]) -> Quantity:
        """Return the kind and the positive direction of the number at these keys of the result."""
        match keys:
            case ["cases" | "envelopes", _, "displacements", _, dof, *_]:
                return self._movement(dof)
            case ["cases" | "envelopes", _, "reactions" | "constraint_forces", _, force, *_] if force != "local":
                return self._force(_dof_of(force))
            case ["cases" | "envelopes", _, "reactions", _, "local", force, *_]:
                return Quantity(_kind_of(force))
            case ["cases" | "envelopes", _, "members", member, *rest]:
                return self._of_member(member, rest)
            case ["steps", *rest]:
                return self._of_steps(rest)
            case ["modal", "frequencies", *_]:
                return Quantity(Kind(role="frequency"))
            case ["cases", _, "summary", name, "value"]:
                return Quantity(_kind_of(name))
            case ["cases", _, "summary", _, "sign"]:
                return Quantity(kinds.COUNT)
        return Quantity(_kind_at(keys))

    def _movement(self, dof: str, sign: int = 1) -> Quantity:
        return Quantity(_kind_of(dof), self._senses.get(dof, ""), sign)

    def _force(self, dof: str, sign: int = 1) -> Quantity:
        return Quantity(_force_along(dof), self._senses.get(dof, ""), sign)

    def _in_local_axes(self, member: str, dof: str, kind: Kind) -> Quantity:
        """Describe a quantity in a member's axes. Its direction has a word only if it lies along a global axis."""
        if dof == "rz":
            return Quantity(kind, self._senses.get(dof, ""))
        if dof.startswith("u"):
            for name, cosine in zip("xyz", self._axes_of(member)["xyz".index(dof[1])], strict=True):
                if abs(cosine) > 1 - _TOLERANCE:
                    return Quantity(kind, self._senses.get("u" + name, ""), round(cosine))
        return Quantity(kind)

    def _end_force(self, member: str, end: str, dof: str) -> Quantity:
        if dof == "ux":
            return Quantity(kinds.FORCE, "tension", -1 if end == "start" else 1)
        return self._in_local_axes(member, dof, _force_along(dof))

    def _of_diagram(self, member: str, name: str) -> Quantity:
        """Describe a quantity of a member's diagram, such as `N`, `Mz` or `uy`."""
        kind = _kind_of(name)
        if kind == kinds.TRANSLATION:
            return self._in_local_axes(member, name, kind)
        # A positive moment sags only where local y points upward.
        if name == "Mz" and abs(rise := self._axes_of(member)[1, self._up]) > _TOLERANCE:
            return Quantity(kind, "sagging", 1 if rise > 0 else -1)
        return Quantity(kind, "tension" if name == "N" or kind == kinds.STRESS else "")

    def _of_member(self, member: str, keys: Sequence[str]) -> Quantity:
        match keys:
            case ["axial", *_]:
                dof = _by_id(self._model["members"], member).get("dof") or ""
                return Quantity(kinds.MOMENT) if dof.startswith("r") else Quantity(kinds.FORCE, "tension")
            case ["start" | "end" as end, force, *_]:
                return self._end_force(member, end, _dof_of(force))
            case ["rotations", _, dof, *_]:
                return self._movement(dof)
            case ["extremes", _, _, "x"]:
                return Quantity(kinds.POSITION)
            case ["diagram" | "extremes", name, *_] | [name, *_]:
                return self._of_diagram(member, name)
        return Quantity(kinds.PLAIN)

    def freedoms(self, keys: Sequence[str]) -> list[tuple[str, str, int]]:
        """Return the node, freedom and sign of each row of a vector or matrix of the stiffness method.

        keys: its place under `/steps`. A row in a member's local axes has "start" or "end" for its node.
        """
        numbered = self._steps["freedoms"]
        match keys:
            case ["constrained", "K"] | ["cases", _, "constrained", "F" | "u"]:
                entry = self._steps["constrained"]
                return [(node, dof, sign) for (node, dof), sign in zip(entry["dofs"], entry["signs"], strict=True)]
            case ["members", member, "k_global"] | ["cases", _, "members", member, "fixed_end_global" | "u_global"]:
                entry = self._steps["members"][member]
                places = zip(entry["dofs"], entry["code_numbers"], strict=True)
                return [(node, dof, numbered[code - 1]["sign"] if code else 1) for (node, dof), code in places]
            case ["members", member, _] | ["cases", _, "members", member, _]:
                return [(end, dof, 1) for end, dof in self._steps["members"][member]["local_dofs"]]
            case ["K_all"] | ["cases", _, "nodal_loads" | "fixed_end_forces"]:
                free_flags = {True, False}
            case ["K_ss"] | ["cases", _, "u_supported" | "reactions"]:
                free_flags = {False}
            case _:
                free_flags = {True}
        return [(row["node"], row["dof"], row["sign"]) for row in numbered if row["free"] in free_flags]

    def _of_steps(self, keys: Sequence[str]) -> Quantity:
        def row(place: Sequence[str], index: str) -> tuple[str, str, int]:
            return self._cached_freedoms(tuple(place))[int(index)]

        match keys:
            case ["indeterminacy" | "freedoms", *_] | ["members", _, "code_numbers", _] | ["constrained", "signs", _]:
                return Quantity(kinds.COUNT)
            case ["virtual_work", name, *rest]:
                return self._of_virtual_work(name, rest)
            case ["force_method", *rest]:
                return self._of_force_method(rest)
            case ["moment_area", _, "cases", _, "segments", _, "arm"] | ["moment_area", _, "distance"]:
                return Quantity(kinds.POSITION)
            case ["members", _, "L"]:
                return Quantity(kinds.POSITION)
            case ["moment_area", _, "cases", _, "change_of_slope" | "slope_causes", *_] | ["moment_area", *_, "area"]:
                return Quantity(kinds.ROTATION)
            case ["moment_area", *_]:
                return Quantity(kinds.TRANSLATION)
            case ["members", _, "cosines", _]:
                return Quantity(kinds.PLAIN)
            case ["cases", _, "members", _, "u_local", i]:
                return Quantity(_kind_of(row(keys[:-1], i)[1]))
            case ["cases", _, "members", member, name, i] if not name.endswith("global"):
                return self._end_force(member, *row(keys[:-1], i)[:2])
            case ["cases", *_, name, i]:
                _, dof, sign = row(keys[:-1], i)
                return self._movement(dof, sign) if name.startswith("u") else self._force(dof, sign)
            case [*owner, name, i, j]:
                columns = {"K_fs": "K_ss", "T": "k_global", "Gamma": "K"}.get(name, name)
                of_row = row(keys[:-2], i)[1]
                numerator = _kind_of(of_row) if name in ("T", "Gamma") else _force_along(of_row)
                return Quantity(numerator.per(_kind_of(row([*owner, columns], j)[1])))
        return Quantity(kinds.PLAIN)

    def _of_virtual_work(self, name: str, keys: Sequence[str]) -> Quantity:
        unit_load = kinds.MOMENT if self._steps["virtual_work"][name]["is_rotation"] else kinds.FORCE
        match keys:
            case ["end_forces", member, i]:
                return Quantity(self._end_force_at(member, i).kind.per(unit_load))
            case ["reactions", _, force]:
                return Quantity(_kind_of(force).per(unit_load))
            case ["cases", _, "bars", _, "n" | "N" as column]:
                return Quantity(kinds.FORCE if column == "N" else kinds.FORCE.per(unit_load), "tension")
            case ["cases", _, "bars", _, "L_over_EA"]:
                return Quantity(kinds.TRANSLATION.per(kinds.FORCE))
        asked = _by_id(self._model["output"]["steps"]["virtual_work"], name)
        return self._movement(asked["dof"], asked.get("sign", 1)) if asked.get("dof") else Quantity(kinds.TRANSLATION)

    def _of_force_method(self, keys: Sequence[str]) -> Quantity:
        def redundant(index: str) -> Quantity:
            entry = self._steps["force_method"]["redundants"][int(index)]
            force = entry["force"]
            if force == "axial":
                return self._of_member(entry["member"], ["axial"])._replace(sign=entry["sign"])
            if "end" in entry:
                quantity = self._end_force(entry["member"], entry["end"], _dof_of(force))
                return quantity._replace(sign=quantity.sign * entry["sign"])
            support = _by_id(self._model["supports"], entry["node"])
            is_inclined = isinstance(support, Mapping) and (support.get("angle") or support.get("axes"))
            return Quantity(_kind_of(force)) if is_inclined else self._force(_dof_of(force), entry["sign"])

        def displacement_at(index: str) -> Quantity:
            kind, sense, sign = redundant(index)
            movement = kinds.ROTATION if kind == kinds.MOMENT else kinds.TRANSLATION
            return Quantity(movement, "" if sense == "tension" else sense, sign)

        match keys:
            case ["flexibility", i, j]:
                return Quantity(displacement_at(i).kind.per(redundant(j).kind))
            case ["spring_flexibility", i]:
                return Quantity(displacement_at(i).kind.per(redundant(i).kind))
            case ["unit_end_forces", member, i, j]:
                return Quantity(self._end_force_at(member, i).kind.per(redundant(j).kind))
            case ["cases", _, "X", i]:
                return redundant(i)
            case ["cases", _, "end_forces" | "primary_end_forces", member, i]:
                return self._end_force_at(member, i)
            case ["cases", *_, i]:
                return displacement_at(i)
        return Quantity(kinds.COUNT)

    def _end_force_at(self, member: str, index: str) -> Quantity:
        return self._end_force(member, *self._steps["members"][member]["local_dofs"][int(index)])


def _by_id(parts: Mapping[Any, Any], name: str) -> Any:
    """Look up a part of a model as it was written, where an id may be a number and not text."""
    return next((part for key, part in parts.items() if str(key) == name), {})


def _dof_of(force: str) -> str:
    """Return the freedom that a force works through: "uy" for "fy", and "rz" for "mz"."""
    return {"f": "u", "m": "r"}[force[0]] + force[1]


def _force_along(dof: str) -> Kind:
    return kinds.MOMENT if dof.startswith("r") else kinds.FORCE


@cache
def _kind_of(name: str) -> Kind:
    """Return the kind of the quantity that a result has under this key, such as "uy" or "Mz"."""
    return kinds.TRANSLATION if find_measure([name]) is DISPLACEMENT else _kind_at([name])


def _kind_at(keys: Sequence[str]) -> Kind:
    dimension = dimension_at(keys)
    return Kind(dimension) if isinstance(dimension, Dimension) else kinds.ROTATION
