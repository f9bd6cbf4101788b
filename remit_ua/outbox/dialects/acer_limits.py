"""What ACER's schemas, Table 1 V3 and Table 2 V1, can hold."""

import re
from collections.abc import Iterator
from datetime import date
from functools import partial, reduce
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from remit_ua.outbox.dialects.deals import CLOCK, DECIMAL
from remit_ua.outbox.dialects.render import Columns
from remit_ua.outbox.dialects.tree import Shape, leaves
from remit_ua.outbox.dialects.xsd import DAYS
from remit_ua.schemas import types
from remit_ua.schemas.layout import SEPARATOR, Field, Layout
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.cells.scalars import NOT_XML
from remit_ua.validators.engine.column import Column, holds

RENAMED = {(1, "f14"): {"STR": "STP", "VB2": "VBL"}}
"""Codes that ACER spells otherwise."""

_KEPT = Text(
    "It is written as it is, so the file is not valid for ACER.", "Його записано без змін, тож файл для ACER недійсний."
)
_LEFT = Text("It is left out.", "Його пропущено.")


def _why(en: str, uk: str, outcome: Text) -> Text:
    return Text(f"{en}. {outcome.en}", f"{uk}. {outcome.uk}")


CODE = _why("ACER's list has no such code", "у переліку ACER немає такого коду", _KEPT)
PARTY = _why(
    "ACER takes an ACER code, LEI, BIC, EIC, GLN or MIC, each where it belongs, and no other code",
    "ACER приймає лише код ACER, LEI, BIC, EIC, GLN або MIC, кожен у належному полі",
    _KEPT,
)
LETTERS = _why(
    "ACER takes only Latin letters, digits and a few signs here, up to a set length",
    "ACER приймає тут лише латинські літери, цифри й кілька знаків, з обмеженням довжини",
    _KEPT,
)
FORM = _why("ACER's schema takes no value of this form", "схема ACER не приймає значень у такому вигляді", _KEPT)
NO_PLACE = _why("ACER's schema has no place for it in this record", "у схемі ACER для нього немає місця", _LEFT)
THIRD_TIME = Text(
    "ACER's schema holds two timestamps. The rest are left out.", "схема ACER вміщує дві мітки часу. Решту пропущено."
)
MISSING = Text(
    "it is empty, but ACER's schema demands it here, so the file is not valid for ACER.",
    "воно порожнє, але схема ACER його тут вимагає, тож файл для ACER недійсний.",
)
CONTROL = Text(
    "XML cannot hold a control character. U+FFFD stands in its place.",
    "XML не може містити керівний символ. Замість нього записано U+FFFD.",
)

_SCHEMES = re.compile(
    r"(?P<bil>XBIL)|(?P<ace>\w{9}\.[A-Z]{2})|(?P<lei>\w{20})|(?P<bic>\w{11})|(?P<eic>\d\d[XYZTWV].{13})"
    r"|(?P<gln>\w{13})|(?P<mic>\w{4})",
    re.ASCII,
)
_DATE = r"\d{4}-\d\d-\d\d"
_HOUR = r"(?:(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d)?|24:00(?::00)?)Z"
_FORMS: dict[type, str] = {
    types.Number: DECIMAL,
    types.NumberOrRange: DECIMAL,
    types.NumberOrFormula: "(?s).{1,1000}",
    types.Words: "(?s).{1,200}",
    types.Date: _DATE,
    types.DateSpan: f"{_DATE}/{_DATE}",
    types.Instant: rf"{_DATE}T(?:{CLOCK})(?:\.\d+)?(?:Z|[+-](?:0\d|1[0-3]):[0-5]\d)",
    types.ClockSpan: f"(?:{CLOCK})/(?:{CLOCK})",
    types.TradingHours: f"{_HOUR}/{_HOUR}",
    types.Weekdays: f"(?:{DAYS})(?: (?:{DAYS}))*",
    types.Eic: r"\d\d[XYZTWV].{13}",
}
_ID, _NAME = r"[\w-](?:[\w -]{0,98}[\w-])?", r"[\w -]{1,150}"
_DELIVERED = " ".join(f"{kind}_{terms}" for kind in ("FW", "FU", "OP", "SP", "SW") for terms in ("DES", "FOB", "PPA"))


class _Limits(NamedTuple):
    """Keys and codes are parted by spaces."""

    texts: dict[str, str]
    """The patterns of text fields."""
    lacks: str
    """Our codes that ACER does not have."""
    adds: dict[str, str]
    """ACER's codes that we do not have."""
    demands: dict[str, str]
    """By kinds, the fields that must stand."""
    needs: dict[str, str]
    """A field that must stand with any of these."""
    units: dict[str, str]
    """A field that must stand with any of these, and has no place without."""


_LIMITS = {
    1: _Limits(
        {"f3": r"[\w -]{1,100}", "f21": r"[\w:-]{1,50}", "f25": _NAME}
        | dict.fromkeys(("f13", "f31", "f32", "f33"), _ID),
        "UAH VB1",
        {"f14": "STP VBL", "f23": f"{_DELIVERED} SO_PPA SWG_DES SWG_FOB FW_EFP FW_EFS FU_EFP FU_EFS", "f24": "LG"},
        {
            "order trade bilateral execution": "f1 f10 f11 f21 f22 f23 f24 f26 f27 f30 f48 f49 f50 f54 f58",
            "order": "f3 f13 f14 f20",
            "trade bilateral execution": "f31 f41",
        },
        {"f44": "f45 f46 f47", "f45": "f44 f46 f47", "f54": "f49b f50b f53 f55 f57"},
        {"f37": "f18 f35 f36 f47 f57", "f39": "f38", "f42": "f17 f19 f40", "f42b": "f41", "f56": "f55"},
    ),
    2: _Limits(
        {"f11": r"[\w:-]{1,100}"} | dict.fromkeys(("f25", "f27", "f37", "f39"), _NAME),
        "UAH tcm tcm/d",
        dict.fromkeys(("f13", "f26", "f38"), f"{_DELIVERED} SO_PPA") | {"f14": "LG", "f36": "X H Q"},
        {"contract": "f1 f3 f9 f10 f11 f12 f13 f14 f31 f41 f42 f43 f45"},
        {"f19": "f23", "f23": "f19", "f25": "f26 f27 f28 f29 f30"},
        {"f17": "f15 f16 f40", "f20": "f18", "f20b": "f19"},
    ),
}

Fault = tuple[str, Mask, Text]
"""A field, the rows in which ACER cannot hold it, and why."""


def scheme(code: str) -> str:
    """The element that holds a code. One of no scheme, as an ECRB code, stands where a registry's code would."""
    found = _SCHEMES.fullmatch(code)
    return (found and found.lastgroup) or "ace"


def is_party(code: str, venue: bool = False) -> bool:
    """Whether ACER takes this as the code of a participant, or of a venue."""
    allowed = ("ace", "lei", "mic", "bil") if venue else ("ace", "lei", "bic", "eic", "gln")
    return _SCHEMES.fullmatch(code) is not None and scheme(code) in allowed


def faults(shape: Shape, columns: Columns) -> Iterator[Fault]:
    """Everything in these rows that ACER's schema cannot hold."""
    layout, kinds = shape.layout, columns["kind"]
    placed = {leaf.key for leaf in leaves(*shape.listings[0].tiers[0].nodes)}
    sent = {}
    for field in (field for field in layout.columns if field.key in placed and field.key in columns):
        key = field.key
        barred = kinds.is_(*layout.kinds_marked(key, "-"), *["order"] * ((layout.annex, key) == (1, "f34")))
        yield key, barred & columns[key].filled, NO_PLACE
        sent[key] = column = columns[key].where(~barred)
        yield key, column.matches(NOT_XML), CONTROL
        if key not in _LIMITS[layout.annex].units:
            yield _form(layout, field, column)
    yield from _presence(layout, sent, kinds)


def _form(layout: Layout, field: Field, column: Column) -> Fault:
    limits = _LIMITS[layout.annex]
    if isinstance(field.type, types.Party):
        return field.key, column.filled & ~column.test(partial(is_party, venue="MIC" in field.type.schemes)), PARTY
    if isinstance(field.type, types.Code):
        codes = {*field.type.codes.codes, *limits.adds.get(field.key, "").split()} - {*limits.lacks.split()}
        pattern, why = "|".join(codes), CODE
    elif field.key in limits.texts:
        pattern, why = limits.texts[field.key], LETTERS
    else:
        pattern, why = _FORMS[type(field.type)], FORM
    compiled, dated = re.compile(pattern, re.ASCII), _DATE in pattern

    def fits(value: str) -> bool:
        return bool(compiled.fullmatch(value)) and not (dated and not all(map(_is_date, re.findall(_DATE, value))))

    def unfit(cell: str) -> bool:
        return not all(fits(value) for value in (cell.split(SEPARATOR) if field.repeats else [cell]) if value)

    return field.key, column.test(unfit), why


def _is_date(text: str) -> bool:
    try:
        return bool(date.fromisoformat(text))
    except ValueError:
        return False


def _outruns(values: str | None, needed: str | None) -> bool:
    """Whether a list has a value in a place where another has none."""
    return any(a and not b for a, b in zip_longest((values or "").split(SEPARATOR), (needed or "").split(SEPARATOR)))


def _presence(layout: Layout, sent: Columns, kinds: Column) -> Iterator[Fault]:
    limits, blank = _LIMITS[layout.annex], Column.same(None, len(kinds))

    def column(key: str) -> Column:
        return sent.get(key, blank)

    def any_of(keys: str, but: str = "") -> Mask:
        def has(key: str) -> Mask:
            # A formula is text, with no currency.
            priced = isinstance(layout.by_key[key].type, types.NumberOrFormula)
            return column(key).matches(f"^{DECIMAL}$") if priced else column(key).filled

        return reduce(np.logical_or, (has(key) for key in keys.split() if key != but))

    for names, keys in limits.demands.items():
        for key in keys.split():
            yield key, kinds.is_(*names.split()) & column(key).blank, MISSING
    for key, users in limits.needs.items():
        if layout.by_key[key].repeats:
            # One span of dates holds for every volume.
            shared = (column(key).count == 1) & (key == "f23")
            for user in (user for user in users.split() if user in sent):
                yield key, holds(_outruns, sent[user], column(key)) & ~shared, MISSING
        else:
            yield key, any_of(users) & column(key).blank, MISSING
    for key, users in limits.units.items():
        # An index value alone may go without its currency.
        yield key, any_of(users, but="f36") & column(key).blank, MISSING
        yield key, column(key).filled & ~any_of(users), NO_PLACE
        yield _form(layout, layout.by_key[key], column(key).where(any_of(users)))
    if layout.annex == 1:
        yield "f30", column("f30").matches(r"^\|"), MISSING
        yield "f30", column("f30").matches(r"^(?:[^|]*\|){2,}[^|]"), THIRD_TIME
        yield "f53", column("f53").matches(" ") & any_of("f55 f57"), FORM
