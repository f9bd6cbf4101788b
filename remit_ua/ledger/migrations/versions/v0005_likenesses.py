"""Further ways to find a record, and the batches whose records are still to be indexed by today's keys."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    """Make the tables. The keys are worked out from the stored batches when the workspace is opened."""
    op.create_table(
        "likenesses",
        sa.Column("digest", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("record_id", sa.BigInteger(), primary_key=True, autoincrement=False),
    )
    op.create_table("unindexed", sa.Column("batch_id", sa.Integer(), primary_key=True, autoincrement=False))
    op.execute("INSERT INTO unindexed (batch_id) SELECT id FROM batches")
