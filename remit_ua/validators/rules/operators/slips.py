"""Figures that an operator's annex allows and a regulator would query."""

from collections.abc import Callable

import numpy as np

from remit_ua.schemas.rule import ACCURACY
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.deadlines import HOUR, moment
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, rule
from remit_ua.validators.rules import magnitudes
from remit_ua.validators.rules.magnitudes import MWH_IN_TCM, Sizes, largest
from remit_ua.validators.rules.operators.curves import SeriesFields
from remit_ua.validators.rules.operators.fields import Faults, field_rule
from remit_ua.validators.rules.operators.periods import Period
from remit_ua.validators.rules.operators.steps import Step

_DAY = 24 * HOUR
_MEGAWATTS = {
    "MAW": 1, "KWT": 1e-3, "A90": 1e3, "WTT": 1e-6,
    "KW1": 1e-3, "KW2": 1e-3 / 24,
    "HM1": 1e3 * MWH_IN_TCM, "HM2": 1e3 * MWH_IN_TCM / 24,
    "TQH": MWH_IN_TCM, "TQD": MWH_IN_TCM / 24,
    "MQ6": 1e-3 * MWH_IN_TCM, "MQ7": 1e-3 * MWH_IN_TCM / 24,
}  # fmt: skip
MEGAWATT_HOURS = {"KWH": 1e-3, "MWH": 1, "GWH": 1e3}


def _beyond(annex: int, keys: tuple[str, ...], limit: Text, most: Callable[[Records, str], Sizes | int]) -> None:
    message = Text(
        f"{{field}} is {{value}}, which in its unit is more than {limit.en}. Check the figure and the unit.",
        f"{{field}} дорівнює {{value}}, що в його одиницях перевищує {limit.uk}. Перевірте значення та одиницю.",
    )

    @field_rule(annex, "implausible-quantity", "warning", ACCURACY, message)
    def beyond(r: Records) -> Faults:
        yield from ((key, largest(r.peek(key)) > most(r, key), {}) for key in keys if key in r.columns)


def _megawatts(r: Records, units: tuple[str, ...], hours: Sizes) -> Sizes:
    """The rate that a quantity of 1 stands for. A unit of energy is spread over so many hours."""
    found = np.full(len(r), np.nan)
    for key in units:
        rate = r[key].compute(lambda unit: _MEGAWATTS.get(unit, np.nan), np.float64, np.nan)
        energy = r[key].compute(lambda unit: MEGAWATT_HOURS.get(unit, np.nan), np.float64, np.nan)
        found = np.fmax(found, np.fmax(rate, energy / np.where(hours > 0, hours, np.nan)))
    return found


def within_power_system(series: SeriesFields, units: tuple[str, ...], *keys: str) -> None:
    """Declare the warning for a point of a time series that no party's capacity or schedule reaches."""
    most = magnitudes.LARGEST_PLANT_MW

    def in_its_unit(r: Records, _: str) -> Sizes:
        hours = r[series.resolution].compute(lambda step: Step.parse(step).mean_seconds / 3600, np.float64, np.nan)
        return most / _megawatts(r, units, hours)

    limit = Text(
        f"Ukraine's largest power plant, {most} MW", f"потужність найбільшої електростанції України, {most} МВт"
    )
    _beyond(series.annex, keys, limit, in_its_unit)


def within_gas_system(annex: int, period: Period, unit: str, *keys: str) -> None:
    """Declare the warning for more gas than the whole transmission system can carry."""
    most = magnitudes.GAS_SYSTEM_MCM_A_DAY

    def in_its_unit(r: Records, _: str) -> Sizes:
        start, end = period.of(r)
        return most * magnitudes.MW_IN_MCM_A_DAY / _megawatts(r, (unit,), (end.time - start.time) / HOUR)

    limit = Text(
        f"Ukraine's whole gas transmission system can carry, {most} million m³ a day",
        f"пропускну спроможність усієї газотранспортної системи України, {most} млн м³ на добу",
    )
    _beyond(annex, keys, limit, in_its_unit)


def within_storage(annex: int, volumes: tuple[str, ...], daily: tuple[str, ...]) -> None:
    """Declare the warning for more gas than all the storages hold, or move in a day."""
    held, moved = magnitudes.STORAGE_TCM, magnitudes.STORAGE_TCM_A_DAY
    limit = Text(
        f"all Ukraine's storages hold ({held} thousand m³) or move in a day ({moved} thousand m³)",
        f"місткість усіх сховищ України ({held} тис. м³) або їхню добову продуктивність ({moved} тис. м³)",
    )
    _beyond(annex, volumes + daily, limit, lambda _, key: moved if key in daily else held)


def measured_in_the_past(annex: int, period: Period, *kinds: str) -> None:
    """Declare the warning that a measured figure of these kinds is for a time that is still to come."""
    message = Text(
        "the period {start}/{end} is still to come, so its figure cannot have been measured. Check the dates.",
        "період {start}/{end} ще не настав, тож обсяг за нього не міг бути виміряний. Перевірте дати.",
    )

    @rule(annex, "future-period", "warning", period.keys, ACCURACY, message)
    def ahead(r: Records) -> Broken:
        (start, end), now = period.of(r), moment(r.context.now)
        # A provisional figure may be given for the gas day that is running.
        rows = (start.time > now) | (end.time > now + _DAY + HOUR)
        return rows & (start.time < end.time) & r.kind(*kinds), {"start": start, "end": end}


def has_happened(annex: int, *keys: str) -> None:
    """Declare the warning that an event is timed in the future."""
    message = Text(
        "{field} is {value}, which is still to come, though it tells when something happened. Check the date.",
        "{field} має значення {value}: цей час ще не настав, хоча поле описує подію, що відбулася. Перевірте дату.",
    )

    @field_rule(annex, "future-time", "warning", ACCURACY, message)
    def ahead(r: Records) -> Faults:
        latest = moment(r.context.now) + _DAY
        yield from ((key, r.stated(key) & (r.peek(key).time > latest), {}) for key in keys if key in r.columns)
