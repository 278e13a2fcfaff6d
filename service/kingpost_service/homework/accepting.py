"""Accepting submissions. The problem is locked meanwhile, so that two at once cannot both take the last attempt."""

from collections.abc import Sequence
from functools import partial

from sqlalchemy import Connection

from kingpost_engine.grading import why_closed
from kingpost_schemas.grading import Settings
from kingpost_schemas.grading_api import ClosedError, ProblemChangedError, StillGradingError
from kingpost_schemas.http_errors import QueueFullError
from kingpost_service.homework.requests import Entry
from kingpost_service.http.access import Caller
from kingpost_service.runtime.work_queue import Accepted, earlier_or_new
from kingpost_store import problems, students, tenancy
from kingpost_store.records import Work

_MOST_PENDING = 5
"""Of one student's submissions to one problem, so that nobody can fill the queue for the rest of the class."""


async def accept(caller: Caller, problem_id: str, entries: Sequence[Entry], rules: Settings | None) -> list[Accepted]:
    """All or none. Without `rules`, as for an instructor's table, no due time, attempts or later version is a bar."""
    service = caller.service
    verdicts, queued = await service.write(_insert, caller, problem_id, entries, rules)
    await service.in_thread(partial(service.doorbell.tell, queued))
    return verdicts


def _insert(
    connection: Connection, caller: Caller, problem_id: str, entries: Sequence[Entry], rules: Settings | None
) -> tuple[list[Accepted], list[Work]]:
    version = problems.lock(connection, problem_id).version
    verdicts, fresh = [], []
    for entry in entries:
        verdicts.append(earlier_or_new(connection, entry.new.work, {}))
        if verdicts[-1].replayed:
            continue
        if rules and entry.version != version:
            raise ProblemChangedError(f"The problem is now at version {version}; fetch it again. No attempt was used.")
        if rules:
            _require_open(rules, students.standing(connection, problem_id, entry.student), entry.new.work)
        fresh.append((entry.student, entry.new))
    limit = caller.service.settings.limit("max_queued_jobs")
    if fresh and tenancy.count_queued(connection, caller.tenant, students.KIND) + len(fresh) > limit["value"]:
        raise QueueFullError(
            f"This tenant has reached its limit of {limit['value']:,} queued; try again shortly.", limit
        )
    return verdicts, students.enqueue(connection, problem_id, fresh)


def _require_open(rules: Settings, standing: students.Standing, work: Work) -> None:
    match why_closed(rules, standing.used, work.created_at):
        case "past_due":
            raise ClosedError(f"The problem was due at {rules.due and rules.due.isoformat()}.")
        case "no_attempts_left":
            raise ClosedError(f"All of the {rules.attempts} attempts have been used.")
    if standing.pending >= _MOST_PENDING or why_closed(rules, standing.used + standing.pending, work.created_at):
        raise StillGradingError("An earlier submission is still being graded; wait for its grade. No attempt was used.")
