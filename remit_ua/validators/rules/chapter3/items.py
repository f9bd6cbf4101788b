"""Which item of clause 3.2 a document is."""

from remit_ua.schemas.annexes import FUNDAMENTALS
from remit_ua.schemas.rule import clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import Column, holds
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, derives, rule
from remit_ua.validators.rules.chapter3.deadline import Document, each_document

ITEMS_CLAUSE = clause("3.2")


@derives(FUNDAMENTALS, "item")
def recognise(r: Records) -> None:
    """Of the items that the codes allow, the one that is due first."""

    def earliest(document: Document) -> str | None:
        item = min(document.fitting, key=lambda item: document.due(item, r.context.calendar), default=None)
        return None if item is None else str(item)

    r.fill("item", Column.of(each_document(r, earliest)))


def _fitting(r: Records) -> Column:
    return Column.of(each_document(r, lambda document: ", ".join(map(str, document.fitting)) or None))


@rule(
    FUNDAMENTALS,
    "item-unknown",
    "warning",
    ("item",),
    ITEMS_CLAUSE,
    Text(
        'the codes of this document (type "{type}") match no item of the clause, so it gets the shortest term: half '
        'an hour from its creation. Name its item as the constant "item" in a profile.',
        'коди цього документа (тип "{type}") не відповідають жодному підпункту, тому строк найкоротший: пів години '
        'від створення. Вкажіть підпункт як сталу "item" у профілі.',
    ),
)
def item_unknown(r: Records) -> Broken:
    return r["item"].blank & r["type"].filled & r["created"].filled


@rule(
    FUNDAMENTALS,
    "item-ambiguous",
    "warning",
    ("item",),
    ITEMS_CLAUSE,
    Text(
        "the codes of this document fit items {items}. It is taken as item {item}, which is due first. If it is "
        'another, name that as the constant "item" in a profile.',
        "коди цього документа відповідають підпунктам {items}. Обрано підпункт {item}, строк якого найраніший. "
        'Якщо це інший підпункт, вкажіть його як сталу "item" у профілі.',
    ),
)
def item_ambiguous(r: Records) -> Broken:
    fitting = _fitting(r)
    return r["item"].filled & ~r.stated("item") & fitting.matches(","), {"items": fitting}


@rule(
    FUNDAMENTALS,
    "item-differs",
    "warning",
    ("item",),
    ITEMS_CLAUSE,
    Text(
        "the profile names item {item}, but the codes of this document point to {items}. Check the profile: the "
        "deadline follows it.",
        "у профілі вказано підпункт {item}, але коди цього документа вказують на {items}. Перевірте профіль: строк "
        "визначено за ним.",
    ),
)
def item_differs(r: Records) -> Broken:
    fitting = _fitting(r)
    apart = holds(lambda item, items: bool(item and items) and item not in items.split(", "), r["item"], fitting)
    return apart, {"items": fitting}
