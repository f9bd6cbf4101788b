"""What is traded, and where: the columns that the rows of one product share."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime
from hashlib import sha256

from remit_ua.mappers.cells import CellError, times
from remit_ua.mappers.venues.cells import Cells, spellings
from remit_ua.mappers.venues.remarks import Note
from remit_ua.schemas.calendar import DAY, GAS_DAY_START, KYIV
from remit_ua.schemas.codes import latin

_LOADS = spellings("load", BL="base baseload база", PL="peak peakload пік", OP="offpeak off-peak позапік", GD="")
_GAS_DAY = "07:00:00/07:00:00"
_INTERVALS = {
    "BL": "00:00:00/24:00:00",
    "PL": "08:00:00/20:00:00",
    "OP": "00:00:00/08:00:00|20:00:00/24:00:00",
    "GD": _GAS_DAY,
}
_COMPARED = {
    "f22": "product", "f24": "commodity", "f37": "currency", "f48": "zone", "f49": "delivery_start",
    "f50": "delivery_end", "f52": "load",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Product:
    """A product within an auction."""

    auction: str
    venue: str
    mechanism: str
    cells: Mapping[str, str]
    """The fields of Annex 1 that its orders and trades share."""
    book: tuple[str, ...]
    """What two orders must have in common to meet."""
    opens: datetime | None
    closes: datetime | None
    gas_hours: int | None
    """The hours of a gas product. Annex 1 alone does not tell whether an end date is the last gas day; the log does."""
    faults: tuple[Note, ...]

    @property
    def is_guarantee(self) -> bool:
        """Whether it is a guarantee of origin."""
        return self.cells["f24"] == "GO"

    def differs(self, stated: "Product") -> tuple[str, str, str] | None:
        """The first column in which another row states something else, with that row's value and this one's."""
        for (key, column), own, other in zip(_COMPARED.items(), self.book, stated.book, strict=True):
            if other and other != own:
                return column, stated.cells[key], self.cells[key]
        return None


def fitted(identifier: str, length: int) -> str:
    """An id within a field's length. A longer one ends in a digest of the whole, and so stays unique."""
    if len(identifier) <= length:
        return identifier
    return f"{identifier[: length - 13]}-{sha256(identifier.encode()).hexdigest()[:12]}"


def read_product(row: Mapping[str, str], cells: Cells) -> Product:
    """A row's product. What the log has no need to compute with is left for the rules of Annex 1 to judge."""
    faults: list[Note] = []
    mechanism = cells.code("mechanism", row["mechanism"], faults)
    opens, closes = (cells.instant(name, row[name], faults) for name in ("opens", "closes"))
    start, end = (_date(row[name], cells) for name in ("delivery_start", "delivery_end"))
    commodity, load = latin(row["commodity"]), _LOADS.match(row["load"]) or row["load"]
    intervals = _GAS_DAY if (commodity, load) == ("NG", "BL") else _INTERVALS.get(load, "")
    fields = {
        "f10": "P",
        # An order's id is unique only within its auction, so the auction is part of the contract's id.
        "f21": fitted(f"{row['auction']}/{row['product'].upper()}", 50) if row["auction"] else "",
        "f22": row["product"],
        "f23": {"closed": "AU", "continuous": "CO"}.get(mechanism, row["mechanism"]),
        "f24": commodity,
        "f26": "P",
        "f27": row["venue"],
        "f28": _hours(opens, closes) if opens and closes else "",
        "f29": times.written(closes) if closes else row["closes"],
        "f37": row["currency"],
        "f42": {"NG": "MWh/h", "GO": ""}.get(commodity, "MW"),
        "f48": row["zone"],
        "f49": str(start or row["delivery_start"]),
        "f50": str(end or row["delivery_end"]),
        "f52": load,
        "f54": intervals,
    }
    gas_hours = _gas_hours(start, end) if start and end and intervals == _GAS_DAY else None
    book = tuple(latin(fields[key]) for key in _COMPARED)
    return Product(row["auction"], latin(row["venue"]), mechanism, fields, book, opens, closes, gas_hours, (*faults,))


def _date(text: str, cells: Cells) -> date | None:
    try:
        return times.parse_date(text, cells.day_first)
    except CellError:
        return None


def _hours(opens: datetime, closes: datetime) -> str:
    start, end = (f"{moment:%H:%M:%S}".removesuffix(":00") + "Z" for moment in (opens, closes))
    if end == "00:00Z":
        return f"{start}/24:00Z"
    return f"{start}/{end}" if opens.time() < closes.time() else f"{start}/24:00Z|00:00Z/{end}"


def _gas_hours(first: date, last: date) -> int:
    start, end = (datetime.combine(day, GAS_DAY_START, KYIV).astimezone(UTC) for day in (first, last + DAY))
    return (end - start) * 24 // DAY
