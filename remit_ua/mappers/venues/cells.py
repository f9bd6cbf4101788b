"""The cells of a trading log, read as people write them."""

from collections.abc import Callable, Mapping
from datetime import datetime
from decimal import Decimal
from functools import cache, lru_cache
from typing import TypeVar

import pyarrow as pa

from remit_ua.mappers.cells import CellError, numbers, times
from remit_ua.mappers.venues.remarks import Note, note, rule
from remit_ua.schemas.codes import CodeList

_T = TypeVar("_T")

EMPTY = rule(
    "venue.empty",
    "error",
    "",
    'the log\'s column "{column}" is empty, but this row needs it.',
    'стовпець журналу "{column}" порожній, хоча для цього рядка він потрібен.',
)
CODE = rule(
    "venue.code",
    "error",
    "",
    'the log\'s column "{column}" is "{found}". Allowed: {codes}.',
    'стовпець журналу "{column}" має значення "{found}". Дозволено: {codes}.',
)
NUMBER = rule(
    "venue.number",
    "error",
    "",
    'the log\'s column "{column}" is "{found}". Write a number in full, with at most five decimals.',
    'стовпець журналу "{column}" має значення "{found}". Запишіть число повністю, до п\'яти десяткових знаків.',
)
TIME = rule(
    "venue.time",
    "error",
    "",
    'the log\'s column "{column}" is "{found}". Write a date and a time that exists, such as 2025-09-24 10:15:00.',
    'стовпець журналу "{column}" має значення "{found}". Запишіть дійсні дату й час, наприклад 2025-09-24 10:15:00.',
)
AMBIGUOUS = rule(
    "venue.ambiguous",
    "error",
    "",
    'the log\'s column "{column}" is "{found}", which may be {one} or {other}. Write it so that it reads one way.',
    'стовпець журналу "{column}" має значення "{found}", що може означати {one} або {other}. Запишіть його однозначно.',
)

_FIELDS = {
    "auction": "f21", "mechanism": "f23", "opens": "f28", "closes": "f29", "event": "f58", "time": "f30",
    "order_id": "f13", "participant": "f1", "side": "f11", "initiator": "f13", "quantity": "f40", "price": "f35",
    "trade_id": "f31", "buy_order": "f33", "sell_order": "f33",
}  # fmt: skip
"""The field of Annex 1 in which a column's fault is shown."""


def spellings(name: str, **codes: str) -> CodeList:
    """A log's code list. Each code comes with its other spellings, parted by spaces."""
    aliases = {alias: code for code, others in codes.items() for alias in others.split()}
    return CodeList(name, "the trading log", dict.fromkeys(codes), aliases)


_CODES = {
    "mechanism": spellings("mechanism", closed="AU закритий", continuous="CO безперервний"),
    "event": spellings("event", order="", amend="", withdraw="", trade="", close=""),
    "side": spellings("side", B="buy купівля", S="sell продаж"),
    "initiator": spellings("initiator", Y="yes true 1 так", N="no false 0 ні"),
}


def empty(column: str) -> Note:
    """The fault of a cell that must be filled."""
    return note(EMPTY, _FIELDS[column], column=column)


class Cells:
    """Reads each distinct cell once. What cannot be read is none, and its fault is added to `faults`."""

    def __init__(self, columns: Mapping[str, pa.Array], zone: str) -> None:
        """`columns` has the distinct cells of each."""
        dated = [columns[name] for name in ("time", "opens", "closes", "delivery_start", "delivery_end")]
        self.day_first = times.day_first_from(times.order_signs(pa.concat_arrays(dated)))
        signs = {name: numbers.number_signs(columns[name]) for name in ("quantity", "price")}
        shared = numbers.decimal_mark_from(signs["quantity"] | signs["price"])
        marks = {name: numbers.decimal_mark_from(own) or shared for name, own in signs.items()}
        self._number = cache(lambda column, text: numbers.five_decimals(numbers.parse_number(text, marks[column])))
        self._instant = lru_cache(1024)(lambda _, text: times.parse_instant(text, zone, self.day_first))
        self._code = cache(lambda column, text: _CODES[column].match(text))

    def code(self, column: str, text: str, faults: list[Note]) -> str:
        """A code in its one spelling, or nothing."""
        code = self._code(column, text)
        if text and not code:
            faults.append(note(CODE, _FIELDS[column], column=column, found=text, codes=", ".join(_CODES[column].codes)))
        return code or ""

    def number(self, column: str, text: str, faults: list[Note]) -> Decimal | None:
        """A quantity or a price."""
        return _read(self._number, column, text, faults)

    def instant(self, column: str, text: str, faults: list[Note]) -> datetime | None:
        """A moment in UTC."""
        return _read(self._instant, column, text, faults)


def _read(parse: Callable[[str, str], _T], column: str, text: str, faults: list[Note]) -> _T | None:
    try:
        return parse(column, text) if text else None
    except CellError as error:
        broken = AMBIGUOUS if "other" in error.details else NUMBER if column in ("quantity", "price") else TIME
        faults.append(note(broken, _FIELDS[column], column=column, found=text, **error.details))
        return None
