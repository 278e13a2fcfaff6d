"""The shown work of the hand methods as tables. The report typesets all of it."""

from collections.abc import Iterator, Mapping, Sequence

from kingpost.terminal.printing import Block, heading, printable
from kingpost_schemas.result_tables import Record, Table, simple_table

_RECOVERY = ("u_local", "from_displacements", "from_rigidity", "fixed_end_local", "end_forces")


def shown_work(steps: Record) -> Iterator[Block]:
    """Yield a heading and tables for each hand method in a result's `steps`."""
    yield heading("Stiffness method")
    yield from _stiffness_method(steps)
    for name, work in steps.get("virtual_work", {}).items():
        yield heading(f"Virtual work {name}: {work['description']}")
        yield from _virtual_work(work)
    if "force_method" in steps:
        yield heading("Force method")
        yield from _force_method(steps["force_method"])
    for name, work in steps.get("moment_area", {}).items():
        yield heading(f"Moment-area {name}: {work['description']}")
        yield from _moment_area(work)


def _labels(dofs: Sequence[Sequence[str]], signs: Sequence[int] = ()) -> list[str]:
    signed = zip(dofs, signs or [1] * len(dofs), strict=True)
    return [f"{place} -{dof}" if sign < 0 else f"{place} {dof}" for (place, dof), sign in signed]


def _matrix(title: str, rows: Sequence[str], columns: Sequence[str], values: Sequence[Sequence[float]]) -> Table:
    return simple_table(title, ["", *columns], [(label, *row) for label, row in zip(rows, values, strict=True)])


def _vectors(title: str, rows: Sequence[str], columns: Mapping[str, Sequence[float]]) -> Table:
    return simple_table(title, ["", *columns], zip(rows, *columns.values(), strict=True))


def _stiffness_method(steps: Record) -> Iterator[Block]:
    degrees, freedoms, constrained = steps["indeterminacy"], steps["freedoms"], steps.get("constrained")
    yield f"Indeterminacy: static {degrees['static']}, kinematic {degrees['kinematic']}"
    rows = [(f["number"], f["node"], f["dof"], "free" if f["free"] else "supported", f["sign"]) for f in freedoms]
    yield simple_table("Freedoms", ["number", "node", "dof", "state", "sign"], rows)
    for name, member in steps["members"].items():
        signs = [freedoms[code - 1]["sign"] if code else 1 for code in member["code_numbers"]]
        dofs, local = _labels(member["dofs"], signs), _labels(member["local_dofs"])
        codes = ", ".join(str(code or "-") for code in member["code_numbers"])
        yield _matrix(f"Member {name}: k in local axes", local, local, member["k_local"])
        yield _matrix(f"Member {name}: T", local, dofs, member["T"])
        yield _matrix(f"Member {name}: k in global axes, code numbers {codes}", dofs, dofs, member["k_global"])
    free = _labels(steps["dofs"], [f["sign"] for f in freedoms if f["free"]])
    independent = _labels(constrained["dofs"], constrained["signs"]) if constrained else []
    yield _matrix("K, over the free freedoms", free, free, steps["K"])
    if constrained:
        yield _matrix("Γ, in u = Γū + u₀", free, independent, constrained["Gamma"])
        yield _matrix("ΓᵀKΓ", independent, independent, constrained["K"])
    for name, case in steps["cases"].items():
        loads = {
            key: [value for value, freedom in zip(case[key], freedoms, strict=True) if freedom["free"]]
            for key in ("nodal_loads", "fixed_end_forces")
        }
        solved = {key: case[key] for key in ("settlement_forces", "F", "u")}
        yield _vectors(f"Case {name}: loads and solution", free, loads | solved)
        if constrained:
            reduced = {"F": case["constrained"]["F"], "ū": case["constrained"]["u"]}
            yield _vectors(f"Case {name}: the constrained system", independent, reduced)
        for member, recovery in case["members"].items():
            local = _labels(steps["members"][member]["local_dofs"])
            columns = {key: recovery[key] for key in _RECOVERY if key in recovery}
            yield _vectors(f"Case {name}: forces of member {member}", local, columns)


def _by_cause(title: str, parts: Mapping[str, Mapping[str, float]]) -> Table:
    causes = list(dict.fromkeys(cause for part in parts.values() for cause in part))
    causes.sort(key=lambda cause: cause == "total")
    return simple_table(title, ["", *causes], [(place, *map(part.get, causes)) for place, part in parts.items()])


def _virtual_work(work: Record) -> Iterator[Block]:
    for name, case in work["cases"].items():
        bars = [(bar, row["n"], row["N"], row["L_over_EA"], row["product"]) for bar, row in case["bars"].items()]
        yield simple_table(f"Case {name}: bars", ["bar", "n", "N", "L/EA", "nNL/EA"], bars)
        parts = {f"member {member}": causes for member, causes in case["members"].items()}
        parts |= {f"support {node}": causes for node, causes in case["supports"].items()}
        yield _by_cause(f"Case {name}: by cause", parts | {"all": case["causes"] | {"total": case["total"]}})


def _force_method(work: Record) -> Iterator[Block]:
    names = [f"X{i}" for i, _ in enumerate(work["redundants"], 1)]
    if not names:
        yield "The structure is statically determinate, so there are no redundants."
    described = zip(names, (redundant["description"] for redundant in work["redundants"]), strict=True)
    yield simple_table("Redundants", ["", "is"], described)
    yield _matrix("Flexibility of the primary structure", names, names, work["flexibility"])
    for name, case in work["cases"].items():
        columns = {"primary_displacements": case["primary_displacements"], "1/k": work["spring_flexibility"]}
        yield _vectors(f"Case {name}: compatibility", names, columns | {key: case[key] for key in ("prescribed", "X")})


def _moment_area(work: Record) -> Iterator[Block]:
    for name, case in work["cases"].items():
        rows = [(member, part["area"], part["arm"], part["moment"]) for member, part in case["segments"].items()]
        yield simple_table(f"Case {name}: the M/EI diagram", ["member", "area", "arm", "moment"], rows)
        causes = {"change of slope": case["slope_causes"], "deviation": case["deviation_causes"]}
        yield _by_cause(f"Case {name}: by cause", causes)
        slope, deviation = case["change_of_slope"], case["deviation"]
        yield printable(f"Case {name}: change of slope {slope:.6g} rad, deviation {deviation:.6g}")
