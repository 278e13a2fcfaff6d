"""Writes docs/reference/verification.md from the cases: `python -m tests.cases.verification_page`."""

from kingpost_engine import solve
from tests.cases.checking import CASES, FOLDER, look_up

PAGE = FOLDER.parents[1] / "docs" / "reference" / "verification.md"

INTRODUCTION = """\
# Verification

Each case in `tests/cases` has reference values that do not come from Kingpost. Unless the case states its own
tolerance, the tests require Kingpost to match each to 1e-7 of the largest value of the same kind: a force to 1e-7 of
the largest force, and so on. `tests/engine` adds seeded random frames, checked against a separate force-based solver
and against PyNite.

`python -m tests.cases.verification_page` writes this page from the cases, and a test keeps it current.

## Printed solutions

These tables set the figures of worked solutions beside Kingpost's. They differ by the rounding of the hand calculation.
"""


def page():
    sections = [_worked(name, case) for name, case in CASES.items() if "printed" in case]
    others = [_row(name, case) for name, case in CASES.items() if "printed" not in case]
    table = ["## Other cases\n", "| Case | About | Checked against |", "|---|---|---|", *others]
    return "\n".join([INTRODUCTION, *sections, *table]) + "\n"


def _worked(name, case):
    result = solve(case["model"])
    lines = [f"### {name}\n", " ".join([case["about"] + ".", case.get("note", "")]).strip() + "\n"]
    lines += ["| Value | Printed | Computed | Difference |", "|---|--:|--:|--:|"]
    for pointer, printed in case["printed"].items():
        computed = look_up(result, pointer)
        place = pointer.removeprefix("/cases/main/")
        lines.append(f"| `{place}` | {printed:.7g} | {_rounded(computed)} | {abs(computed / printed - 1):.2%} |")
    return "\n".join(lines) + "\n"


def _rounded(value):
    # In two steps, so that round-off cannot tip a figure that ends in exactly 5.
    return f"{float(f'{value:.10g}'):.6g}"


def _row(name, case):
    against = f"refused as `{case['error']['code']}`" if "error" in case else case["source"]
    return f"| {name} | {case['about']} | {against} |"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
