"""What the alerts remember, so that each is sent once."""

from sqlalchemy import BigInteger, Column, Integer, Table, Text

from remit_ua.ledger.tables import Moment, metadata

alerts = Table(
    "alerts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("raised_at", Moment, nullable=False),
    Column("en", Text, nullable=False),
    Column("uk", Text, nullable=False),
)
"""Every alert that was raised. Rows are only ever added."""

alert_cases = Table(
    "alert_cases",
    metadata,
    Column("watcher", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("size", BigInteger, nullable=False),
)
"""The cases that have had their alert and still last."""

alert_marks = Table(
    "alert_marks",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)
"""For each channel, the last alert that it took; and what was last learnt of the certificate."""
