"""What traders' own books last said, and the questions about their changes."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    """Make the tables."""
    op.create_table(
        "book_rows",
        sa.Column("participant", sa.Text(), primary_key=True),
        sa.Column("ident", sa.Text(), primary_key=True),
        sa.Column("contract", sa.Text(), nullable=False),
        sa.Column("profile", sa.Text(), nullable=False),
        sa.Column("annex", sa.Integer(), nullable=False),
        sa.Column("events", sa.Text(), nullable=False),
        sa.Column("asked_if_gone", sa.Boolean(), nullable=False),
    )
    op.create_table(
        "book_questions",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("participant", sa.Text(), nullable=False),
        sa.Column("ident", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("row", sa.Integer(), nullable=False),
        sa.Column("annex", sa.Integer(), nullable=False),
        sa.Column("asked_at", sa.BigInteger(), nullable=False),
        sa.Column("before", sa.Text(), nullable=False),
        sa.Column("faults", sa.Text(), nullable=False),
        sa.Column("answer", sa.Text()),
    )
