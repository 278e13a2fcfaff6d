"""The work of a study: solving one chunk of its variants."""

from kingpost_engine.studies import Chunk, merge_summaries, solve_chunk, summarise_block
from kingpost_store import chunks, documents
from kingpost_store.database import Database
from kingpost_store.records import Work
from kingpost_store.transitions import Outcome, failure


def solve_study_chunk(chunk: Work, database: Database) -> Outcome:
    span = chunks.span_of(chunk)
    inputs = database.read(chunks.load_inputs, chunk.study_id or "", span.start)
    if inputs is None:
        return failure("not_found", "The study has been deleted.")
    definition, listed = inputs.unpack()
    block = solve_chunk(definition, Chunk(span.start, span.stop, listed))
    own = summarise_block(definition, block)
    return Outcome(
        {chunks.document_name(chunks.BLOCK, span.start): documents.pack(block.to_bytes(), compress=False)},
        fold=lambda earlier: merge_summaries(definition, [earlier, own] if earlier else [own]),
    )
