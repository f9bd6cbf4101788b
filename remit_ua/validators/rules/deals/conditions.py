"""The three sentences in which an annex states most conditions, each as a way to declare a rule."""

from collections.abc import Callable

import pyarrow.compute as pc

from remit_ua.schemas.rule import Severity, annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, combine
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, rule

When = Callable[[Records], Mask]
GAP = r"^\||\|\||\|$"
"""Finds an empty place among repeated values."""


def number(key: str) -> int:
    """The number of the field with this key."""
    return int(key.strip("fb"))


def label(key: str) -> str:
    """What stands for a field's label in a message."""
    return f"{{F{key[1:]}}}"


def quoted(key: str) -> Text:
    """The opening of a message: the field and its value."""
    return Text(f'{label(key)} is "{{{key}}}"', f'{label(key)} має значення "{{{key}}}"')


def about(
    annex: int, name: str, severity: Severity, fields: str, en: str, uk: str, **traits: bool
) -> Callable[[Callable[[Records], Broken]], Callable[[Records], Broken]]:
    """Declare a rule on these fields, whose message goes on from the first one's label and value."""
    keys = tuple(fields.split())
    opening = quoted(keys[0])
    clause = annex_field(annex, *dict.fromkeys(map(number, keys)))
    return rule(annex, name, severity, keys, clause, Text(opening.en + en, opening.uk + uk), **traits)


def required(
    annex: int, name: str, fields: str, when: When, en: str, uk: str, severity: Severity = "error", **traits: bool
) -> None:
    """Declare that the first of these fields is filled in when something holds."""
    key, *_ = keys = tuple(fields.split())
    # Ukrainian states a condition impersonally, and gives a choice of remedies as an order.
    verb = "Заповніть його" if uk.startswith("або ") else "Його заповнюють"
    message = Text(f"{label(key)} is blank. Fill it in {en}.", f"{label(key)} не заповнене. {verb} {uk}.")
    rule(annex, name, severity, keys, annex_field(annex, number(key)), message, **traits)(
        lambda r: r[key].blank & when(r)
    )


def forbidden(
    annex: int, name: str, fields: str, when: When, en: str, uk: str, severity: Severity = "error", **traits: bool
) -> None:
    """Declare that the first of these fields stays blank when something holds."""
    key = fields.split()[0]

    @about(annex, name, severity, fields, f", but it stays blank {en}.", f", але воно не заповнюється {uk}.", **traits)
    def _(r: Records) -> Mask:
        return r[key].filled & when(r) if r[key].filled.any() else r.nowhere()


def paired(annex: int, name: str, key: str, of: str, *, shared: bool = False, gaps: bool = False) -> None:
    """Declare that a field holds a value for each value of another.

    With `shared`, one value may stand for all. With `gaps`, a place may be left empty.
    """
    message = Text(
        f"{label(key)} and {label(of)} pair up by position, but hold {{found}} and {{wanted}} values. "
        'Give one for each, parted by "|".',
        f"{label(key)} і {label(of)} зіставляються за порядком, але кількість значень у них — {{found}} і {{wanted}}. "
        'Зазначте по одному для кожного, розділивши їх "|".',
    )

    @rule(annex, name, "error", (key, of), annex_field(annex, number(key), number(of)), message, fixed=True)
    def _(r: Records) -> Broken:
        wrong = unpaired(r[key], r[of], shared=shared, gaps=gaps)
        if not wrong.any():
            return wrong
        return wrong, {"found": _count(r[key], gaps), "wanted": _count(r[of], True)}


def unpaired(column: Column, of: Column, *, shared: bool = False, gaps: bool = False) -> Mask:
    """Rows in which both are filled, and the one does not hold a value for each value of the other."""
    both = column.filled & of.filled
    if not both.any():
        return both
    wrong = (column.count != of.count) & ~(shared & (column.count == 1))
    return both & (wrong if gaps else wrong | column.matches(GAP))


def _count(column: Column, gaps: bool) -> Column:
    places = pc.count_substring_regex(column.values, r"[^|]+")
    if gaps:
        places = pc.add(pc.count_substring(column.values, "|"), 1)
    return Column(places.cast("string"), column.codes)


def close_gaps(r: Records, *keys: str) -> None:
    """Drop the empty places of repeated fields that pair with no other, where they can mean nothing."""
    for key in keys:
        column = r.peek(key)
        if pc.any(pc.match_substring(column.values, "|")).as_py():
            closed = pc.replace_substring_regex(pc.utf8_trim(column.values, "|"), r"\|\|+", "|")
            r.columns[key] = Column(closed, column.codes)


def repeat_single(r: Records, of: str, *keys: str) -> None:
    """Where one value stands for each value of another field, write it out for each, as the report pairs them."""
    for key in keys:
        single = (r.peek(key).count == 1) & (r.peek(of).count > 1)
        if single.any():
            repeated = combine(
                lambda value, others: "|".join(parts(value) * len(parts(others))), r.peek(key), r.peek(of)
            )
            r.columns[key] = repeated.where(single, r.peek(key))


def parts(value: str | None) -> list[str]:
    """A cell's repeated values."""
    return value.split("|") if value else []
