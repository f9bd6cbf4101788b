"""What a profile can fill in: an annex's fields, or the columns of a venue's trading log."""

from collections.abc import Mapping

from remit_ua.mappers.tables.headers import fold, keys_of
from remit_ua.mappers.trading_log_columns import COLUMNS
from remit_ua.schemas import types
from remit_ua.schemas.annexes import layout

NUMBERS = (types.Number, types.Integer, types.NumberOrFormula, types.NumberOrRange)
DATES = (types.Date, types.Instant)

LOG: Mapping[str, types.FieldType] = {
    **dict.fromkeys(COLUMNS, types.Words(0)),
    **dict.fromkeys(("delivery_start", "delivery_end"), types.Date()),
    **dict.fromkeys(("opens", "closes", "time"), types.Instant()),
    **dict.fromkeys(("quantity", "price"), types.Number()),
}

HOURLY: Mapping[tuple[int, str], tuple[str, ...]] = {
    (1, "day"): ("f55", "f57", "f49", "f50", "f54"),
    (1, "hour"): ("f40", "f35", "f49", "f50", "f54"),
    (3, "day"): ("f48", "f49", "f45", "f46", "f47"),
    (6, "day"): ("f29", "", "f25", "f26", "f27", "f28"),
}
"""The fields that an hourly schedule fills in, by annex and by what a record covers: quantity, price, then time."""


def key_of(name: str, annex: int | None) -> str | None:
    """The one field that a name stands for. With no annex, the trading log's column."""
    if annex is None:
        return next((column for column in LOG if fold(column) == fold(name)), None)
    keys = keys_of(name, annex)
    return keys[0] if len(keys) == 1 else None


def type_of(key: str, annex: int | None) -> types.FieldType | None:
    """What a field holds. With no annex, what the trading log's column does."""
    if annex is None:
        return LOG.get(key)
    return getattr(layout(annex).by_key.get(key), "type", None)
