"""Client firms, fuller accounts, keys of repeated requests, and the feed of changes."""

import time

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    """Make the tables. The feed opens with every record in the state that it has now."""
    op.create_table(
        "clients",
        sa.Column("code", sa.Text(), primary_key=True),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("other_codes", sa.Text(), nullable=False),
        sa.Column("annexes", sa.Text(), nullable=False),
        sa.Column("since", sa.Date()),
        sa.Column("until", sa.Date()),
        sa.Column("contacts", sa.Text(), nullable=False),
        sa.Column("defaults", sa.Text(), nullable=False),
    )
    op.create_table(
        "hand_in_keys",
        sa.Column("digest", sa.Text(), primary_key=True),
        sa.Column("request", sa.Text(), nullable=False),
        sa.Column("answer", sa.Text()),
    )
    op.create_table(
        "changes",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("at", sa.BigInteger(), nullable=False),
        sa.Column("first_id", sa.BigInteger(), nullable=False),
        sa.Column("last_id", sa.BigInteger(), nullable=False),
        sa.Column("file_id", sa.Integer(), sa.ForeignKey("files.id"), nullable=False),
        sa.Column("annex", sa.SmallInteger(), nullable=False),
        sa.Column("participant", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
    )
    op.create_index("ix_changes_participant", "changes", ["participant", "id"])
    of_lot = "first_id, last_id, file_id, annex, participant, state"
    op.execute(f"INSERT INTO changes (at, {of_lot}) SELECT {int(time.time())}, {of_lot} FROM lots ORDER BY first_id")

    for name in ("email", "totp_secret", "link_digest"):
        op.add_column("users", sa.Column(name, sa.Text()))
    op.add_column("users", sa.Column("link_expires_at", sa.BigInteger()))
    op.add_column("users", sa.Column("totp_required", sa.Boolean(), nullable=False, server_default=sa.false()))
    for name in ("made_by", "request"):
        op.add_column("tokens", sa.Column(name, sa.Text()))
    op.add_column("tokens", sa.Column("expires_at", sa.BigInteger()))
