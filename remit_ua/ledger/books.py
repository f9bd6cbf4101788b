"""What each trader's own book last said of its deals, and the questions that its changes have raised."""

import json
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from sqlalchemy import delete, insert, select, update

from remit_ua.ledger.book_tables import book_questions, book_rows
from remit_ua.ledger.database import Transaction
from remit_ua.schemas.text import Text

Cells = Mapping[str, str]
Kind = Literal["changed", "gone"]


class BookRow(NamedTuple):
    """A book's word on one deal."""

    participant: str
    ident: str
    """The id under which the deal is reported."""
    contract: str
    """The contract's number, which several deals may share."""
    profile: str
    annex: int
    events: Sequence[Cells]
    """The deal as it was made, and then any change or cancellation that the book itself shows."""
    asked_if_gone: bool = False
    series: str = ""
    """Tells a growing book from others under its profile, such as last month's. It is stored after the profile."""


class Asked(NamedTuple):
    """A question as it is kept."""

    id: int
    participant: str
    ident: str
    kind: Kind
    file_id: int
    row: int
    annex: int
    """The annex under which the deal was reported."""
    asked_at: datetime
    before: Sequence[Cells]
    """What the book said until then."""
    faults: Sequence[Text]
    """Why the changed row could not be sent as it is."""


def rows_of(tx: Transaction, participants: Collection[str]) -> list[BookRow]:
    """The last word on each deal of these participants."""
    query = select(book_rows).where(book_rows.c.participant.in_(participants)).order_by(book_rows.c.ident)
    found = []
    for row in tx.sql.execute(query):
        profile, _, series = row.profile.partition("\n")
        found.append(BookRow(*row)._replace(profile=profile, series=series, events=json.loads(row.events)))
    return found


def keep_row(tx: Transaction, row: BookRow) -> None:
    """Make this the last word on its deal."""
    tx.sql.execute(delete(book_rows).where(book_rows.c.participant == row.participant, book_rows.c.ident == row.ident))
    stored = row._asdict() | {"events": json.dumps(row.events, ensure_ascii=False)}
    stored["profile"] += f"\n{stored.pop('series')}"
    tx.sql.execute(insert(book_rows), stored)


def open_questions(tx: Transaction, participants: Collection[str] | None = None) -> list[Asked]:
    """The questions with no answer, oldest first; everyone's, if no participants are named."""
    query = select(*(book_questions.c[name] for name in Asked._fields)).where(book_questions.c.answer.is_(None))
    if participants is not None:
        query = query.where(book_questions.c.participant.in_(participants))
    return [
        Asked(*row)._replace(before=json.loads(row.before), faults=[Text(*each) for each in json.loads(row.faults)])
        for row in tx.sql.execute(query.order_by(book_questions.c.id))
    ]


def add_question(tx: Transaction, asked: Asked) -> int:
    """Open a question, and return the number that it gets."""
    row = asked._asdict() | {
        name: json.dumps(getattr(asked, name), ensure_ascii=False) for name in ("before", "faults")
    }
    del row["id"]
    return int(tx.sql.execute(insert(book_questions).returning(book_questions.c.id), row).scalar_one())


def close_question(tx: Transaction, number: int, answer: str) -> None:
    """Record how a question ended."""
    tx.sql.execute(update(book_questions).where(book_questions.c.id == number).values(answer=answer))
