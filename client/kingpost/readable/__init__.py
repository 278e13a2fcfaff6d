"""Results, warnings and errors as an engineer would lay them out."""

from collections.abc import Iterable

from kingpost.grid import printable
from kingpost.readable import analyses
from kingpost.readable.statics import Tables
from kingpost.readable.steps import shown_work
from kingpost.readable.text import Values, heading, number


def format_error(error: Values) -> str:
    faults = error.get("errors") or []
    if not faults or (len(faults) == 1 and error["code"] not in ("invalid_model", "invalid_study", "invalid_problem")):
        return f"error: {printable(error['detail'])}"
    if faults[0]["detail"] not in error["detail"]:  # the sentence says more than its list
        return f"error: {printable(error['detail'])}"
    subject = error["code"].removeprefix("invalid_") if error["code"].startswith("invalid_") else "model"
    count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
    lines = (printable("  " + ": ".join(filter(None, (fault["pointer"], fault["detail"])))) for fault in faults)
    return "\n".join([f"error: the {subject} has {count}.", *lines])


def format_warnings(warnings: Iterable[Values]) -> list[str]:
    return [printable(f"warning: {warning['detail']}") for warning in warnings]


def format_result(result: Values, title: str | None = None) -> str:
    tables = Tables(result["units"])
    blocks = [heading(title, "=")] if title else []
    for name, case in result["cases"].items():
        blocks += [heading(f"Case {name}", "-"), *tables.of_case(case), *analyses.of_case(case, tables)]
        blocks.append(f"Equilibrium residual: {case['equilibrium']['residual']:.1e}")
    for name, envelope in result.get("envelopes", {}).items():
        blocks += [heading(f"Envelope {name}", "-"), *tables.of_envelope(envelope)]
    if "modal" in result:
        blocks += [heading("Natural modes", "-"), *analyses.natural_modes(result["modal"], result["units"])]
    for name, line in result.get("influence_lines", {}).items():
        blocks += [heading(f"Influence line {name}", "-"), *analyses.influence_line(line, tables)]
    if "steps" in result:
        blocks += shown_work(result["steps"])
    if "weight" in result:
        blocks.append(f"{tables.named('Total weight', 'force')}: {number(result['weight'])}")
    # Last, where the eye lands when the output has scrolled by.
    return "\n\n".join(filter(None, [*blocks, *format_warnings(result["warnings"])]))
