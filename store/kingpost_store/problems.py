"""Homework problems. A version never changes, so neither does a grade that was given under it."""

import secrets
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from kingpost_schemas.http_errors import NotFoundError, UnavailableError
from kingpost_store.records import new_id, now
from kingpost_store.sql_tables import problem_versions, problems

FORMAT_VERSION = 1


class Heading(NamedTuple):
    """A row of the `problems` table, without its secret. `version` is the latest."""

    id: str
    title: str
    version: int
    created_at: datetime


class Draft(NamedTuple):
    """A problem that has been checked. `document` and `check` are JSON."""

    title: str
    document: str
    check: str


class Version(NamedTuple):
    """All that is needed to make and grade a student's variant. It must never be shown to a student."""

    problem_id: str
    version: int
    secret: bytes
    document: str
    check: str


_COLUMNS = problems.c[Heading._fields]


def create(connection: Connection, tenant: str, draft: Draft) -> Heading:
    """Store a new problem as version 1, with a new secret from which its variants are drawn."""
    heading = Heading(new_id("problem"), draft.title, 1, now())
    connection.execute(insert(problems), heading._asdict() | {"tenant": tenant, "secret": secrets.token_hex(32)})
    return _add_version(connection, heading, draft)


def revise(connection: Connection, problem_id: str, draft: Draft) -> Heading:
    """Store a draft as the problem's next version."""
    heading = _update(connection, problem_id, version=problems.c.version + 1, title=draft.title)
    return _add_version(connection, heading, draft)


def lock(connection: Connection, problem_id: str) -> Heading:
    """Keep others from editing the problem or submitting to it until the commit. An UPDATE locks in SQLite too."""
    return _update(connection, problem_id, version=problems.c.version)


def load(connection: Connection, problem_id: str, version: int) -> Version:
    """Return one version of a problem, or raise NotFoundError."""
    own = problem_versions.c
    columns = problems.c.secret, own.format_version, own.document, own.checked
    query = select(*columns).join_from(problems, problem_versions)
    row = connection.execute(query.where(problems.c.id == problem_id, own.version == version)).first()
    if row is None:
        raise NotFoundError(f"The problem has no version {version}.")
    if row.format_version > FORMAT_VERSION:
        raise UnavailableError("This problem was stored by a later version of Kingpost; finish the upgrade.")
    return Version(problem_id, version, bytes.fromhex(row.secret), row.document, row.checked)


def remove(connection: Connection, problem_id: str) -> None:
    """Delete a problem and all its versions. Its submissions must be deleted first."""
    connection.execute(delete(problems).where(problems.c.id == problem_id))


def _update(connection: Connection, problem_id: str, **changes: object) -> Heading:
    changing = update(problems).where(problems.c.id == problem_id).values(changes).returning(*_COLUMNS)
    if (row := connection.execute(changing).first()) is None:
        raise NotFoundError("The problem has just been deleted.")
    return Heading(*row)


def _add_version(connection: Connection, heading: Heading, draft: Draft) -> Heading:
    row = {"problem_id": heading.id, "version": heading.version, "format_version": FORMAT_VERSION, "created_at": now()}
    connection.execute(insert(problem_versions), row | {"document": draft.document, "checked": draft.check})
    return heading
