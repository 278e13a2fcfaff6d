"""Printing text, tables and JSON on standard output. Rich loads only when there is a table to print."""

import sys
from collections.abc import Iterable
from itertools import chain, islice, repeat

import orjson

from kingpost.files import write_bytes
from kingpost_schemas.result_tables import Table, with_unit

Block = str | Table
"""A table, or text that is safe to print."""

# Rich takes about 0.1 ms a cell, so the tables after this many cells are padded to the same layout directly.
_RICH_CELLS = 1000
_RULE_UNDER_HEADER = "    \n    \n -- \n    \n    \n    \n    \n    \n"


def printable(text: str) -> str:
    """Return users' text with its control characters spelt out, so that it cannot drive the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def heading(text: str, rule: str = "-") -> str:
    """Return the text with a line of `rule` characters under it."""
    return f"{printable(text)}\n{rule * min(len(text), 100)}"


def print_json(document: object) -> None:
    """Print a document as one line of JSON."""
    write_bytes("-", orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE))


def print_answer(document: object, blocks: Iterable[Block], as_json: bool) -> None:
    """Print a command's answer: the document if JSON was asked for, and otherwise the blocks."""
    if as_json:
        print_json(document)
    else:
        print_blocks(blocks)


def print_blocks(blocks: Iterable[Block]) -> None:
    """Print text and tables with blank lines between them. A table without rows is left out."""
    cells, gap = 0, ""
    for block in blocks:
        if isinstance(block, Table):
            if not block.rows:
                continue
            cells += len(block.columns) * (len(block.rows) + 1)
            block = _format_table(block, use_rich=cells <= _RICH_CELLS)
        print(gap, block, sep="", flush=True)
        gap = "\n"


def _format_table(table: Table, use_rich: bool) -> str:
    if len(table.rows) == len(table.columns) == 1:
        return printable(f"{with_unit(table.title, table.columns[0].unit)}: {_format_cell(table.rows[0][0])}")
    columns = [
        [printable(with_unit(column.name, column.unit)), *[_format_cell(row[i]) for row in table.rows]]
        for i, column in enumerate(table.columns)
    ]
    is_number = [column.dimension is not None for column in table.columns]
    lines = _rich_lines(columns, is_number) if use_rich else _padded_lines(columns, is_number)
    return "\n  ".join([printable(table.title), *map(str.rstrip, lines)])


def _format_cell(value: str | float | None) -> str:
    """Return a number to six significant figures, or text made printable."""
    if isinstance(value, float):
        return f"{value:.6g}"
    return "" if value is None else printable(str(value))


def _rich_lines(columns: list[list[str]], is_number: list[bool]) -> Iterable[str]:
    from rich import box, console, table

    drawn = table.Table(box=box.Box(_RULE_UNDER_HEADER), show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    for cells, to_right in zip(columns, is_number, strict=True):
        drawn.add_column(cells[0], justify="right" if to_right else "left")
    for row in islice(zip(*columns, strict=True), 1, None):
        drawn.add_row(*row)
    # With no limit on the width, Rich never wraps or cuts a number.
    screen = console.Console(width=10**9, force_terminal=sys.stdout.isatty(), markup=False, emoji=False)
    with screen.capture() as captured:
        screen.print(drawn)
    return captured.get().splitlines()


def _padded_lines(columns: list[list[str]], is_number: list[bool]) -> Iterable[str]:
    from rich.cells import cell_len, set_cell_size

    padded = []
    for cells, to_right in zip(columns, is_number, strict=True):
        measure, pad = (len, str.rjust) if to_right else (cell_len, set_cell_size)
        padded.append(map(pad, cells, repeat(max(map(measure, cells)))))
    lines = map("  ".join, zip(*padded, strict=True))
    header = next(lines)
    return chain([header, "-" * cell_len(header)], lines)
