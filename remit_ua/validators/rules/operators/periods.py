"""Periods of time, whether an annex writes one as a span or as two instants."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import Column, Times, combine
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
    """Ends made whole where they are written a second or a minute short, as `05:59:59` and `05:59:00` are."""
    short = -ends.view(np.int64) % (15 * _MINUTE)
    return ends + np.where((short <= _SECOND) | (short == _MINUTE), short, 0).astype("timedelta64[us]")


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
        rows = ((start.time < first.time) | (end.time > whole(last.time))) & ~r.kind(*but_kinds)
        forward = (start.time < end.time) & (first.time < last.time)
        return rows & forward, {"start": start, "end": end, "first": first, "last": last}
