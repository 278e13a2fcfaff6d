"""The HTML of the stiffness method, from the numbering of the freedoms to the members' end forces."""

from collections.abc import Iterator
from itertools import pairwise

from kingpost_engine.markup import Html, formula, line, matrix, number, number_text, table, tag
from kingpost_schemas.steps import MemberMatrices, MemberRecovery, Steps, StiffnessCase
from kingpost_schemas.values import DOFS, FORCES

_STATES = {True: "free", False: "supported"}


def stiffness_method(steps: Steps) -> Iterator[Html]:
    """Yield the HTML of the stiffness method: freedoms, member matrices, assembly and each case's solution."""
    yield tag("h2", "Stiffness method")
    yield from _freedom_table(steps)
    yield tag("h3", "Members")
    for name, member in steps["members"].items():
        yield from _member_matrices(name, member)
    yield from _assembly(steps)
    for name, case in steps["cases"].items():
        yield tag("h3", f"Case {name}")
        yield from _solution(steps, case)
        yield tag("h4", "Member forces")
        yield tag("p", "On each member's ends, in its own axes.")
        scale = max(abs(v) for work in case["members"].values() for v in work["end_forces"] + work["fixed_end_local"])
        for member_name, recovery in case["members"].items():
            yield from _end_forces(member_name, steps["members"][member_name], recovery, scale)


def force_labels(member: MemberMatrices) -> list[str]:
    """Return the names of a member's end forces, such as "start fy", in the order of its local freedoms."""
    forces: dict[str, str] = dict(zip(DOFS, FORCES, strict=True))
    return [f"{end} {forces[dof]}" for end, dof in member["local_dofs"]]


def _signed(dof: str, sign: int) -> str:
    return f"−{dof}" if sign < 0 else dof


def _freedom_numbers(steps: Steps, free: bool) -> list[str]:
    """Return the code numbers of the free freedoms, or of the supported ones."""
    return [str(freedom["number"]) for freedom in steps["freedoms"] if freedom["free"] == free]


def _code_numbers(member: MemberMatrices) -> list[str]:
    return [str(code or "–") for code in member["code_numbers"]]


def _freedom_table(steps: Steps) -> Iterator[Html]:
    counts, freedoms = steps["indeterminacy"], steps["freedoms"]
    static = f"indeterminate to degree {counts['static']}" if counts["static"] else "determinate"
    yield tag("h3", "Indeterminacy and freedoms")
    yield tag(
        "p",
        f"With {counts['unknown_forces']} unknown forces and {counts['equations']} equations of equilibrium, the "
        f"structure is statically {static}. It is kinematically indeterminate to degree {counts['kinematic']}.",
    )
    rows = [[str(f["number"]), f["node"], _signed(f["dof"], f["sign"]), _STATES[f["free"]]] for f in freedoms]
    yield table(["Number", "Node", "Positive direction", "State"], rows)


def _member_matrices(name: str, member: MemberMatrices) -> Iterator[Html]:
    yield tag("h4", f"Member {name}, from {member['dofs'][0][0]} to {member['dofs'][-1][0]}")
    geometry = ""
    if "L" in member:
        cosines = ", ".join(number_text(cosine, 1) for cosine in member["cosines"])
        geometry = f"Length {number_text(member['L'])}; direction cosines {cosines}. "
    yield tag("p", f"{geometry}Code numbers {', '.join(_code_numbers(member))}.")
    yield line(
        formula("k =", matrix(member["k_local"], [" ".join(label) for label in member["local_dofs"]])),
        formula("T =", matrix(member["T"])),
        formula("T^T k T =", matrix(member["k_global"], _code_numbers(member))),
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
    yield line(formula("K_ff =", matrix(steps["K"], _freedom_numbers(steps, True))))
    if constrained := steps.get("constrained"):
        signed = zip(constrained["dofs"], constrained["signs"], strict=True)
        kept = [f"{node} {_signed(dof, sign)}" for (node, dof), sign in signed]
        yield tag("h3", "Constraints")
        yield tag("p", f"The free freedoms follow from the independent ones: {', '.join(kept) or 'there are none'}.")
        yield line(
            formula("u_f = Γ ū + u_0"),
            formula("Γ =", matrix(constrained["Gamma"], _freedom_numbers(steps, True))),
            formula("K̄ = Γ^T K_ff Γ =", matrix(constrained["K"], kept)),
        )


def _solution(steps: Steps, case: StiffnessCase) -> Iterator[Html]:
    free, supported = _freedom_numbers(steps, True), _freedom_numbers(steps, False)
    if loaded := {name: work for name, work in case["members"].items() if any(work["fixed_end_local"])}:
        yield tag("h4", "Fixed-end forces")
        for name, work in loaded.items():
            member = steps["members"][name]
            yield line(
                tag("span", f"Member {name}:"),
                formula("p_0 =", matrix(work["fixed_end_local"], force_labels(member))),
                formula("T^T p_0 =", matrix(work["fixed_end_global"], _code_numbers(member))),
            )
    yield tag("h4", "Load vector")
    yield tag("p", "The nodal loads, less the assembled fixed-end forces, plus the forces from any settlement.")
    nodal = [case["nodal_loads"][int(n) - 1] for n in free]
    fixed_end = [case["fixed_end_forces"][int(n) - 1] for n in free]
    terms = [matrix(nodal), "−", matrix(fixed_end), "+", matrix(case["settlement_forces"])]
    yield line(formula("F =", *terms, "=", matrix(case["F"], free)))
    yield tag("h4", "Solution")
    if constrained := case.get("constrained"):
        yield line(
            formula("u_0 =", matrix(constrained["u0"], free)),
            formula("F̄ = Γ^T F − Γ^T K_ff u_0 =", matrix(constrained["F"])),
            formula("ū = K̄^−1 F̄ =", matrix(constrained["u"])),
        )
    yield line(
        formula("u_f = Γ ū + u_0 =" if constrained else "u_f = K_ff^−1 F =", matrix(case["u"], free)),
        formula("u_s =", matrix(case["u_supported"], supported)),
        formula("R_s =", matrix(case["reactions"], supported)),
    )


def _end_forces(name: str, member: MemberMatrices, work: MemberRecovery, scale: float) -> Iterator[Html]:
    """Yield one member's end forces as the sum of their parts. Round-off beside `scale` is shown as 0."""
    symbols = "p = k T u"
    terms: list[str] = [matrix(work["from_displacements"], scale=scale)]
    if any(work["fixed_end_local"]):
        symbols += " + p_0"
        terms += ["+", matrix(work["fixed_end_local"])]
    if "from_rigidity" in work:
        symbols += " + p_rigid"
        terms += ["+", matrix(work["from_rigidity"], scale=scale)]
    sums = [*terms, "="] if len(terms) > 1 else []
    is_bar = len(work["end_forces"]) == 2
    yield line(
        tag("span", f"Member {name}:"),
        formula("T u =", matrix(work["u_local"])),
        formula(symbols, "=", *sums, matrix(work["end_forces"], force_labels(member), scale=scale)),
        formula("N =", number(work["end_forces"][1], scale)) if is_bar else Html(),
    )
