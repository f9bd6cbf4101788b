"""An index of the executions that wait for their contract."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    """Index only the findings of those two rules, so that other findings cost no more to store."""
    waiting = sa.text("rule = 'a1.execution.unknown-contract' OR rule = 'a1.execution.held'")
    op.create_index("ix_findings_executions", "findings", ["rule"], sqlite_where=waiting, postgresql_where=waiting)
