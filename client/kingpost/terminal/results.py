"""A whole result as headings and tables."""

from collections.abc import Iterator

from kingpost.terminal.messages import format_warnings
from kingpost.terminal.printing import Block, heading
from kingpost.terminal.shown_work import shown_work
from kingpost_schemas.result_description import CASE_SPECS, OVERALL_SPECS
from kingpost_schemas.result_tables import Record, build_tables, overall_part


def result_blocks(result: Record, title: str | None) -> Iterator[Block]:
    """Yield the cases, envelopes, other results and shown work, and last the warnings, where they will be seen."""
    if title:
        yield heading(title, "=")
    for key, word in (("cases", "Case"), ("envelopes", "Envelope")):
        for name, part in result.get(key, {}).items():
            yield heading(f"{word} {name}")
            yield from build_tables(part, CASE_SPECS, result["units"])
    if overall := overall_part(result):
        yield heading("Whole structure")
        yield from build_tables(overall, OVERALL_SPECS, result["units"])
    if "steps" in result:
        yield from shown_work(result["steps"])
    yield from format_warnings(result["warnings"])
