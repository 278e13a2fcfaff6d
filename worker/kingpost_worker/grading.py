"""The work of a submission: grading it, under the version of the problem that it was made to."""

import orjson

from kingpost_engine import grading
from kingpost_schemas.grading import Problem
from kingpost_store import documents, problems, students
from kingpost_store.database import Database
from kingpost_store.records import Work
from kingpost_store.transitions import Outcome


def grade_submission(submission: Work, database: Database) -> Outcome:
    details = orjson.loads(submission.details)
    stored = database.read(problems.load, details["problem"], details["version"])
    answers = orjson.loads(documents.unpack(database.read(documents.load, submission.id, "answers")))
    problem = Problem.model_validate_json(stored.document)
    variant = grading.variant_for(problem, stored.secret, students.identity(details["student"]))
    return Outcome({"result": documents.pack(orjson.dumps(grading.grade(variant, answers)))})
