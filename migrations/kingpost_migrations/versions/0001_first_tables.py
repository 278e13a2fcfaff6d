"""Tenants, keys, work, documents, webhook deliveries and homework."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "tenants",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("webhook_secret", sa.Text, nullable=False),
        sa.Column("previous_secret", sa.Text),
        sa.Column("previous_expires_at", MOMENT),
    )
    op.create_table(
        "api_keys",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("tenant", sa.Text, sa.ForeignKey("tenants.id"), nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("name", "scopes", "digest")),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("revoked_at", MOMENT),
        sa.Column("student", sa.Text),
    )
    op.create_table(
        "work",
        sa.Column("id", sa.Text, primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("tenant", "kind", "lane", "status")),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("attempt", "crashes")),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("details", "metadata")),
        *(sa.Column(name, sa.Text) for name in ("error", "webhook_url", "idempotency_key", "request_digest")),
        sa.Column("created_at", MOMENT, nullable=False),
        *(sa.Column(name, MOMENT) for name in ("rung_at", "lease_until", "started_at", "finished_at")),
        sa.Column("study_id", sa.Text),
    )
    op.create_table(
        "documents",
        sa.Column("work_id", sa.Text, sa.ForeignKey("work.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("total", "format_version")),
        sa.Column("encoding", sa.Text, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "deliveries",
        sa.Column("id", sa.Text, primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("tenant", "subject", "type", "url", "receiver")),
        sa.Column("payload", sa.LargeBinary, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("attempt", "failures")),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("due_at", MOMENT),
    )
    op.create_table(
        "delivery_attempts",
        sa.Column("delivery_id", sa.Text, sa.ForeignKey("deliveries.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("attempt", sa.Integer, primary_key=True),
        sa.Column("at", MOMENT, nullable=False),
        sa.Column("seconds", sa.Float, nullable=False),
        sa.Column("response_status", sa.Integer),
        sa.Column("error", sa.Text),
    )
    op.create_table(
        "problems",
        sa.Column("id", sa.Text, primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("tenant", "title", "secret")),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
    )
    op.create_index("ix_problems_newest", "problems", ["tenant", "id"])
    op.create_table(
        "problem_versions",
        sa.Column("problem_id", sa.Text, sa.ForeignKey("problems.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("version", sa.Integer, primary_key=True),
        sa.Column("format_version", sa.Integer, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("document", "checked")),
        sa.Column("created_at", MOMENT, nullable=False),
    )
    op.create_table(
        "submissions",
        sa.Column("work_id", sa.Text, sa.ForeignKey("work.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("problem_id", sa.Text, sa.ForeignKey("problems.id"), nullable=False),
        sa.Column("student", sa.Text, nullable=False),
    )
    op.create_index("ix_submissions_student", "submissions", ["problem_id", "student"])
    op.create_index("ix_work_newest", "work", ["tenant", "kind", "id"])
    op.create_index("ix_work_by_status", "work", ["tenant", "kind", "status", "id"])
    _index_where_set("ix_work_idempotency", "work", ["tenant", "idempotency_key"], unique=True)
    _index_where_set("ix_work_chunks", "work", ["study_id"])
    _index_where_set("ix_work_queued", "work", ["lane", "rung_at"])
    _index_where_set("ix_work_leased", "work", ["lease_until"])
    _index_where_set("ix_work_finished", "work", ["finished_at"])
    op.create_index("ix_deliveries_newest", "deliveries", ["tenant", "id"])
    op.create_index("ix_deliveries_subject", "deliveries", ["subject"])
    _index_where_set("ix_deliveries_due", "deliveries", ["due_at"])


def _index_where_set(name: str, table: str, columns: list[str], unique: bool = False) -> None:
    condition = sa.text(f"{columns[-1]} IS NOT NULL")
    op.create_index(name, table, columns, unique=unique, sqlite_where=condition, postgresql_where=condition)
