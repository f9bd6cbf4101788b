"""The ledger's tables. A change here needs a migration in `migrations/versions`."""

from datetime import UTC, datetime

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    Dialect,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    SmallInteger,
    Table,
    Text,
    TypeDecorator,
    text,
)

OFFSET_BITS = 20
"""A record's id is its batch's id, shifted by this many bits, plus its position in that batch."""


class Moment(TypeDecorator[datetime]):
    """A time with a zone, stored as seconds since 1970, which compare alike in every database."""

    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> int | None:
        return None if value is None else int(value.timestamp())

    def process_result_value(self, value: int | None, dialect: Dialect) -> datetime | None:
        return None if value is None else datetime.fromtimestamp(value, UTC)


# SQLite keeps a table in the order of its key only where that is declared INTEGER.
RecordId = BigInteger().with_variant(Integer, "sqlite")

metadata = MetaData()

head = Table(
    "head",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("audit_entries", BigInteger, nullable=False),
    Column("audit_hash", Text, nullable=False),
    Column("sequence", BigInteger, nullable=False),
)
"""One row: the end of the audit trail, and the last report's number. Every change locks it first."""

audit = Table(
    "audit",
    metadata,
    Column("id", RecordId, primary_key=True, autoincrement=False),
    Column("at", Moment, nullable=False),
    Column("actor", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("subject", Text, nullable=False, index=True),
    Column("detail", Text, nullable=False),
    Column("hash", Text, nullable=False),
    Index("ix_audit_actor", "actor", "id"),
    Index("ix_audit_at", "at", "id"),
)

files = Table(
    "files",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("source", Text, nullable=False, index=True),
    Column("origin", Text, nullable=False),
    Column("sender", Text, nullable=False, index=True),
    Column("received_at", Moment, nullable=False),
    *(Column(name, BigInteger, nullable=False) for name in ("valid", "rejected", "held", "duplicate", "carried")),
    Column("arrival", Text, index=True),
    Column("assumed_zones", Text, nullable=False),
    Column("refusal_en", Text),
    Column("refusal_uk", Text),
)
"""Each handing-in. `origin` is `file`, or how records were made here: `mend`, `retry`, `withdraw`, `cancel`, `anew`."""

batches = Table(
    "batches",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("file_id", ForeignKey("files.id"), nullable=False, index=True),
    Column("annex", SmallInteger, nullable=False),
    Column("part", Text, nullable=False),
    Column("blob", Text, nullable=False),
    Column("size", Integer, nullable=False),
)

records = Table(
    "records",
    metadata,
    Column("id", RecordId, primary_key=True, autoincrement=False),
    Column("locator", BigInteger, nullable=False, index=True),
    Column("key", BigInteger, nullable=False),
    Column("content", BigInteger, nullable=False),
    Column("action", SmallInteger, nullable=False),
    Column("at", BigInteger, nullable=False),
    Column("document", BigInteger),
    Column("version", SmallInteger),
    Column("stated", SmallInteger),
    Index(
        "ix_records_document",
        "document",
        sqlite_where=text("document IS NOT NULL"),
        postgresql_where=text("document IS NOT NULL"),
    ),
)
"""The key index: every record but the duplicates. Rows are only ever added."""

packages = Table(
    "packages",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("annex", SmallInteger, nullable=False),
    Column("name", Text, nullable=False, unique=True),
    Column("blob", Text, nullable=False),
    Column("records", Integer, nullable=False),
    Column("due", Moment, nullable=False),
    Column("state", Text, nullable=False, index=True),
    Column("signature", Text),
    Column("signature_checked", Boolean),
    Column("packed_at", Moment, nullable=False),
    Column("delivered_at", Moment),
    Column("answered_at", Moment),
    Column("failures", Integer, nullable=False, default=0),
    Column("failure_en", Text),
    Column("failure_uk", Text),
)
"""Report files. `state` runs `packed`, `signed`, `delivered`, `answered`."""

lots = Table(
    "lots",
    metadata,
    Column("first_id", RecordId, primary_key=True, autoincrement=False),
    Column("last_id", BigInteger, nullable=False),
    Column("file_id", ForeignKey("files.id"), nullable=False, index=True),
    Column("annex", SmallInteger, nullable=False),
    Column("participant", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("due", Moment, nullable=False),
    Column("send_by", Moment, nullable=False),
    Column("package_id", ForeignKey("packages.id"), index=True),
    Column("number", Integer),
    Index("ix_lots_state", "state", "due"),
    Index("ix_lots_participant", "participant", "due"),
)
"""States, each for a stretch of records with consecutive ids. `number` is the first one's number in its package.

A lot is split where its records part ways, so sending a million records changes thousands of rows, not a million.
"""

_AWAITS_CONTRACT = text("rule = 'a1.execution.unknown-contract' OR rule = 'a1.execution.held'")

findings = Table(
    "findings",
    metadata,
    Column("id", RecordId, primary_key=True),
    Column("file_id", Integer, nullable=False, index=True),
    Column("record_id", BigInteger, index=True),
    Column("annex", SmallInteger, nullable=False),
    Column("part", Text, nullable=False),
    Column("row", BigInteger),
    Column("ident", Text),
    Column("rule", Text, nullable=False),
    Column("severity", Text, nullable=False),
    Column("fields", Text, nullable=False),
    Column("quoted", Text, nullable=False),
    Index("ix_findings_executions", "rule", sqlite_where=_AWAITS_CONTRACT, postgresql_where=_AWAITS_CONTRACT),
)

rejections = Table(
    "rejections",
    metadata,
    Column("record_id", RecordId, primary_key=True, autoincrement=False),
    Column("faults", Text, nullable=False),
    Column("locator", BigInteger),
    Column("strict", BigInteger, nullable=False),
    Column("loose", BigInteger),
    Column("waits", Boolean, nullable=False),
    Column("successor_id", BigInteger, index=True),
)
"""How to know the mend of a rejected record, and the record that took its place."""

receipts = Table(
    "receipts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("stamp", Text, nullable=False),
    Column("blob", Text, nullable=False, index=True),
    Column("package_id", ForeignKey("packages.id"), index=True),
    Column("outcome", Text, nullable=False),
    Column("received_at", Moment, nullable=False),
)
"""`outcome` is `applied`, `repeated`, `unreadable`, `unknown` (no such report) or `mismatch` (other bytes)."""

gas_days = Table(
    "gas_days",
    metadata,
    Column("annex", SmallInteger, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("day", Date, primary_key=True),
    Column("participant", Text, primary_key=True),
    Column("subject", Text, primary_key=True),
)
"""The gas days for which daily figures came, by point or by storage customer."""
