"""What a solver does for each kind of work. `HANDLERS` lists them by the `kind` column."""

import orjson

import kingpost_engine
from kingpost_engine.grading import marking
from kingpost_engine.grading.variants import variant_for
from kingpost_engine.studies.chunks import Chunk, solve_chunk
from kingpost_engine.studies.summary import merge_summaries, summarise_block
from kingpost_schemas.errors import KingpostError
from kingpost_schemas.grading import Problem
from kingpost_store import chunks, documents, problems, submissions
from kingpost_store.database import Database
from kingpost_store.records import Work
from kingpost_store.transitions import Outcome, failure


def solve_job(job: Work, database: Database) -> Outcome:
    """Solve a job's model. An error that the engine reports, such as a mechanism, is the job's outcome."""
    model = orjson.loads(documents.unpack(database.read(documents.load, job.id, "model")))
    try:
        result = kingpost_engine.solve(model)
    except KingpostError as error:
        return Outcome({}, error.to_dict(prefix="/model"))
    result["warnings"][:0] = orjson.loads(job.details).get("warnings", ())  # those of an uploaded file
    return Outcome({"result": documents.pack(orjson.dumps(result))})


def grade_submission(submission: Work, database: Database) -> Outcome:
    """Grade a submission, under the version of the problem that it was made to."""
    details = orjson.loads(submission.details)
    stored = database.read(problems.load, details["problem"], details["version"])
    answers = orjson.loads(documents.unpack(database.read(documents.load, submission.id, "answers")))
    problem = Problem.model_validate_json(stored.document)
    variant = variant_for(problem, stored.secret, submissions.normalize_student_id(details["student"]))
    return Outcome({"result": documents.pack(orjson.dumps(marking.grade(variant, answers)))})


def solve_study_chunk(chunk: Work, database: Database) -> Outcome:
    """Solve one chunk of a study's variants, giving its block of results and its share of the summary."""
    span = chunks.span_of(chunk)
    inputs = database.read(chunks.load_inputs, chunk.study_id or "", span.start)
    if inputs is None:
        return failure("not_found", "The study has been deleted.")
    definition, listed = inputs.unpack()
    block = solve_chunk(definition, Chunk(span.start, span.stop, listed))
    own = summarise_block(definition, block)
    outputs = {chunks.document_name(chunks.BLOCK, span.start): documents.pack(block.to_bytes(), compress=False)}
    return Outcome(outputs, fold=lambda earlier: merge_summaries(definition, [earlier, own] if earlier else [own]))


HANDLERS = {"job": solve_job, "submission": grade_submission, "chunk": solve_study_chunk}
