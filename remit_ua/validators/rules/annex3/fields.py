"""Annex 3: cross-border electricity capacity."""

from functools import partial

import numpy as np

from remit_ua.schemas.annexes.annex3 import SUBJECT
from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, Times, combine, groups
from remit_ua.validators.engine.deadlines import next_working_day, with_backloading
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline, derives, rule
from remit_ua.validators.rules.operators import fields, headers, periods, series
from remit_ua.validators.rules.operators.curves import SeriesFields
from remit_ua.validators.rules.operators.fields import Faults
from remit_ua.validators.rules.operators.periods import Period

_DOCUMENT = Period("f9")
_SERIES = SeriesFields(3, SUBJECT, Period("f45"), "f46", "f47", curve_types=("f26", "f44"))
_SERIES_IDS = {"allocation": "f12", "no_bid": "f28", "rights": "f31"}
_DOCUMENT_TYPES = {"allocation": "A25", "no_bid": "A25", "rights": "A27", "bid": "A24"}
_OWN_FIELDS = {
    "allocation": ("f12", "f13", "f14", "f16", "f21", "f22"),
    "no_bid": ("f28", "f29", "f30"),
    "rights": tuple(f"f{number}" for number in range(31, 45)),
    "bid": ("f54", "f55", "f56", "f57", "f58"),
}


@derives(3, "kind")
def kind(r: Records) -> None:
    """Each kind has a group of fields of its own."""
    fields.kind_by_fields(r, _OWN_FIELDS)


@derives(3, "f3", "f5", "f7")
def type_and_roles(r: Records) -> None:
    """Only the allocator reports an auction's results (clause 6.2), and the annex gives the receiver one role."""
    r.fill("f3", r["kind"].map(_DOCUMENT_TYPES.get))
    r.fill("f5", "A07", r.kind("allocation", "no_bid"))
    r.fill("f7", "A32")


def _description(r: Records) -> list[Column]:
    """All that the rows say of their series, but for its id."""
    keys = [field.key for field in r.layout.fields if field.level == "series" and field.key not in _SERIES_IDS.values()]
    return [r.shown(key) for key in keys]


@derives(3, *_SERIES_IDS.values())
def series_ids(r: Records) -> None:
    """A series with no id gets one that is made from what describes it."""
    if not any((r.peek("kind").is_(name) & r.peek(key).blank).any() for name, key in _SERIES_IDS.items()):
        return
    numbers, firsts = groups(*headers.stated_document(r).values(), *r.by_kind(headers.header(r).series).values())
    made = combine(partial(headers.made_up_id, "TS"), *(column.take(firsts) for column in _description(r)))
    for name, key in _SERIES_IDS.items():
        headers.share(r, key, numbers)
        r.fill(key, made.take(numbers), r.peek("kind").is_(name))


headers.parties(3, sender="f4", receiver="f6")
headers.sender_role(3, "f5", ours="A39")
headers.document_period(3, _DOCUMENT, _SERIES.interval)
periods.within_document(3, _SERIES.interval, _DOCUMENT)
series.time_series(_SERIES)
series.electric_units(3, "f23", "f25", "f40", "f43")
fields.not_same(3, "same-zone", "error", "f19", "f20")
fields.not_same(3, "rights-same-zone", "error", "f33", "f34")
fields.not_same(3, "transfer-to-self", "warning", "f35", "f36")
fields.not_same(3, "previous-contract", "warning", "f39", "f37")
fields.not_negative(3, "f48", "f50")
fields.not_above(3, "above-bid", "f48", "f50")
fields.needed(
    3,
    "rights-price-terms",
    "error",
    ("f42", "f43"),
    Text("where the rights have a price", "для прав, щодо яких зазначено ціну"),
    lambda r: r.kind("rights") & fields.any_stated(r, "f49", "f51"),
)
fields.needed(
    3,
    "contract-id",
    "warning",
    ("f22",),
    Text("where capacity was allocated", "тоді, коли пропускну спроможність розподілено"),
    lambda r: r.kind("allocation") & r["f48"].filled & ~r["f48"].is_("0"),
)
fields.needed(
    3,
    "status-code",
    "warning",
    ("f52",),
    Text("where field 53 explains a status", "тоді, коли поле 53 пояснює статус"),
    lambda r: r["f53"].filled,
)


@rule(
    3,
    "first-position",
    "error",
    ("f47",),
    annex_field(3, 26, 44, 47),
    Text(
        "the series has no position 1, so the start of its interval has no value. Add that row.",
        "у часовому ряді немає позиції 1, тому початок його інтервалу не має значення. Додайте цей рядок.",
    ),
    fixed=True,
    waits=True,
)
def no_first_position(r: Records) -> Mask:
    """A curve that leaves out repeated values still starts at the first."""
    return series.curves_of(r, _SERIES).headless


@fields.field_rule(
    3,
    "series-id-shared",
    "error",
    annex_field(3, 12, 28, 31),
    Text(
        '{field} is "{value}" for two series of this document that differ in other fields. Each needs its own id.',
        '{field} має значення "{value}" у двох часових рядах цього документа, які відрізняються іншими полями. '
        "Кожен ряд повинен мати власний ідентифікатор.",
    ),
)
def shared_series_id(r: Records) -> Faults:
    """Within a document, an id stands for one series."""
    c = series.curves_of(r, _SERIES)
    description = _description(r)
    # A period whose own rows disagree or cannot be read has its finding, and may be no other series at all.
    described, _ = groups(*description)
    keys = (field.key for field in r.layout.fields if field.level == "series")
    doubtful = c.any_in_group(c.stray | fields.unread(r, *keys) | (described != described[c.firsts][c.numbers]))
    for key in _SERIES_IDS.values():
        if (rows := r.peek(key).filled & c.named & ~doubtful).any():
            numbers, _ = groups(r.peek(key), *c.document.values())
            other = rows & (described != described[headers.first_rows(numbers, rows)])
            yield key, rows & np.isin(numbers, numbers[other]), {}


@deadline(3)
def due(r: Records) -> Times:
    """The working day after the results became available (clause 6.2)."""
    times = headers.event_times(r)
    return with_backloading(next_working_day(r, times), times)
