"""The desk's users, tokens and proposals."""

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    """Make the tables."""
