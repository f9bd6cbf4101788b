"""The tables beside the key index. A change here needs a migration in `migrations/versions`."""

from sqlalchemy import BigInteger, Column, Integer, Table

from remit_ua.ledger.tables import metadata

likenesses = Table(
    "likenesses",
    metadata,
    Column("digest", BigInteger, primary_key=True, autoincrement=False),
    Column("record_id", BigInteger, primary_key=True, autoincrement=False),
)
"""Other ways to find a record than by its id, for the few records that need one."""

unindexed = Table("unindexed", metadata, Column("batch_id", Integer, primary_key=True, autoincrement=False))
"""The batches that an earlier release stored, until their records have today's keys and likenesses."""
