"""Proposals of more than mends, the audit trail's search, and what clients have been told."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    """Make the columns, tables and indexes."""
    op.add_column("proposals", sa.Column("action", sa.Text(), nullable=False, server_default="mend"))
    op.add_column("proposals", sa.Column("terms", sa.Text(), nullable=False, server_default="{}"))
    op.create_table(
        "proposal_records",
        sa.Column("record_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("proposal_id", sa.Integer(), sa.ForeignKey("proposals.id"), primary_key=True, autoincrement=False),
    )
    op.execute("INSERT INTO proposal_records (record_id, proposal_id) SELECT record_id, proposal_id FROM proposed")
    op.create_table(
        "told",
        sa.Column("client", sa.Text(), primary_key=True),
        sa.Column("address", sa.Text(), primary_key=True),
        sa.Column("key", sa.Text(), primary_key=True),
        sa.Column("size", sa.BigInteger(), nullable=False),
    )
    op.create_index("ix_audit_actor", "audit", ["actor", "id"])
    op.create_index("ix_audit_at", "audit", ["at", "id"])
