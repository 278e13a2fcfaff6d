"""A study's summary, merged from a small summary of each chunk so that the results need not be read again."""

from collections import Counter
from collections.abc import Iterable
from math import sqrt

import numpy as np

from kingpost_engine.arrays import Floats, Ints
from kingpost_engine.studies.definition import Definition, column_names
from kingpost_engine.studies.result_blocks import Block
from kingpost_schemas.study import BestVariant, Extreme, Statistics, StudySummary


def summarise_block(definition: Definition, block: Block) -> StudySummary:
    """Return the summary of one chunk's results: counts, each output's statistics and the best variant."""
    names, first_output = column_names(definition), len(definition["variation"]["sources"])
    solved, feasible = np.flatnonzero(block.errors == 0), np.flatnonzero(block.feasible)
    outputs = dict(zip(names[first_output:], block.values[solved, first_output:].T, strict=True)) if len(solved) else {}
    summary = _summary(
        len(solved),
        len(feasible),
        errors=_sum_counts((text.partition(":")[0], n) for text, n in _text_counts(block, block.errors)),
        warnings=_sum_counts((code, n) for text, n in _text_counts(block, block.warnings) for code in text.split()),
        outputs={name: _statistics(values, block.first_variant + solved) for name, values in outputs.items()},
    )
    if (goal := definition["goal"]) and len(feasible):
        scores = block.values[feasible, names.index(goal["output"])]
        best = int(feasible[scores.argmin() if goal["sense"] == "minimize" else scores.argmax()])
        row = list(zip(names, block.values[best].tolist(), strict=True))
        summary["best"] = BestVariant(
            variant=block.first_variant + best, parameters=dict(row[:first_output]), outputs=dict(row[first_output:])
        )
    return summary


def merge_summaries(definition: Definition, summaries: Iterable[StudySummary]) -> StudySummary:
    """Combine the summaries of several chunks, or of groups of chunks, which may come in any order."""
    parts = list(summaries)
    solved = [part for part in parts if part["solved"]]
    names = definition["outputs"] if solved else ()
    merged = _summary(
        sum(part["solved"] for part in parts),
        sum(part["feasible"] for part in parts),
        errors=_sum_counts(item for part in parts for item in part["errors"].items()),
        warnings=_sum_counts(item for part in parts for item in part["warnings"].items()),
        outputs={name: _pool([(part["solved"], part["outputs"][name]) for part in solved]) for name in names},
    )
    candidates = [part["best"] for part in parts if "best" in part]
    if (goal := definition["goal"]) and candidates:
        sign = 1 if goal["sense"] == "minimize" else -1
        merged["best"] = min(candidates, key=lambda best: (sign * best["outputs"][goal["output"]], best["variant"]))
    return merged


def _summary(
    solved: int, feasible: int, errors: dict[str, int], warnings: dict[str, int], outputs: dict[str, Statistics]
) -> StudySummary:
    failed = sum(errors.values())
    return StudySummary(
        solved=solved,
        failed=failed,
        feasible=feasible,
        infeasible_fraction=(solved + failed - feasible) / max(solved + failed, 1),
        errors=errors,
        warnings=warnings,
        outputs=outputs,
    )


def _text_counts(block: Block, index: Ints) -> list[tuple[str, int]]:
    """Return each of a block's texts that its (V,) `index` refers to, with the number of variants that have it."""
    return [(text, n) for text, n in zip(block.texts, np.bincount(index).tolist(), strict=False) if text and n]


def _sum_counts(items: Iterable[tuple[str, int]]) -> dict[str, int]:
    """Add up the counts of each key, in the order of the keys."""
    counts: Counter[str] = Counter()
    for key, count in items:
        counts[key] += count
    return dict(sorted(counts.items()))


def _statistics(values: Floats, variants: Ints) -> Statistics:
    """Return the statistics of one output's (V,) values, given the (V,) numbers of their variants."""
    low, high = (Extreme(value=float(values[i]), variant=int(variants[i])) for i in (values.argmin(), values.argmax()))
    return Statistics(mean=float(values.mean()), sd=float(values.std()), min=low, max=high)


def _pool(parts: list[tuple[int, Statistics]]) -> Statistics:
    """Combine the statistics of several groups, each given with its number of variants."""
    count = sum(n for n, _ in parts)
    mean = sum(n * part["mean"] for n, part in parts) / count
    return Statistics(
        mean=mean,
        sd=sqrt(sum(n * (part["sd"] ** 2 + (part["mean"] - mean) ** 2) for n, part in parts) / count),
        min=min((part["min"] for _, part in parts), key=lambda extreme: (extreme["value"], extreme["variant"])),
        max=min((part["max"] for _, part in parts), key=lambda extreme: (-extreme["value"], extreme["variant"])),
    )
