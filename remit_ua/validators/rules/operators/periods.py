"""Periods of time, whether an annex writes one as a span or as two instants."""

from collections.abc import Callable
from datetime import datetime, time

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.rule import ACCURACY
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import Column, Times, combine, holds
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, rule
from remit_ua.validators.rules.operators.fields import clause_of

_SECOND, _MINUTE = 10**6, 60 * 10**6


class Period:
    """The field or the two fields that hold a period."""

    def __init__(self, *keys: str) -> None:
        self.keys = keys

    def sides(self, column: Callable[[str], Column]) -> tuple[Column, Column]:
        """The start and the end, from `Records.peek` or `Records.__getitem__`."""
        first = column(self.keys[0])
        return (first, column(self.keys[1])) if len(self.keys) == 2 else (first.side(0), first.side(1))

    def of(self, r: Records) -> tuple[Column, Column]:
        """The start and the end, for a rule that is not to be applied where one is unread."""
        return self.sides(r.__getitem__)

    def fill(self, r: Records, start: Column, end: Column) -> None:
        """Fill the period in where it is blank."""
        columns = (start, end) if len(self.keys) == 2 else (span(start, end),)
        for key, column in zip(self.keys, columns, strict=True):
            r.fill(key, column)


def span(start: Column, end: Column) -> Column:
    """Two instants as one span."""
    return combine(lambda first, last: first and last and f"{first}/{last}", start, end)


def written(times: Times) -> Column:
    """Moments in their written form."""
    encoded = pc.dictionary_encode(pa.array(times.astype("datetime64[us]"), from_pandas=True), null_encoding="encode")
    text = pc.utf8_rtrim(pc.utf8_rtrim(encoded.dictionary.cast(pa.string()), "0"), ".")
    return Column(
        pc.binary_join_element_wise(pc.replace_substring(text, " ", "T"), "Z", ""), encoded.indices.to_numpy()
    )


def whole(ends: Times) -> Times:
    """Starts or ends made whole where they are written a second or a minute short, as `05:59:59` and `05:59:00` are."""
    short = -ends.view(np.int64) % (15 * _MINUTE)
    return ends + np.where((short <= _SECOND) | (short == _MINUTE), short, 0).astype("timedelta64[us]")


def made_whole(instants: Column) -> Column:
    """`whole`, for moments in their written form."""
    distinct = written(whole(Column(instants.values, np.arange(len(instants.values))).time))
    return distinct.take(instants.codes)


def runs_forward(annex: int, name: str, period: Period) -> None:
    """Declare that a period ends after it starts."""
    message = Text(
        "{field} starts a period at {start}, but that period ends at {end}. It must end after it starts.",
        "{field} задає початок періоду {start}, а його кінець — {end}. Кінець має бути пізніше за початок.",
    )

    @rule(annex, name, "error", period.keys, clause_of(annex, *period.keys), message)
    def backward(r: Records) -> Broken:
        start, end = period.of(r)
        return end.time <= start.time, {"start": start, "end": end}


def within_document(annex: int, period: Period, document: Period, *but_kinds: str) -> None:
    """Declare that a record's period lies within the one that its document covers."""
    message = Text(
        "the period {start}/{end} does not lie within the document's, {first}/{last}. Correct one of them.",
        "період {start}/{end} виходить за межі періоду документа {first}/{last}. Виправте один із них.",
    )

    @rule(annex, "outside-document", "error", period.keys + document.keys, clause_of(annex, *document.keys), message)
    def beyond(r: Records) -> Broken:
        (start, end), (first, last) = period.of(r), document.of(r)
        rows = ((whole(start.time) < first.time) | (end.time > whole(last.time))) & ~r.kind(*but_kinds)
        forward = (start.time < end.time) & (first.time < last.time)
        return rows & forward, {"start": start, "end": end, "first": first, "last": last}


def follows_the_clocks(annex: int, period: Period, *day_starts: time) -> None:
    """Declare the warning that days which start at one of these Kyiv times were all given 24 hours."""
    message = Text(
        "the period {start}/{end} counts every day as 24 hours, but the clocks change within it, so it ends an hour "
        "off the end of the day. That day has 23 or 25 hours: check the end and the quantities.",
        "у періоді {start}/{end} кожну добу пораховано як 24 години, але в ньому переводять годинники, тож його кінець "
        "на годину розходиться з кінцем доби. Така доба має 23 або 25 годин: перевірте кінець періоду та обсяги.",
    )

    def drifts(start: str | None, end: str | None) -> bool:
        if not (start and end):
            return False
        first, last = datetime.fromisoformat(start), datetime.fromisoformat(end)
        opens, closes = first.astimezone(KYIV).time(), last.astimezone(KYIV).time()
        return first < last and first.time() == last.time() and opens in day_starts and closes != opens

    @rule(annex, "clock-change", "warning", period.keys, ACCURACY, message)
    def hour_off(r: Records) -> Broken:
        start, end = period.of(r)
        return holds(drifts, made_whole(start), made_whole(end)), {"start": start, "end": end}
