"""Who may use the desk, and the decisions that wait for a second officer."""

from sqlalchemy import BigInteger, Boolean, Column, ForeignKey, Integer, Table, Text, false

from remit_ua.ledger.tables import Moment, metadata

users = Table(
    "users",
    metadata,
    Column("name", Text, primary_key=True),
    Column("role", Text, nullable=False),
    Column("participants", Text, nullable=False),
    Column("password", Text, nullable=False),
    Column("disabled", Boolean, nullable=False),
    Column("email", Text),
    Column("totp_secret", Text),
    Column("link_digest", Text),
    Column("link_expires_at", Moment),
    Column("totp_required", Boolean, nullable=False, server_default=false()),
)
"""A user is never deleted, so a name in the audit trail means one person.

`password` is an Argon2 hash, or empty until an invitation is taken up. `link_digest` is the SHA-256 of the one link
that can set it.
"""

tokens = Table(
    "tokens",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("label", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("participants", Text, nullable=False),
    Column("owner", ForeignKey("users.name")),
    Column("created_at", Moment, nullable=False),
    Column("revoked_at", Moment),
    Column("made_by", Text),
    Column("request", Text),
    Column("expires_at", Moment),
)
"""API tokens by their SHA-256. One with an owner acts as that user. `request` marks the form that made it."""

proposals = Table(
    "proposals",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("proposer", Text, nullable=False),
    Column("proposed_at", Moment, nullable=False),
    Column("reason", Text, nullable=False),
    Column("cells", Text, nullable=False),
    Column("size", Integer, nullable=False),
    Column("state", Text, nullable=False, index=True),
    Column("action", Text, nullable=False, server_default="mend"),
    Column("terms", Text, nullable=False, server_default="{}"),
)
"""`cells` is the JSON of the new values, and `terms` of what else the action takes.

`state` is `open`, `approved` or `declined`.
"""

proposed = Table(
    "proposed",
    metadata,
    Column("record_id", BigInteger, primary_key=True, autoincrement=False),
    Column("proposal_id", ForeignKey("proposals.id"), nullable=False, index=True),
)
"""The records of the open proposals. A record is in one at most."""

proposal_records = Table(
    "proposal_records",
    metadata,
    Column("record_id", BigInteger, primary_key=True, autoincrement=False),
    Column("proposal_id", Integer, ForeignKey("proposals.id"), primary_key=True, autoincrement=False),
)
"""The records of every proposal, for their histories. Rows are only ever added."""
