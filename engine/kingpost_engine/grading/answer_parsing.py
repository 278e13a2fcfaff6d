"""Parsing of a student's answers. Nothing here looks at an expected value, so a format error can give none away."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from kingpost_engine.arrays import Floats
from kingpost_engine.findings import join_names
from kingpost_engine.grading.numerals import is_scaled, read_number, split_name
from kingpost_engine.grading.variants import Variant
from kingpost_engine.notation.dimensions import NumberError
from kingpost_engine.spelling import Speller
from kingpost_schemas.errors import MOST_FAULTS, Fault, pointer_to

_LONGEST = 40_000
_ROW_BREAK = re.compile(r"\]\s*+,?\s*+\[|[;\n]")
_SEPARATORS = (r"\t|,\s+", r"\s+", ",")


def format_errors(variant: Variant, answers: Mapping[str, object]) -> list[Fault]:
    """Return the faults that keep a submission from being graded, with pointers into `answers`."""
    return read_answers(variant, answers)[1]


def read_answers(variant: Variant, answers: Mapping[str, object]) -> tuple[dict[str, Floats], list[Fault]]:
    """Return the numbers of each answer that is not blank, and the faults found.

    Each answer is flat, row by row, and converted to the result's units and signs.
    """
    read: dict[str, Floats] = {}
    faults: list[Fault] = []
    speller = Speller()
    for name, written in answers.items():
        if name not in variant.expected:
            detail = f"there is no question '{name[:60]}'{speller.hint(name, variant.expected)}"
            faults.append(Fault(pointer=pointer_to(name), detail=detail))
        elif not _is_blank(written):
            try:
                read[name] = _read_answer(variant, name, written, faults)
            except NumberError as error:
                faults.append(Fault(pointer=pointer_to(name), detail=str(error)))
    if not (read or faults):
        faults.append(Fault(pointer="", detail="no question is answered"))
    return read, faults[:MOST_FAULTS]


def _is_blank(written: object) -> bool:
    if isinstance(written, list | tuple):
        cells = [cell for row in written for cell in (row if isinstance(row, list | tuple) else [row])]
    else:
        cells = [written]
    return all(cell is None or (isinstance(cell, str) and not cell.strip()) for cell in cells)


def _read_answer(variant: Variant, name: str, written: object, faults: list[Fault]) -> Floats:
    """Return one answer's (entries,) numbers, and add a fault for each entry that cannot be read.

    Raise `NumberError` if the answer as a whole has the wrong shape, the wrong names or an ambiguous unit.
    """
    expected = variant.expected[name]
    if isinstance(written, Mapping) and expected.labels and set(written) == set(expected.labels):
        written = [written[label] for label in expected.labels]
    if (cells := _split_entries(written, expected.shape)) is None:
        example = "[1, 2; 3, 4]" if len(expected.shape) == 2 else "[1, 2, 3]"
        raise NumberError(f"{name} needs {' rows of '.join(map(str, expected.shape))} numbers, written like {example}")
    if isinstance(written, str) and _only_last_is_scaled(cells):
        detail = f"only the last entry of {name} has a unit or a power, which could be meant for all; give each its own"
        raise NumberError(detail)
    labels = expected.labels if len(expected.shape) == 1 else []
    if (cells := _order_by_labels(cells, labels)) is None:
        by_name = f"name each as {join_names(labels, 12)}, or " if labels else ""
        raise NumberError(f"the entries of {name} have other names; {by_name}give them in order, unnamed")
    numbers = np.zeros(len(expected.entries))
    for i, (place, cell, entry) in enumerate(zip(np.ndindex(expected.shape), cells, expected.entries, strict=True)):
        try:
            numbers[i] = read_number(cell, entry, variant.result["units"])
        except NumberError as error:
            where = f"entry {', '.join(str(k + 1) for k in place)} of " if place else ""
            shown = f" ('{cell[:40]}')" if isinstance(cell, str) else ""
            pointer = pointer_to(name) if isinstance(written, str) else pointer_to(name, *place)
            faults.append(Fault(pointer=pointer, detail=f"{where}{name}{shown} cannot be read: {error}"))
    return numbers


def _only_last_is_scaled(cells: Sequence[object]) -> bool:
    """Return whether only the last entry has a unit or a power of ten, as in "7.99, -0.33 mm"."""
    *others, last = cells
    return is_scaled(last) and not any(map(is_scaled, others)) and any(re.search("[1-9]", str(c)) for c in others)


def _order_by_labels(cells: Sequence[object], labels: Sequence[str]) -> Sequence[object] | None:
    """Put entries written as "fy = 2" in the order of the labels. Return None if their names are not the labels."""
    names = [split_name(cell.replace("−", "-"))[0] if isinstance(cell, str) else "" for cell in cells]
    names = ["".join(name.split()).casefold() for name in names]
    known = ["".join(label.split()).casefold().replace("−", "-") for label in labels]
    if len(cells) == 1 or not any(names):
        return cells
    return [cells[names.index(label)] for label in known] if sorted(set(known)) == sorted(names) else None


def _split_entries(written: object, shape: tuple[int, ...]) -> Sequence[object] | None:
    """Split a text or nested lists into entries, row by row. Return None if they do not have this shape."""
    if not shape:
        return [written]
    if isinstance(written, str) and len(written) <= _LONGEST:
        if (unnamed := split_name(written)[1]).startswith(("[", "(", "{")):
            written = re.sub(r"(?<=[])}])\s*(?:\^T|ᵀ)\s*$", "", unnamed) if len(shape) == 1 else unnamed
        rows = [row for part in _ROW_BREAK.split(written) if (row := part.strip(" \t\r,[]{}"))]
        written = _split_row(rows[0], shape[0]) if len(shape) == 1 and len(rows) == 1 else rows
    elif isinstance(written, int | float) and set(shape) == {1}:
        return [written]
    if not isinstance(written, list | tuple) or len(written) != shape[0]:
        return None
    parts = [_split_entries(row, shape[1:]) for row in written]
    return None if None in parts else [cell for part in parts for cell in part or ()]


def _split_row(row: str, count: int) -> list[str]:
    """Split one row of text into its entries, of which `count` are expected."""
    if count == 1:
        return [row]
    if row.startswith("(") and row.endswith(")"):
        row = row[1:-1]
    # The first separator that is there at all decides, so that "1,200, 3" is never three numbers.
    return next((cells for by in _SEPARATORS if len(cells := re.split(by, row)) > 1), [row])
