"""Which item of clause 3.2 a document is, and whether it follows the one sent before."""

from remit_ua.schemas.annexes import FUNDAMENTALS
from remit_ua.schemas.rule import clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import Column, combine, holds
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, Earlier, comparison, derives, rule
from remit_ua.validators.rules.chapter3.deadline import Document, each_document

_ITEMS = clause("3.2")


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
    _ITEMS,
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
    _ITEMS,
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
    _ITEMS,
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


@comparison(
    FUNDAMENTALS,
    "revision",
    ("revision",),
    _ITEMS,
    Text(
        "the document differs from revision {before}, which was taken before, but its revision is {revision}. "
        "A changed document should have a higher one.",
        "документ відрізняється від раніше прийнятої версії {before}, але має версію {revision}. "
        "Змінений документ повинен мати вищу версію.",
    ),
)
def revision(r: Records, earlier: Earlier) -> Broken:
    known = earlier.find(FUNDAMENTALS, r["document_id"])
    keys = ("sender", "document_id", "sha256", "revision")
    rows = zip(*(known.peek(key).text.to_pylist() for key in keys), strict=True)
    taken = {(sender, ident): rest for sender, ident, *rest in rows}

    def not_above(sender: str, ident: str, digest: str, number: str | None) -> str | None:
        old_digest, old = taken.get((sender, ident), (None, None))
        return old if old and number and digest != old_digest and int(number) <= int(old) else None

    before = combine(not_above, *(r[key] for key in keys))
    return before.filled, {"before": before}
