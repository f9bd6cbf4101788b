"""Deals whose row in a trader's own book has changed or gone, and for which nothing is sent until a person says why."""

from collections.abc import Iterator

from remit_ua.ledger.books import open_questions
from remit_ua.monitoring.attention.item import Item, Look
from remit_ua.pipeline.book_questions import due_of
from remit_ua.schemas.text import Text

_WORDS = {
    "changed": Text(
        "Deals whose row in the book has changed, and that wait for a word on why: {count}.",
        "Угод, рядок яких у реєстрі змінився і які чекають на пояснення: {count}.",
    ),
    "gone": Text(
        "Reported deals that have left the book, and that wait for a word on why: {count}.",
        "Поданих угод, які зникли з реєстру і чекають на пояснення: {count}.",
    ),
}


def unanswered(look: Look) -> Iterator[Item]:
    """Each open question."""
    for asked in open_questions(look.tx):
        yield Item(
            "waiting",
            f"question {asked.id}",
            _WORDS[asked.kind],
            due=due_of(asked, look.workspace.settings.calendar.calendar()),
            participant=asked.participant,
            page="/questions",
            command="questions",
        )
