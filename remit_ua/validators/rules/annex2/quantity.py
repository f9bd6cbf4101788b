"""The quantity and its ranges: fields 18 to 23."""

from decimal import Decimal

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import holds
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals import delivery
from remit_ua.validators.rules.deals.conditions import about, paired, parts, required

UNKNOWN_DATES = ("1900-01-01", "2100-12-31")


def _has_volume(r: Records) -> Mask:
    return r["f19"].filled


def _spans(cell: str | None) -> list[list[str]]:
    return [part.split("/") for part in parts(cell) if "/" in part]


_WITH_VOLUME = ("with field 19", "разом із полем 19")
required(2, "total.unit-missing", "f20", lambda r: r["f18"].filled, "with field 18", "разом із полем 18")
required(2, "volume.unit-missing", "f20b", _has_volume, *_WITH_VOLUME)
required(2, "volume.type-missing", "f21", _has_volume, *_WITH_VOLUME)
required(2, "volume.frequency-missing", "f22", _has_volume, *_WITH_VOLUME)
required(
    2,
    "volume.intervals-missing",
    "f23",
    _has_volume,
    "with field 19, using 1900-01-01 for a date that is not known",
    "разом із полем 19; замість невідомої дати зазначте 1900-01-01",
    "warning",
)
required(2, "volume.missing", "f19 f23", lambda r: r["f23"].filled, "with field 23", "разом із полем 23", "warning")
paired(2, "volume.unpaired", "f23", "f19", gaps=True)
delivery.units_fit(2, "f14", "f20", "f20b")


@about(
    2,
    "total.negative",
    "error",
    "f18",
    ". Give it with no sign: field 10 says who buys and who sells.",
    ". Зазначте кількість без знака: хто купує, а хто продає, визначає поле 10.",
)
def negative(r: Records) -> Mask:
    return r["f18"].matches("-") & ~r["f10"].is_("C")


@about(
    2,
    "volume.reversed",
    "error",
    "f19",
    ". A range gives its lower figure first, as in 100/200.",
    ". У діапазоні спершу зазначають менше значення, як-от 100/200.",
)
def range_reversed(r: Records) -> Mask:
    return r["f19"].test(lambda cell: any(Decimal(low) > Decimal(high) for low, high in _spans(cell)))


@about(
    2,
    "volume.type",
    "warning",
    "f21 f19",
    ', a fixed volume, but field 19 is the range "{f19}". A range is of type M.',
    ' (фіксований обсяг), але в полі 19 зазначено діапазон "{f19}". Діапазон має тип M.',
)
def fixed_range(r: Records) -> Mask:
    return r["f21"].is_("F") & r["f19"].test(lambda cell: any(low != high for low, high in _spans(cell)))


@about(
    2,
    "volume.interval-reversed",
    "error",
    "f23",
    ", and an interval there ends before it starts.",
    ", і один з інтервалів завершується раніше, ніж починається.",
)
def interval_reversed(r: Records) -> Mask:
    return r["f23"].test(lambda cell: any(start > end and end not in UNKNOWN_DATES for start, end in _spans(cell)))


@about(
    2,
    "volume.outside-delivery",
    "warning",
    "f23 f42 f43",
    ", which reaches outside the delivery period, {f42} to {f43}.",
    ", що виходить за межі періоду постачання: від {f42} до {f43}.",
)
def outside_delivery(r: Records) -> Mask:
    def outside(cell: str | None, start: str | None, end: str | None) -> bool:
        days = [day for span in _spans(cell) for day in span if day not in UNKNOWN_DATES]
        return bool(start and end and start <= end and any(not start <= day <= end for day in days))

    return holds(outside, r["f23"], r["f42"], r["f43"])
