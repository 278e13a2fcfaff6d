"""Problems, their versions, submissions, and keys that belong to a student."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.add_column("api_keys", sa.Column("student", sa.Text))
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
