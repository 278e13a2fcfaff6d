"""The status of a job or a study, and lists of them."""

from collections.abc import Iterable, Iterator

from kingpost.terminal.messages import format_error, format_warnings
from kingpost.terminal.printing import Block, printable
from kingpost_schemas.result_tables import Record, simple_table


def list_block(kind: str, items: Iterable[Record]) -> Block:
    """Return a table of jobs or studies, as `kind` says, or a sentence if there are none."""
    rows = [(w["id"], w["status"], w["created_at"][:19].replace("T", " "), (w["title"] or "")[:50]) for w in items]
    if not rows:
        return f"There are no {kind}."
    return simple_table(kind.capitalize(), ["id", "status", "created (UTC)", "title"], rows)


def status_blocks(work: Record) -> Iterator[Block]:
    """Yield the status of a job or a study, a study's summary, and any warnings and error."""
    title = f" ({work['title']})" if work["title"] else ""
    yield printable(f"{work['id']} {work['status']}{title}")
    if "progress" in work:
        yield from _study_summary(work)
    yield from format_warnings(work.get("warnings", ()))
    if work["error"]:
        yield format_error(work["error"])


def _study_summary(study: Record) -> Iterator[Block]:
    done = f"{study['progress']['done']:,} of {study['progress']['total']:,} variants are done"
    if not (summary := study["summary"]):
        yield f"{done}."
        return
    yield f"{done}: {summary['solved']:,} solved, {summary['failed']:,} failed, {summary['feasible']:,} feasible."
    # Outputs differ in size and dimension, so that none is round-off beside another.
    rows = [
        (name, of["mean"], of["sd"], of["min"]["value"], of["min"]["variant"], of["max"]["value"], of["max"]["variant"])
        for name, of in summary["outputs"].items()
    ]
    yield simple_table("Outputs", ["output", "mean", "sd", "min", "in variant", "max", "in variant"], rows, exact=True)
    yield simple_table("Variants that failed", ["error", "variants"], summary["errors"].items())
    yield simple_table("Variants with warnings", ["warning", "variants"], summary["warnings"].items())
    if best := summary.get("best"):
        values = [*best["parameters"].items(), *best["outputs"].items()]
        yield simple_table(f"The best feasible variant is {best['variant']}", ["", "value"], values, exact=True)
