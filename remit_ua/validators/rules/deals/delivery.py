"""What is delivered and when: the checks that read alike in each annex."""

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals.conditions import When, about, label
from remit_ua.validators.rules.deals.units import VOLUMES

_DAY = np.timedelta64(1, "D")


def load_fits(annex: int, load: str, commodity: str) -> None:
    """Declare that a gas day is for gas."""

    @about(
        annex,
        "load.gas-day",
        "warning",
        f"{load} {commodity}",
        ", a gas day, but the commodity is electricity.",
        " (газова доба), але товаром є електрична енергія.",
    )
    def _(r: Records) -> Mask:
        return r[load].is_("GD") & r[commodity].is_("EL")


def units_fit(annex: int, commodity: str, *units: str) -> None:
    """Declare that electricity is not measured in cubic metres."""
    volumes = (*VOLUMES, *(f"{unit}/d" for unit in VOLUMES))

    @about(
        annex,
        "unit.volume",
        "warning",
        " ".join((commodity, *units)),
        ", electricity, but the quantity is in cubic metres.",
        " (електрична енергія), але кількість зазначено в кубічних метрах.",
    )
    def _(r: Records) -> Mask:
        cubic = r.nowhere()
        for unit in units:
            cubic |= r[unit].is_(*volumes)
        return cubic & r[commodity].is_("EL")


def dates_in_order(annex: int, start: str, end: str) -> None:
    """Declare that delivery does not end before it starts."""

    @about(
        annex,
        "delivery.reversed",
        "error",
        f"{start} {end}",
        f', which is after {label(end)}, "{{{end}}}". Delivery cannot end before it starts.',
        f', пізніше, ніж {label(end)}: "{{{end}}}". Постачання не може завершитися раніше, ніж почнеться.',
        fixed=True,
    )
    def _(r: Records) -> Mask:
        return r[start].time > r[end].time


def zone_is_a_place(annex: int, zone: str) -> None:
    """Declare that a zone or point does not have the EIC of a party."""

    @about(
        annex,
        "zone.party",
        "warning",
        zone,
        ", but an EIC with X in the third place names a party. A zone or point has Y, Z or W there.",
        ", але код EIC із літерою X на третьому місці позначає особу. У коді зони чи точки там стоїть Y, Z або W.",
    )
    def _(r: Records) -> Mask:
        return r[zone].matches(r"(^|\|)\d\dX")


def ends_on_its_last_day(annex: int, start: str, end: str, may_overrun: When) -> None:
    """Declare the warning for an end date that seems to be the midnight after the last day of delivery."""

    @about(
        annex,
        "delivery.next-midnight",
        "warning",
        f"{end} {start}",
        ", and that whole day counts as delivered. If delivery stops at the midnight before it, give the day before.",
        ", і всю цю добу враховано в постачанні. Якщо воно припиняється опівночі перед нею, зазначте попередню дату.",
    )
    def _(r: Records) -> Mask:
        first, last = r[start].time, r[end].time
        from_first, to_first = (r[key].matches("-01$") for key in (start, end))
        suspect = from_first & to_first
        if end in r.given and (timed := r.given[end].matches(":")).any():
            # Many programs add a midnight to every date, so a whole week or a month's last day is taken as meant.
            month_ends = (last + _DAY).astype("datetime64[M]") > last.astype("datetime64[M]")
            suspect |= timed & ~(from_first & month_ends) & (last - first != 6 * _DAY)
        suspect &= first < last
        return suspect & may_overrun(r) if suspect.any() else suspect
