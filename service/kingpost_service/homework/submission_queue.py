"""Queueing submissions. The problem is locked meanwhile, so that two at once cannot both take the last attempt."""

from collections.abc import Sequence

from sqlalchemy import Connection

from kingpost_engine.grading.submission_rules import why_closed
from kingpost_schemas.grading import Settings
from kingpost_schemas.grading_api import ClosedError, ProblemChangedError, StillGradingError
from kingpost_schemas.http_errors import QueueFullError
from kingpost_service.homework.requests import Entry
from kingpost_service.http.access import Caller
from kingpost_service.runtime.work_queue import Accepted, check_idempotency_key
from kingpost_store import problems, submissions, tenancy
from kingpost_store.records import Work

_MAX_PENDING = 5
"""Of one student's submissions to one problem, so that nobody can fill the queue for the rest of the class."""


async def enqueue(caller: Caller, problem_id: str, entries: Sequence[Entry], rules: Settings | None) -> list[Accepted]:
    """Queue all of the submissions or none.

    `rules` is None for an instructor's table, which is taken whatever the due time, attempts used and latest version.
    """
    accepted, queued = await caller.service.write(_insert, caller, problem_id, entries, rules)
    await caller.service.in_thread(caller.service.broker.publish, queued)
    return accepted


def _insert(
    connection: Connection, caller: Caller, problem_id: str, entries: Sequence[Entry], rules: Settings | None
) -> tuple[list[Accepted], list[Work]]:
    version = problems.lock(connection, problem_id).version
    accepted, fresh = [], []
    for entry in entries:
        accepted.append(check_idempotency_key(connection, entry.new.work, {}))
        if accepted[-1].replayed:
            continue
        if rules and entry.version != version:
            raise ProblemChangedError(f"The problem is now at version {version}; fetch it again. No attempt was used.")
        if rules:
            _require_open(rules, submissions.count_attempts(connection, problem_id, entry.student), entry.new.work)
        fresh.append((entry.student, entry.new))
    limit = caller.service.settings.limit("max_queued_jobs")
    if fresh and tenancy.count_queued(connection, caller.tenant, submissions.KIND) + len(fresh) > limit["value"]:
        detail = f"This tenant has reached its limit of {limit['value']:,} queued; try again shortly."
        raise QueueFullError(detail, limit)
    return accepted, submissions.enqueue(connection, problem_id, fresh)


def _require_open(rules: Settings, counts: submissions.AttemptCounts, work: Work) -> None:
    match why_closed(rules, counts.used, work.created_at):
        case "past_due":
            raise ClosedError(f"The problem was due at {rules.due and rules.due.isoformat()}.")
        case "no_attempts_left":
            raise ClosedError(f"All of the {rules.attempts} attempts have been used.")
    if counts.pending >= _MAX_PENDING or why_closed(rules, counts.used + counts.pending, work.created_at):
        raise StillGradingError("An earlier submission is still being graded; wait for its grade. No attempt was used.")
