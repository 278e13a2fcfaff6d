"""The database's tables. A change here needs a migration, and a new REVISION."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Column, Dialect, ForeignKey, Index, MetaData, Table, text
from sqlalchemy.types import DateTime, Float, Integer, LargeBinary, Text, TypeDecorator

REVISION = "0001"

metadata = MetaData(naming_convention={"pk": "pk_%(table_name)s", "fk": "fk_%(table_name)s_%(column_0_name)s"})


class UtcDateTime(TypeDecorator[datetime]):
    """A time in UTC. SQLite drops the zone, and PostgreSQL answers in the session's."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        """Convert a time to UTC before it is stored."""
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        """Return a stored time in UTC, with its zone."""
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def _where_set(column: str) -> dict[str, Any]:
    """Return the options that keep an index to the rows that have the column, so it does not grow with history."""
    condition = text(f"{column} IS NOT NULL")
    return {"sqlite_where": condition, "postgresql_where": condition}


tenants = Table(
    "tenants",
    metadata,
    Column("id", Text, primary_key=True),
    Column("webhook_secret", Text, nullable=False),
    Column("previous_secret", Text),
    Column("previous_expires_at", UtcDateTime),
)

api_keys = Table(
    "api_keys",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, ForeignKey("tenants.id"), nullable=False),
    Column("name", Text, nullable=False),
    Column("scopes", Text, nullable=False),
    Column("digest", Text, nullable=False),
    Column("created_at", UtcDateTime, nullable=False),
    Column("revoked_at", UtcDateTime),
    Column("student", Text),
)

# One row for anything that is queued, whatever its kind. JSON is kept as text: JSONB would reorder its keys.
work = Table(
    "work",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("lane", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("attempt", Integer, nullable=False),
    Column("crashes", Integer, nullable=False),
    Column("details", Text, nullable=False),  # JSON: the fields that this kind adds to its description
    Column("metadata", Text, nullable=False),
    Column("error", Text),
    Column("webhook_url", Text),
    Column("idempotency_key", Text),
    Column("request_digest", Text),
    Column("created_at", UtcDateTime, nullable=False),
    Column("rung_at", UtcDateTime, key="enqueued_at"),  # set only while queued: when its message was last sent
    Column("lease_until", UtcDateTime),  # set only while running
    Column("started_at", UtcDateTime),
    Column("finished_at", UtcDateTime),
    Column("study_id", Text),  # of a chunk; a foreign key's cascade could deadlock with the chunk's own end
    Index("ix_work_chunks", "study_id", **_where_set("study_id")),
    Index("ix_work_newest", "tenant", "kind", "id"),
    Index("ix_work_by_status", "tenant", "kind", "status", "id"),
    Index("ix_work_idempotency", "tenant", "idempotency_key", unique=True, **_where_set("idempotency_key")),
    Index("ix_work_queued", "lane", "enqueued_at", **_where_set("rung_at")),
    Index("ix_work_leased", "lease_until", **_where_set("lease_until")),
    Index("ix_work_finished", "finished_at", **_where_set("finished_at")),
)

documents = Table(
    "documents",
    metadata,
    Column("work_id", Text, ForeignKey("work.id", ondelete="CASCADE"), primary_key=True),
    Column("name", Text, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("total", Integer, nullable=False),
    Column("format_version", Integer, nullable=False),
    Column("encoding", Text, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

deliveries = Table(
    "deliveries",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("subject", Text, nullable=False),  # no foreign key: an event is still sent after its work is deleted
    Column("type", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("receiver", Text, nullable=False),  # the URL's host and port
    Column("payload", LargeBinary, nullable=False),
    Column("status", Text, nullable=False),
    Column("attempt", Integer, nullable=False),
    Column("failures", Integer, nullable=False),  # since it was created or last redelivered
    Column("created_at", UtcDateTime, nullable=False),
    Column("due_at", UtcDateTime),  # set only while pending
    Index("ix_deliveries_newest", "tenant", "id"),
    Index("ix_deliveries_subject", "subject"),
    Index("ix_deliveries_due", "due_at", **_where_set("due_at")),
)

delivery_attempts = Table(
    "delivery_attempts",
    metadata,
    Column("delivery_id", Text, ForeignKey("deliveries.id", ondelete="CASCADE"), primary_key=True),
    Column("attempt", Integer, primary_key=True),
    Column("at", UtcDateTime, nullable=False),
    Column("seconds", Float, nullable=False),
    Column("response_status", Integer),
    Column("error", Text),
)

problems = Table(
    "problems",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("secret", Text, nullable=False),  # draws each student's variant
    Column("version", Integer, nullable=False),
    Column("created_at", UtcDateTime, nullable=False),
    Index("ix_problems_newest", "tenant", "id"),
)

problem_versions = Table(
    "problem_versions",
    metadata,
    Column("problem_id", Text, ForeignKey("problems.id", ondelete="CASCADE"), primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("format_version", Integer, nullable=False),
    Column("document", Text, nullable=False),
    Column("checked", Text, nullable=False),
    Column("created_at", UtcDateTime, nullable=False),
)

submissions = Table(
    "submissions",
    metadata,
    Column("work_id", Text, ForeignKey("work.id", ondelete="CASCADE"), primary_key=True),
    Column("problem_id", Text, ForeignKey("problems.id"), nullable=False),
    Column("student", Text, nullable=False),
    Index("ix_submissions_student", "problem_id", "student"),
)
