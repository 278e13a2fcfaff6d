"""Infers from a place in a result what kind of quantity stands there, and which way is positive."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from kingpost_engine.arrays import Floats
from kingpost_engine.grading.kinds import (
    COUNT,
    FORCE,
    MOMENT,
    PLAIN,
    POSITION,
    ROTATION,
    STRESS,
    TRANSLATION,
    Kind,
    Meaning,
    Sense,
)
from kingpost_engine.notation.dimensions import LENGTH, Dimension
from kingpost_engine.results.dimensions import dimension_at

_SQUARE = 1e-9


class Meanings:
    """Of the numbers in the result of one model. `axes_of` gives a member's local axes as rows."""

    def __init__(self, model: Mapping[str, Any], result: Mapping[str, Any], axes_of: Callable[[str], Floats]) -> None:
        self._model, self._steps, self._axes_of = model, result.get("steps", {}), axes_of
        self._up = "xyz".index(model.get("up", "y"))
        self._rows: dict[tuple[str, ...], list[tuple[str, str, int]]] = {}
        dimension = len(next(iter(model["nodes"].values())))
        self._senses: dict[str, Sense] = {"ux": "right", "uy": "up", "rz": "counterclockwise"}
        if dimension == 3:
            self._senses = {"u" + model.get("up", "y"): "up"}

    def of(self, keys: Sequence[str]) -> Meaning:
        match keys:
            case ["cases" | "envelopes", _, "displacements", _, dof, *_]:
                return self._movement(dof)
            case ["cases" | "envelopes", _, "reactions" | "constraint_forces", _, force, *_] if force != "local":
                return self._force(_dof_of(force))
            case ["cases" | "envelopes", _, "reactions", _, "local", force, *_]:
                return Meaning(_named(force))
            case ["cases" | "envelopes", _, "members", member, *rest]:
                return self._of_member(member, rest)
            case ["steps", *rest]:
                return self._of_steps(rest)
            case ["modal", "frequencies", *_]:
                return Meaning(Kind(role="frequency"))
            case ["cases", _, "summary", name, "value"]:
                return Meaning(_named(name))
            case ["cases", _, "summary", _, "sign"]:
                return Meaning(COUNT)
        need = dimension_at(keys)
        return Meaning(Kind(need) if isinstance(need, Dimension) else ROTATION)

    def _movement(self, dof: str, sign: int = 1) -> Meaning:
        return Meaning(_named(dof), self._senses.get(dof, ""), sign)

    def _force(self, dof: str, sign: int = 1) -> Meaning:
        return Meaning(_force_along(dof), self._senses.get(dof, ""), sign)

    def _local(self, member: str, dof: str, kind: Kind) -> Meaning:
        """A member's own direction has a word if it is the same as a global one, or its opposite."""
        if dof == "rz":
            return Meaning(kind, self._senses.get(dof, ""))
        if dof.startswith("u"):
            for name, cosine in zip("xyz", self._axes_of(member)["xyz".index(dof[1])], strict=True):
                if abs(cosine) > 1 - _SQUARE:
                    return Meaning(kind, self._senses.get("u" + name, ""), round(cosine))
        return Meaning(kind)

    def _end_force(self, member: str, end: str, dof: str) -> Meaning:
        if dof == "ux":
            return Meaning(FORCE, "tension", -1 if end == "start" else 1)
        return self._local(member, dof, _force_along(dof))

    def _along(self, member: str, name: str) -> Meaning:
        kind = _named(name)
        if kind == TRANSLATION:
            return self._local(member, name, kind)
        # A positive moment sags only where local y points upward.
        if name == "Mz" and abs(rise := self._axes_of(member)[1, self._up]) > _SQUARE:
            return Meaning(kind, "sagging", 1 if rise > 0 else -1)
        return Meaning(kind, "tension" if name == "N" or kind == STRESS else "")

    def _of_member(self, member: str, keys: Sequence[str]) -> Meaning:
        match keys:
            case ["axial", *_]:
                dof = next((part.get("dof") for key, part in self._model["members"].items() if str(key) == member), "")
                return Meaning(MOMENT) if (dof or "").startswith("r") else Meaning(FORCE, "tension")
            case ["start" | "end" as end, force, *_]:
                return self._end_force(member, end, _dof_of(force))
            case ["rotations", _, dof, *_]:
                return self._movement(dof)
            case ["extremes", _, _, "x"]:
                return Meaning(POSITION)
            case ["diagram" | "extremes", name, *_] | [name, *_]:
                return self._along(member, name)
        return Meaning(PLAIN)

    def freedoms(self, keys: Sequence[str]) -> list[tuple[str, str, int]]:
        """The node, freedom and sign of each row of a vector or matrix of the stiffness method, under `/steps`."""
        numbered = self._steps["freedoms"]
        match keys:
            case ["constrained", "K"] | ["cases", _, "constrained", "F" | "u"]:
                own = self._steps["constrained"]
                return [(node, dof, sign) for (node, dof), sign in zip(own["dofs"], own["signs"], strict=True)]
            case ["members", member, "k_global"] | ["cases", _, "members", member, "fixed_end_global" | "u_global"]:
                own = self._steps["members"][member]
                places = zip(own["dofs"], own["code_numbers"], strict=True)
                return [(node, dof, numbered[code - 1]["sign"] if code else 1) for (node, dof), code in places]
            case ["members", member, _] | ["cases", _, "members", member, _]:
                return [(end, dof, 1) for end, dof in self._steps["members"][member]["local_dofs"]]
            case ["K_all"] | ["cases", _, "nodal_loads" | "fixed_end_forces"]:
                states = {True, False}
            case ["K_ss"] | ["cases", _, "u_supported" | "reactions"]:
                states = {False}
            case _:
                states = {True}
        return [(row["node"], row["dof"], row["sign"]) for row in numbered if row["free"] in states]

    def _of_steps(self, keys: Sequence[str]) -> Meaning:
        def row(place: Sequence[str], index: str) -> tuple[str, str, int]:
            if (known := tuple(place)) not in self._rows:
                self._rows[known] = self.freedoms(place)
            return self._rows[known][int(index)]

        match keys:
            case ["indeterminacy" | "freedoms", *_] | ["members", _, "code_numbers", _] | ["constrained", "signs", _]:
                return Meaning(COUNT)
            case ["virtual_work", name, *rest]:
                return self._of_virtual_work(name, rest)
            case ["force_method", *rest]:
                return self._of_force_method(rest)
            case (
                ["moment_area", _, "cases", _, "segments", _, "arm"]
                | ["moment_area", _, "distance"]
                | ["members", _, "L"]
            ):
                return Meaning(POSITION)
            case ["moment_area", _, "cases", _, "change_of_slope" | "slope_causes", *_] | ["moment_area", *_, "area"]:
                return Meaning(ROTATION)
            case ["moment_area", *_]:
                return Meaning(TRANSLATION)
            case ["members", _, "cosines", _]:
                return Meaning(PLAIN)
            case ["cases", _, "members", _, "u_local", i]:
                return Meaning(_named(row(keys[:-1], i)[1]))
            case ["cases", _, "members", member, name, i] if not name.endswith("global"):
                return self._end_force(member, *row(keys[:-1], i)[:2])
            case ["cases", *_, name, i]:
                return (self._movement if name.startswith("u") else self._force)(*row(keys[:-1], i)[1:])
            case [*owner, name, i, j]:
                columns = {"K_fs": "K_ss", "T": "k_global", "Gamma": "K"}.get(name, name)
                of_row = row(keys[:-2], i)[1]
                above = _named(of_row) if name in ("T", "Gamma") else _force_along(of_row)
                return Meaning(above.per(_named(row([*owner, columns], j)[1])))
        return Meaning(PLAIN)

    def _of_virtual_work(self, name: str, keys: Sequence[str]) -> Meaning:
        turns = self._steps["virtual_work"][name]["is_rotation"]
        unit_load = MOMENT if turns else FORCE
        match keys:
            case ["end_forces", member, i]:
                return Meaning(self._end_force_at(member, i).kind.per(unit_load))
            case ["reactions", _, force]:
                return Meaning(_named(force).per(unit_load))
            case ["cases", _, "bars", _, "n" | "N" as column]:
                return Meaning(FORCE if column == "N" else FORCE.per(unit_load), "tension")
            case ["cases", _, "bars", _, "L_over_EA"]:
                return Meaning(TRANSLATION.per(FORCE))
        asked = next(part for key, part in self._model["output"]["steps"]["virtual_work"].items() if str(key) == name)
        return self._movement(asked["dof"], asked.get("sign", 1)) if asked.get("dof") else Meaning(TRANSLATION)

    def _of_force_method(self, keys: Sequence[str]) -> Meaning:
        def redundant(index: str) -> Meaning:
            own = self._steps["force_method"]["redundants"][int(index)]
            if own["force"] == "axial":
                return self._of_member(own["member"], ["axial"])._replace(sign=own["sign"])
            if "end" in own:
                meaning = self._end_force(own["member"], own["end"], _dof_of(own["force"]))
                return meaning._replace(sign=meaning.sign * own["sign"])
            support = next(part for key, part in self._model["supports"].items() if str(key) == own["node"])
            is_inclined = isinstance(support, Mapping) and (support.get("angle") or support.get("axes"))
            return Meaning(_named(own["force"])) if is_inclined else self._force(_dof_of(own["force"]), own["sign"])

        def gap(index: str) -> Meaning:
            kind, sense, sign = redundant(index)
            return Meaning(ROTATION if kind == MOMENT else TRANSLATION, "" if sense == "tension" else sense, sign)

        match keys:
            case ["flexibility", i, j]:
                return Meaning(gap(i).kind.per(redundant(j).kind))
            case ["spring_flexibility", i]:
                return Meaning(gap(i).kind.per(redundant(i).kind))
            case ["unit_end_forces", member, i, j]:
                return Meaning(self._end_force_at(member, i).kind.per(redundant(j).kind))
            case ["cases", _, "X", i]:
                return redundant(i)
            case ["cases", _, "end_forces" | "primary_end_forces", member, i]:
                return self._end_force_at(member, i)
            case ["cases", *_, i]:
                return gap(i)
        return Meaning(COUNT)

    def _end_force_at(self, member: str, index: str) -> Meaning:
        return self._end_force(member, *self._steps["members"][member]["local_dofs"][int(index)])


def _dof_of(force: str) -> str:
    return {"f": "u", "m": "r"}[force[0]] + force[1]


def _force_along(dof: str) -> Kind:
    return MOMENT if dof.startswith("r") else FORCE


def _named(name: str) -> Kind:
    need = dimension_at([name])
    if not isinstance(need, Dimension):
        return ROTATION
    return TRANSLATION if need == LENGTH and name != "x" else Kind(need)
