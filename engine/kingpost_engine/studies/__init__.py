"""Parametric studies: plan one, solve its chunks anywhere and in any order, then export and summarise them."""

from kingpost_engine.studies.chunks import Chunk, solve_chunk, variant_model
from kingpost_engine.studies.definition import Definition, all_columns
from kingpost_engine.studies.export import WRITERS, Writer
from kingpost_engine.studies.planning import Plan, plan_study
from kingpost_engine.studies.result_blocks import Block
from kingpost_engine.studies.summary import merge_summaries, summarise_block

__all__ = [
    "WRITERS",
    "Block",
    "Chunk",
    "Definition",
    "Plan",
    "Writer",
    "all_columns",
    "merge_summaries",
    "plan_study",
    "solve_chunk",
    "summarise_block",
    "variant_model",
]
