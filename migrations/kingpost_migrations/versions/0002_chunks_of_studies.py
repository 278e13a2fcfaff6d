"""The study that a chunk belongs to."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("work", sa.Column("study_id", sa.Text))
    condition = sa.text("study_id IS NOT NULL")
    op.create_index("ix_work_chunks", "work", ["study_id"], sqlite_where=condition, postgresql_where=condition)
