"""The ids of time series and of contracts."""

from functools import partial

import numpy as np

from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import Column, Indices, combine, groups
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import derives
from remit_ua.validators.rules.annex3.series import SERIES
from remit_ua.validators.rules.operators import fields, headers, series
from remit_ua.validators.rules.operators.fields import Faults

_SERIES_IDS = {"allocation": "f12", "no_bid": "f28", "rights": "f31"}


def _description(r: Records) -> list[Column]:
    """All that the rows say of their series, but for its id."""
    keys = [field.key for field in r.layout.fields if field.level == "series" and field.key not in _SERIES_IDS.values()]
    return [r.shown(key) for key in keys]


def _series_but_for(r: Records, *keys: str) -> Indices:
    """Number the rows of each series, with no regard to fields that may stand in only one of its rows."""
    columns = [column for key, column in r.by_kind(headers.header(r).series).items() if key not in keys]
    return groups(*headers.stated_document(r).values(), *columns)[0]


@derives(3, "event_time", order=1)
def transfer_time(r: Records) -> None:
    """A transfer is known by its time, which one of its rows may state for all."""
    if (transfers := r.peek("kind").is_("rights")).any():
        time = r.peek("event_time")
        r.fill("event_time", time.take(headers.first_rows(_series_but_for(r, "event_time"), time.filled)), transfers)


@derives(3, *_SERIES_IDS.values())
def series_ids(r: Records) -> None:
    """A series with no id gets one that is made from what describes it."""
    if not any((r.peek("kind").is_(name) & r.peek(key).blank).any() for name, key in _SERIES_IDS.items()):
        return
    numbers = _series_but_for(r, "f31", "event_time")
    firsts = np.unique(numbers, return_index=True)[1]
    made = combine(partial(headers.made_up_id, "TS"), *(column.take(firsts) for column in _description(r)))
    for name, key in _SERIES_IDS.items():
        headers.share(r, key, numbers)
        r.fill(key, made.take(numbers), r.peek("kind").is_(name))


fields.not_same(3, "previous-contract", "warning", "f39", "f37")
fields.needed(
    3,
    "contract-id",
    "warning",
    ("f22",),
    Text("where capacity was allocated", "тоді, коли пропускну спроможність розподілено"),
    lambda r: r.kind("allocation") & r["f48"].filled & ~r["f48"].is_("0"),
)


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
    c = series.curves_of(r, SERIES)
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
