"""The stiffness method, written out."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from kingpost_engine.markup import Html, figure, formula, line, matrix, number, table, tag
from kingpost_schemas.steps import Label, MemberMatrices, MemberRecovery, Steps, StiffnessCase
from kingpost_schemas.values import DOFS, FORCES


def stiffness_method(steps: Steps) -> Iterator[Html]:
    yield tag("h2", "Stiffness method")
    yield from _freedoms(steps)
    yield tag("h3", "Members")
    for name, member in steps["members"].items():
        yield from _member(name, member)
    yield from _assembly(steps)
    for name, case in steps["cases"].items():
        yield tag("h3", f"Case {name}")
        yield from _solution(steps, case)
        yield tag("h4", "Member forces")
        yield tag("p", "On each member's ends, in its own axes.")
        scale = max(abs(v) for work in case["members"].values() for v in work["end_forces"] + work["fixed_end_local"])
        for member_name, recovery in case["members"].items():
            yield from _recovery(member_name, steps["members"][member_name], recovery, scale)


def force_labels(member: MemberMatrices) -> list[str]:
    forces: dict[str, str] = dict(zip(DOFS, FORCES, strict=True))
    return [f"{end} {forces[dof]}" for end, dof in member["local_dofs"]]


def _labels(dofs: Sequence[Label]) -> list[str]:
    return [" ".join(label) for label in dofs]


def _numbers(steps: Steps, free: bool) -> list[str]:
    return [str(freedom["number"]) for freedom in steps["freedoms"] if freedom["free"] == free]


def _codes(member: MemberMatrices) -> list[str]:
    return [str(code or "–") for code in member["code_numbers"]]


def _freedoms(steps: Steps) -> Iterator[Html]:
    counts, freedoms = steps["indeterminacy"], steps["freedoms"]
    static = f"indeterminate to degree {counts['static']}" if counts["static"] else "determinate"
    yield tag("h3", "Indeterminacy and freedoms")
    yield tag(
        "p",
        f"With {counts['unknown_forces']} unknown forces and {counts['equations']} equations of equilibrium, the "
        f"structure is statically {static}. It is kinematically indeterminate to degree {counts['kinematic']}.",
    )
    yield table(
        ["Number", "Node", "Positive direction", "State"],
        (
            [str(f["number"]), f["node"], "−" * (f["sign"] < 0) + f["dof"], "free" if f["free"] else "supported"]
            for f in freedoms
        ),
    )


def _member(name: str, member: MemberMatrices) -> Iterator[Html]:
    yield tag("h4", f"Member {name}, from {member['dofs'][0][0]} to {member['dofs'][-1][0]}")
    geometry = ""
    if "L" in member:
        cosines = ", ".join(figure(cosine, 1) for cosine in member["cosines"])
        geometry = f"Length {figure(member['L'])}; direction cosines {cosines}. "
    yield tag("p", f"{geometry}Code numbers {', '.join(_codes(member))}.")
    yield line(
        formula("k =", matrix(member["k_local"], _labels(member["local_dofs"]))),
        formula("T =", matrix(member["T"])),
        formula("T^T k T =", matrix(member["k_global"], _codes(member))),
    )


def _assembly(steps: Steps) -> Iterator[Html]:
    freedoms = steps["freedoms"]
    splits = [b["number"] - 1 for a, b in pairwise(freedoms) if a["free"] != b["free"]]
    yield tag("h3", "Assembly")
    yield tag(
        "p",
        "Each member's matrix, and any support spring, is added at its code numbers. Dashed lines part the free "
        "freedoms (f) from the supported ones (s).",
    )
    yield line(formula("K =", matrix(steps["K_all"], [str(f["number"]) for f in freedoms], splits)))
    yield line(formula("K_ff =", matrix(steps["K"], _numbers(steps, True))))
    if constrained := steps.get("constrained"):
        kept = [
            f"{node} {'−' * (s < 0)}{dof}"
            for (node, dof), s in zip(constrained["dofs"], constrained["signs"], strict=True)
        ]
        yield tag("h3", "Constraints")
        yield tag("p", f"The free freedoms follow from the independent ones: {', '.join(kept) or 'there are none'}.")
        yield line(
            formula("u_f = Γ ū + u_0"),
            formula("Γ =", matrix(constrained["Gamma"], _numbers(steps, True))),
            formula("K̄ = Γ^T K_ff Γ =", matrix(constrained["K"], kept)),
        )


def _solution(steps: Steps, case: StiffnessCase) -> Iterator[Html]:
    free, supported = _numbers(steps, True), _numbers(steps, False)
    if loaded := {name: work for name, work in case["members"].items() if any(work["fixed_end_local"])}:
        yield tag("h4", "Fixed-end forces")
        for name, work in loaded.items():
            member = steps["members"][name]
            yield line(
                tag("span", f"Member {name}:"),
                formula("p_0 =", matrix(work["fixed_end_local"], force_labels(member))),
                formula("T^T p_0 =", matrix(work["fixed_end_global"], _codes(member))),
            )
    yield tag("h4", "Load vector")
    yield tag("p", "The nodal loads, less the assembled fixed-end forces, plus the forces from any settlement.")
    nodal, fixed_end = (
        [vector[int(n) - 1] for n in free] for vector in (case["nodal_loads"], case["fixed_end_forces"])
    )
    terms = [matrix(nodal), "−", matrix(fixed_end), "+", matrix(case["settlement_forces"])]
    yield line(formula("F =", *terms, "=", matrix(case["F"], free)))
    yield tag("h4", "Solution")
    if own := case.get("constrained"):
        yield line(
            formula("u_0 =", matrix(own["u0"], free)),
            formula("F̄ = Γ^T F − Γ^T K_ff u_0 =", matrix(own["F"])),
            formula("ū = K̄^−1 F̄ =", matrix(own["u"])),
        )
    yield line(
        formula("u_f = Γ ū + u_0 =" if own else "u_f = K_ff^−1 F =", matrix(case["u"], free)),
        formula("u_s =", matrix(case["u_supported"], supported)),
        formula("R_s =", matrix(case["reactions"], supported)),
    )


def _recovery(name: str, member: MemberMatrices, work: MemberRecovery, scale: float) -> Iterator[Html]:
    symbols, terms = "p = k T u", [matrix(work["from_displacements"], scale=scale)]
    if any(work["fixed_end_local"]):
        symbols, terms = symbols + " + p_0", [*terms, Html("<mo>+</mo>"), matrix(work["fixed_end_local"])]
    if "from_rigidity" in work:
        symbols, terms = (
            symbols + " + p_rigid",
            [*terms, Html("<mo>+</mo>"), matrix(work["from_rigidity"], scale=scale)],
        )
    sums = [*terms, "="] if len(terms) > 1 else []
    is_bar = len(work["end_forces"]) == 2
    yield line(
        tag("span", f"Member {name}:"),
        formula("T u =", matrix(work["u_local"])),
        formula(symbols, "=", *sums, matrix(work["end_forces"], force_labels(member), scale=scale)),
        formula("N =", number(work["end_forces"][1], scale)) if is_bar else Html(),
    )
