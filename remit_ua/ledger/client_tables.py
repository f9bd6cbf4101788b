"""Client firms, and what their programs ask of the API beyond records."""

from sqlalchemy import BigInteger, Column, Date, ForeignKey, Index, Integer, SmallInteger, Table, Text

from remit_ua.ledger.tables import Moment, RecordId, metadata

clients = Table(
    "clients",
    metadata,
    Column("code", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("other_codes", Text, nullable=False),
    Column("annexes", Text, nullable=False),
    Column("since", Date),
    Column("until", Date),
    Column("contacts", Text, nullable=False),
    Column("defaults", Text, nullable=False),
)
"""`other_codes` and `annexes` are parted by spaces; `contacts` and `defaults` are JSON. A client is never deleted."""

hand_in_keys = Table(
    "hand_in_keys",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("request", Text, nullable=False),
    Column("answer", Text),
)
"""Each `Idempotency-Key` by the digest of its sender and itself, with the digest of what was sent and our answer."""

changes = Table(
    "changes",
    metadata,
    Column("id", RecordId, primary_key=True),
    Column("at", Moment, nullable=False),
    Column("first_id", BigInteger, nullable=False),
    Column("last_id", BigInteger, nullable=False),
    Column("file_id", Integer, ForeignKey("files.id"), nullable=False),
    Column("annex", SmallInteger, nullable=False),
    Column("participant", Text, nullable=False),
    Column("state", Text, nullable=False),
    Index("ix_changes_participant", "participant", "id"),
)
"""Every state that a stretch of records has entered. There is one writer at a time, so ids run in order of commits."""

told = Table(
    "told",
    metadata,
    Column("client", Text, primary_key=True),
    Column("address", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("size", BigInteger, nullable=False),
)
"""What each contact has been mailed and is still open, with its count; and the last change that a digest covered."""
