"""Jobs and studies as the service describes them."""

from collections.abc import Iterable, Iterator

from kingpost.grid import printable
from kingpost.readable import format_error, format_warnings
from kingpost.readable.text import Values, number, table


def format_list(title: str, items: Iterable[Values]) -> str:
    rows = [(w["id"], w["status"], w["created_at"][:19].replace("T", " "), (w["title"] or "")[:50]) for w in items]
    return table(title, ["id", "status", "created (UTC)", "title"], rows, 4) or f"There are no {title.lower()}."


def format_status(work: Values) -> str:
    line = printable(" ".join([work["id"], work["status"], *([f"({work['title']})"] if work["title"] else [])]))
    blocks = [line, *(_study(work) if "progress" in work else ()), *format_warnings(work.get("warnings", ()))]
    return "\n\n".join(filter(None, [*blocks, work["error"] and format_error(work["error"])]))


def _extreme(extreme: Values) -> tuple[str, int]:
    return number(extreme["value"]), extreme["variant"]


def _study(study: Values) -> Iterator[str]:
    done = f"{study['progress']['done']:,} of {study['progress']['total']:,} variants are done"
    if not (summary := study["summary"]):
        yield f"{done}."
        return
    yield f"{done}: {summary['solved']:,} solved, {summary['failed']:,} failed, {summary['feasible']:,} feasible."
    rows = [
        (name, number(of["mean"]), number(of["sd"]), *_extreme(of["min"]), *_extreme(of["max"]))
        for name, of in summary["outputs"].items()
    ]
    yield table("Outputs", ["output", "mean", "sd", "min", "in variant", "max", "in variant"], rows)
    yield table("Variants that failed", ["error", "variants"], summary["errors"].items())
    yield table("Variants with warnings", ["warning", "variants"], summary["warnings"].items())
    if best := summary.get("best"):
        values = [(name, number(value)) for part in ("parameters", "outputs") for name, value in best[part].items()]
        yield table(f"The best feasible variant is {best['variant']}", ["", "value"], values)
