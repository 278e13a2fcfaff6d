"""Virtual work, the force method and moment-area, written out."""

from collections.abc import Iterator, Mapping
from typing import cast

import numpy as np

from kingpost_engine.hand_methods.html.stiffness import force_labels
from kingpost_engine.markup import Html, figure, formula, line, matrix, table, tag
from kingpost_schemas.steps import Causes, ForceMethodCase, ForceMethodWork, Steps, Vector, VirtualWorkCase

_NEGLIGIBLE = 1e-12


def virtual_work(steps: Steps) -> Iterator[Html]:
    for name, work in steps.get("virtual_work", {}).items():
        yield tag("h2", f"Virtual work: {name}")
        unit = "moment" if work["is_rotation"] else "force"
        yield tag(
            "p",
            f"To find {work['description']}, apply a unit {unit} that works through it. The end forces are:",
        )
        yield _force_table(steps, {"Under the unit load": work["end_forces"]})
        for case_name, case in work["cases"].items():
            yield tag("h3", f"Case {case_name}")
            if case["bars"]:
                rows = (
                    [bar, row["n"], row["N"], row["L_over_EA"], row["product"]] for bar, row in case["bars"].items()
                )
                total = ["Sum", "", "", "", sum(row["product"] for row in case["bars"].values())]
                yield table(["Bar", "n", "N", "L/EA", "n·N·L/EA"], cast(list[list[str | float]], [*rows, total]))
            yield _work_table(case)
            yield tag("p", f"So {work['description']} is ", tag("b", figure(case["total"])), ".")


def force_method(steps: Steps) -> Iterator[Html]:
    if not (work := steps.get("force_method")):
        return
    yield tag("h2", "Force method")
    if not work["redundants"]:
        yield tag("p", "The structure is statically determinate, so it has no redundants.")
        return
    names = [f"X{i}" for i in range(1, len(work["redundants"]) + 1)]
    yield tag("p", "Releasing these redundants leaves a determinate primary structure:")
    yield tag("ul", *(tag("li", f"{x}: {r['description']}") for x, r in zip(names, work["redundants"], strict=True)))
    units = {
        f"{x} = 1": {member: [row[i] for row in rows] for member, rows in work["unit_end_forces"].items()}
        for i, x in enumerate(names)
    }
    yield _force_table(steps, units)
    yield tag("p", "Column j of f holds the displacements at the releases when redundant j is 1.")
    springs = formula("f_springs =", matrix(np.diag(work["spring_flexibility"])))
    yield line(
        formula("f =", matrix(work["flexibility"], names)), springs if any(work["spring_flexibility"]) else Html()
    )
    if work["rigid_states"]:
        yield tag("p", "Rigid members make f singular. What it leaves open is the limit of equal, unbounded EA.")
    for name, case in work["cases"].items():
        yield tag("h3", f"Case {name}")
        yield from _compatibility(work, case, names)
        yield tag(
            "p", "The final forces are those in the primary structure, plus X times those of the unit redundants:"
        )
        yield _force_table(steps, {"Primary": case["primary_end_forces"], "Final": case["end_forces"]})


def moment_area(steps: Steps) -> Iterator[Html]:
    for name, work in steps.get("moment_area", {}).items():
        yield tag("h2", f"Moment-area: {name}")
        yield tag(
            "p",
            f"The deviation of {work['description']}, {figure(abs(work['distance']))} away. The area of the M/EI "
            "diagram gives the change of slope from the member's start towards its end, and its moment about the "
            "point gives the deviation. Signs follow the local axes of the member at the tangent, so the deviation "
            "is positive upward only if that member runs from left to right.",
        )
        for case_name, case in work["cases"].items():
            yield tag("h3", f"Case {case_name}")
            yield table(
                ["Member", "Area of M/EI", "Arm", "Moment"],
                (
                    [m, s["area"], "–" if s["arm"] is None else s["arm"], s["moment"]]
                    for m, s in case["segments"].items()
                ),
            )
            slope, deviation = _numbers(case["slope_causes"]), _numbers(case["deviation_causes"])
            rows: list[list[str | float]] = [
                [_title(cause), slope.get(cause, 0), part]
                for cause, part in deviation.items()
                if part or slope.get(cause)
            ]
            total: list[str | float] = ["Sum", case["change_of_slope"], case["deviation"]]
            yield table(["Cause", "Change of slope", "Deviation from the tangent"], [*rows, total])


def _numbers(causes: Causes) -> dict[str, float]:
    return cast(dict[str, float], causes)


def _title(cause: str) -> str:
    return cause.replace("_", " ").capitalize()


def _work_table(case: VirtualWorkCase) -> Html:
    places = {f"Member {name}": _numbers(row) for name, row in case["members"].items()}
    places |= {f"Support {name}": _numbers(row) for name, row in case["supports"].items() if any(row.values())}
    places["Sum"] = _numbers(case["causes"]) | {"total": case["total"]}
    scale = max(abs(part) for row in places.values() for part in row.values())
    causes = [c for c in case["causes"] if any(abs(row.get(c, 0)) > _NEGLIGIBLE * scale for row in places.values())]
    return table(
        ["Work done in", *map(_title, causes), "Total"],
        (
            [name, *(figure(row[c], scale) if c in row else "" for c in [*causes, "total"])]
            for name, row in places.items()
        ),
    )


def _compatibility(work: ForceMethodWork, case: ForceMethodCase, names: list[str]) -> Iterator[Html]:
    causes = {_title(cause): parts for cause, parts in case["causes"].items() if any(parts)}
    columns = zip(names, *causes.values(), case["primary_displacements"], strict=True)
    yield table(["Primary displacement at", *causes, "Total"], columns)
    f = np.array(work["flexibility"]) + np.diag(work["spring_flexibility"])
    yield tag("p", "The redundants must bring each release to its prescribed movement:")
    yield line(
        formula(matrix(case["primary_displacements"]), "+", matrix(f), "X =", matrix(case["prescribed"])),
        formula("X =", matrix(case["X"], names)),
    )


def _force_table(steps: Steps, columns: Mapping[str, Mapping[str, Vector]]) -> Html:
    """A row for each bar, and for each end force of the other members that is not always zero."""
    rows: list[list[str | float]] = []
    scales = [max(abs(force) for forces in column.values() for force in forces) for column in columns.values()]
    for name, member in steps["members"].items():
        labels = force_labels(member)
        for i, label in [(1, "axial")] if len(labels) == 2 else enumerate(labels):
            figures = [figure(column[name][i], s) for column, s in zip(columns.values(), scales, strict=True)]
            if label == "axial" or set(figures) != {"0"}:
                rows.append([name, label, *figures])
    return table(["Member", "Force", *columns], rows)
