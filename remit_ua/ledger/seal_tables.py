"""What lets a verification tell that states or deadlines were edited."""

from sqlalchemy import BigInteger, Boolean, Column, Integer, Table

from remit_ua.ledger.tables import metadata

seals = Table(
    "seals",
    metadata,
    Column("batch_id", Integer, primary_key=True, autoincrement=False),
    Column("seal", BigInteger, nullable=False),
    Column("inherited", Boolean, nullable=False),
)
"""A checksum of each batch's lots. An `inherited` batch was entered before there were seals, and sealed as found."""
