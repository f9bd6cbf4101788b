"""What each trader's own book last said of its deals, and what has been asked about that."""

from sqlalchemy import Boolean, Column, Integer, Table, Text

from remit_ua.ledger.tables import Moment, metadata

book_rows = Table(
    "book_rows",
    metadata,
    Column("participant", Text, primary_key=True),
    Column("ident", Text, primary_key=True),
    Column("contract", Text, nullable=False),
    Column("profile", Text, nullable=False),
    Column("annex", Integer, nullable=False),
    Column("events", Text, nullable=False),
    Column("asked_if_gone", Boolean, nullable=False),
)
"""The last row handed in for each deal. It is the book's word; what stands is asked of the records alone."""

book_questions = Table(
    "book_questions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("participant", Text, nullable=False),
    Column("ident", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("file_id", Integer, nullable=False),
    Column("row", Integer, nullable=False),
    Column("annex", Integer, nullable=False),
    Column("asked_at", Moment, nullable=False),
    Column("before", Text, nullable=False),
    Column("faults", Text, nullable=False),
    Column("answer", Text),
)
"""A deal whose row has changed or gone. `annex` is that of its reports. It is open while `answer` is null."""
