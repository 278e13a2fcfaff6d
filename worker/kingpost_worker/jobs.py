"""The work of a job: solving its model."""

import orjson

import kingpost_engine
from kingpost_schemas.errors import KingpostError
from kingpost_store import documents
from kingpost_store.database import Database
from kingpost_store.records import Work
from kingpost_store.transitions import Outcome


def solve_job(job: Work, database: Database) -> Outcome:
    model = orjson.loads(documents.unpack(database.read(documents.load, job.id, "model")))
    try:
        result = kingpost_engine.solve(model)
    except KingpostError as error:
        return Outcome({}, error.to_dict(prefix="/model"))
    result["warnings"][:0] = orjson.loads(job.details).get("warnings", ())  # those of an uploaded file
    return Outcome({"result": documents.pack(orjson.dumps(result))})
