"""The HTML of the flexibility methods: virtual work, the force method and moment-area."""

from collections.abc import Iterator, Mapping
from typing import cast

import numpy as np

from kingpost_engine.hand_methods.html.stiffness import force_labels
from kingpost_engine.markup import Html, formula, line, matrix, number_text, table, tag
from kingpost_schemas.steps import Causes, ForceMethodCase, ForceMethodWork, Steps, Vector, VirtualWorkCase

_Rows = list[list[str | float]]
_NEGLIGIBLE = 1e-12


def virtual_work(steps: Steps) -> Iterator[Html]:
    """Yield the HTML of each displacement that was found by virtual work."""
    for name, work in steps.get("virtual_work", {}).items():
        yield tag("h2", f"Virtual work: {name}")
        unit = "moment" if work["is_rotation"] else "force"
        yield tag("p", f"To find {work['description']}, apply a unit {unit} that works through it. The end forces are:")
        yield _end_force_table(steps, {"Under the unit load": work["end_forces"]})
        for case_name, case in work["cases"].items():
            yield tag("h3", f"Case {case_name}")
            if case["bars"]:
                rows: _Rows = [[bar, w["n"], w["N"], w["L_over_EA"], w["product"]] for bar, w in case["bars"].items()]
                rows.append(["Sum", "", "", "", sum(w["product"] for w in case["bars"].values())])
                yield table(["Bar", "n", "N", "L/EA", "n·N·L/EA"], rows)
            yield _work_table(case)
            yield tag("p", f"So {work['description']} is ", tag("b", number_text(case["total"])), ".")


def force_method(steps: Steps) -> Iterator[Html]:
    """Yield the HTML of the force method, if it was asked for: redundants, flexibility and each case."""
    if not (work := steps.get("force_method")):
        return
    yield tag("h2", "Force method")
    if not work["redundants"]:
        yield tag("p", "The structure is statically determinate, so it has no redundants.")
        return
    names = [f"X{i}" for i in range(1, len(work["redundants"]) + 1)]
    yield tag("p", "Releasing these redundants leaves a determinate primary structure:")
    yield tag("ul", *(tag("li", f"{x}: {r['description']}") for x, r in zip(names, work["redundants"], strict=True)))
    by_redundant = {member: np.transpose(forces) for member, forces in work["unit_end_forces"].items()}
    units = {f"{x} = 1": {member: forces[i] for member, forces in by_redundant.items()} for i, x in enumerate(names)}
    yield _end_force_table(steps, units)
    yield tag("p", "Column j of f holds the displacements at the releases when redundant j is 1.")
    flexibilities = [formula("f =", matrix(work["flexibility"], names))]
    if any(work["spring_flexibility"]):
        flexibilities.append(formula("f_springs =", matrix(np.diag(work["spring_flexibility"]))))
    yield line(*flexibilities)
    if work["rigid_states"]:
        yield tag("p", "Rigid members make f singular. What it leaves open is the limit of equal, unbounded EA.")
    for name, case in work["cases"].items():
        yield tag("h3", f"Case {name}")
        yield from _compatibility(work, case, names)
        text = "The final forces are those in the primary structure, plus X times those of the unit redundants:"
        yield tag("p", text)
        yield _end_force_table(steps, {"Primary": case["primary_end_forces"], "Final": case["end_forces"]})


def moment_area(steps: Steps) -> Iterator[Html]:
    """Yield the HTML of each deviation from a tangent that was found by moment-area."""
    for name, work in steps.get("moment_area", {}).items():
        yield tag("h2", f"Moment-area: {name}")
        yield tag(
            "p",
            f"The deviation of {work['description']}, {number_text(abs(work['distance']))} away. The area of the M/EI "
            "diagram gives the change of slope from the member's start towards its end, and its moment about the "
            "point gives the deviation. Signs follow the local axes of the member at the tangent, so the deviation "
            "is positive upward only if that member runs from left to right.",
        )
        for case_name, case in work["cases"].items():
            yield tag("h3", f"Case {case_name}")
            rows: _Rows = []
            for member, part in case["segments"].items():
                rows.append([member, part["area"], "–" if part["arm"] is None else part["arm"], part["moment"]])
            yield table(["Member", "Area of M/EI", "Arm", "Moment"], rows)
            slope, deviation = _as_dict(case["slope_causes"]), _as_dict(case["deviation_causes"])
            causes = [cause for cause in deviation if deviation[cause] or slope.get(cause)]
            rows = [[_cause_heading(cause), slope.get(cause, 0), deviation[cause]] for cause in causes]
            rows.append(["Sum", case["change_of_slope"], case["deviation"]])
            yield table(["Cause", "Change of slope", "Deviation from the tangent"], rows)


def _as_dict(causes: Causes) -> dict[str, float]:
    return cast(dict[str, float], causes)


def _cause_heading(cause: str) -> str:
    return cause.replace("_", " ").capitalize()


def _work_table(case: VirtualWorkCase) -> Html:
    """Return the work done in each member and support, with a column for each cause that contributes."""
    places = {f"Member {name}": _as_dict(row) for name, row in case["members"].items()}
    places |= {f"Support {name}": _as_dict(row) for name, row in case["supports"].items() if any(row.values())}
    places["Sum"] = _as_dict(case["causes"]) | {"total": case["total"]}
    scale = max(abs(part) for row in places.values() for part in row.values())
    causes = [c for c in case["causes"] if any(abs(row.get(c, 0)) > _NEGLIGIBLE * scale for row in places.values())]
    keys = [*causes, "total"]
    rows = [[name, *(number_text(row[k], scale) if k in row else "" for k in keys)] for name, row in places.items()]
    return table(["Work done in", *map(_cause_heading, keys)], rows)


def _compatibility(work: ForceMethodWork, case: ForceMethodCase, names: list[str]) -> Iterator[Html]:
    causes = {_cause_heading(cause): parts for cause, parts in case["causes"].items() if any(parts)}
    columns = zip(names, *causes.values(), case["primary_displacements"], strict=True)
    yield table(["Primary displacement at", *causes, "Total"], columns)
    f = np.array(work["flexibility"]) + np.diag(work["spring_flexibility"])
    yield tag("p", "The redundants must bring each release to its prescribed movement:")
    yield line(
        formula(matrix(case["primary_displacements"]), "+", matrix(f), "X =", matrix(case["prescribed"])),
        formula("X =", matrix(case["X"], names)),
    )


def _end_force_table(steps: Steps, columns: Mapping[str, Mapping[str, Vector]]) -> Html:
    """Return a table of end forces in local axes, given each column's forces by member.

    It has a row for each bar, and one for each end force of the other members that is not zero in every column.
    """
    rows: _Rows = []
    scales = [max(abs(force) for forces in column.values() for force in forces) for column in columns.values()]
    for name, member in steps["members"].items():
        is_bar = len(member["local_dofs"]) == 2
        labels = {1: "axial"} if is_bar else dict(enumerate(force_labels(member)))
        for i, label in labels.items():
            figures = [number_text(column[name][i], s) for column, s in zip(columns.values(), scales, strict=True)]
            if is_bar or set(figures) != {"0"}:
                rows.append([name, label, *figures])
    return table(["Member", "Force", *columns], rows)
