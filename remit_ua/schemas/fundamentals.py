"""The 46 items of clause 3.2: what each is about, when it is due, and the ENTSO-E codes that identify it.

The codes are those of ENTSO-E's code lists, version 95, as its Transparency Platform uses them.
"""

from collections.abc import Collection
from datetime import timedelta
from typing import Literal, NamedTuple

from remit_ua.schemas.text import Text

Anchor = Literal[
    "event",  # The decision, change, auction or nomination that the document tells of.
    "auction",  # The auction that the data must come before.
    "created",
    "start",  # The start of the period that the data are about.
    "operated",  # The end of the operating period.
    "day_end",  # The end of the day, week or month of the operating period.
    "week_end",
    "month_end",
    "gate",  # The day-ahead market's gate closure on the eve of the period.
    "friday_gate",  # The same on the Friday before the period.
    "friday_end",
    "december_15",  # The end of 15 December before the year that the data are about.
    "february_end",  # The end of February after it.
]


class Term(NamedTuple):
    """A due time, as a distance from a moment. A distance in working days or months ends with its last day."""

    anchor: Anchor
    shift: timedelta = timedelta()
    working_days: int = 0
    months: int = 0
    contract: str | None = None
    """The term holds only for this type of contract."""


class Item(NamedTuple):
    """One item of clause 3.2."""

    title: Text
    terms: tuple[Term, ...]
    """The earliest of these holds."""
    types: tuple[str, ...]
    business: tuple[str, ...]
    process: tuple[str, ...]

    def fits(self, document: str | None, business: Collection[str], process: str | None) -> bool:
        """Whether a document's codes allow this item. A code that the document lacks rules nothing out."""
        return (
            document in self.types
            and (not self.business or not business or any(code in business for code in self.business))
            and (not self.process or not process or process in self.process)
        )


def _item(en: str, uk: str, *terms: Term, types: str = "", business: str = "", process: str = "") -> Item:
    return Item(Text(en, uk), terms, tuple(types.split()), tuple(business.split()), tuple(process.split()))


_HOUR, _DAY, _WEEK = timedelta(hours=1), timedelta(days=1), timedelta(weeks=1)
_HOUR_AFTER_EVENT = Term("event", _HOUR)
_HOUR_AFTER = Term("operated", _HOUR)
_HALF_HOUR_AFTER = Term("operated", _HOUR / 2)

YEARLY, MONTHLY, WEEKLY = "A04", "A03", "A02"

UNRECOGNISED = Term("created", _HOUR / 2)
"""The shortest of the clause's terms, for a document whose item is not known."""

# fmt: off
ITEMS: dict[int, Item] = {
    1: _item("Planned unavailability of units", "Планова недоступність установок",
             _HOUR_AFTER_EVENT, types="A76 A77 A80", business="A53"),
    2: _item("Unplanned unavailability of units", "Позапланова недоступність установок",
             _HOUR_AFTER_EVENT, types="A76 A77 A80", business="A54"),
    3: _item("Unavailability of the offshore grid", "Недоступність мережі в шельфовій зоні",
             _HOUR_AFTER_EVENT, types="A79"),
    4: _item("A day's hourly output by source and unit", "Погодинний відпуск за добу за джерелами й одиницями",
             Term("day_end", 2 * _DAY), types="A73 A75"),
    5: _item("Hourly capacity and use of large units", "Погодинна потужність і використання великих установок",
             Term("operated", 2 * _DAY), types="A73"),
    6: _item("Hourly capacity and use of the grids", "Погодинна потужність і використання мереж",
             Term("operated", 2 * _DAY)),
    7: _item("Day-ahead load forecast by type of generation", "Прогноз навантаження на добу за видами генерації",
             Term("start"), types="A71", process="A01"),
    8: _item("Day-ahead load forecast", "Прогноз навантаження на добу наперед",
             Term("gate", -2 * _HOUR), types="A65", process="A01"),
    9: _item("Week-ahead load forecast", "Прогноз навантаження на тиждень наперед",
             Term("friday_gate", -2 * _HOUR), types="A65", process="A31"),
    10: _item("Month-ahead load forecast", "Прогноз навантаження на місяць наперед",
              Term("start", -_WEEK), types="A65", process="A32"),
    11: _item("Year-ahead load forecast", "Прогноз навантаження на рік наперед",
              Term("december_15"), types="A65", process="A33"),
    12: _item("Year-ahead forecast margin", "Прогнозний запас потужності на рік наперед",
              Term("auction", -_WEEK), Term("december_15"), types="A70"),
    # The clause gives this item no term.
    13: _item("Planned changes to the grid", "Майбутні зміни в системі передачі",
              Term("created", working_days=1), types="A90"),
    14: _item("Planned unavailability of transmission", "Планова недоступність у системі передачі",
              _HOUR_AFTER_EVENT, types="A78", business="A53"),
    15: _item("Unplanned unavailability of transmission", "Позапланова недоступність у системі передачі",
              _HOUR_AFTER_EVENT, types="A78", business="A54"),
    # The clause gives daily and intraday capacity no term. It must at least come before its period.
    16: _item("Forecast and offered cross-zonal capacity", "Прогнозна й запропонована пропускна спроможність",
              Term("auction", -_WEEK, contract=YEARLY), Term("december_15", contract=YEARLY),
              Term("auction", working_days=-2, contract=MONTHLY), Term("friday_end", contract=WEEKLY),
              Term("start"), types="A26 A31 A61", business="A26 A27 A31"),
    17: _item("Restrictions on DC links", "Обмеження на лініях постійного струму",
              _HOUR_AFTER_EVENT, types="A93"),
    18: _item("Flow-based parameters", "Параметри потокорозподілення",
              Term("gate", -_HOUR), types="B09 B11"),
    19: _item("Yearly report on critical grid elements", "Річний звіт про критичні елементи мережі",
              Term("february_end")),
    20: _item("Results of explicit allocation", "Результати явного розподілу",
              _HOUR_AFTER_EVENT, types="A25", business="A43 B05 B07"),
    21: _item("Total nominated capacity", "Загальна номінована пропускна спроможність",
              _HOUR_AFTER_EVENT, types="A26", business="B08"),
    22: _item("Capacity already allocated", "Уже розподілена пропускна спроможність",
              Term("start"), types="A26", business="A29"),
    23: _item("Results of implicit allocation", "Результати неявного розподілу",
              _HOUR_AFTER_EVENT, types="A25", business="B09 B10"),
    24: _item("Scheduled commercial exchanges", "Графіки комерційних обмінів",
              _HOUR_AFTER_EVENT, types="A09"),
    25: _item("Physical flows between zones", "Фізичні перетоки між зонами",
              _HOUR_AFTER, types="A11"),
    26: _item("Capacity allocated, by product and period", "Розподілена спроможність за продуктами й періодами",
              _HOUR_AFTER, types="A94"),
    27: _item("Redispatching", "Передиспетчеризація",
              _HOUR_AFTER, types="A63"),
    28: _item("Countertrading", "Зустрічна торгівля",
              _HOUR_AFTER, types="A91"),
    29: _item("Monthly cost of managing congestion", "Місячні витрати на врегулювання обмежень",
              Term("month_end", months=1), types="A92"),
    30: _item("Installed capacity by type", "Встановлена потужність за типами",
              Term("start", -_WEEK), types="A68"),
    31: _item("Large production units", "Великі одиниці виробництва",
              Term("start", -_WEEK), types="A71 A95", process="A33 A36 A37 A38 A39"),
    32: _item("Day-ahead generation forecast", "Прогноз сумарного відпуску на наступну добу",
              Term("start", -_DAY), types="A71", process="A01"),
    33: _item("Wind and solar forecast", "Прогноз відпуску ВЕС і СЕС",
              Term("start", -_DAY), types="A69"),
    34: _item("Actual wind and solar output", "Фактичний відпуск ВЕС і СЕС",
              _HOUR_AFTER, types="A74"),
    35: _item("Actual output of large units", "Фактичний відпуск великих одиниць генерації",
              Term("operated", 5 * _DAY), types="A73"),
    36: _item("Actual output by type", "Фактичний відпуск за типами одиниць",
              _HOUR_AFTER, types="A75"),
    37: _item("Weekly filling of reservoirs", "Тижневе наповнення водосховищ і ГАЕС",
              Term("week_end", working_days=3), types="A72"),
    38: _item("Contracted balancing reserves", "Законтрактовані резерви балансування",
              Term("auction", -2 * _HOUR), types="A81"),
    39: _item("Prices of procured reserves", "Ціни закуплених резервів",
              _HOUR_AFTER_EVENT, types="A81 A89"),
    40: _item("Accepted offers of reserves", "Прийняті пропозиції резервів",
              _HOUR_AFTER, types="A82"),
    41: _item("Activated balancing energy", "Активована балансуюча енергія",
              _HALF_HOUR_AFTER, types="A83"),
    42: _item("Prices of activated balancing energy", "Ціни активованої балансуючої енергії",
              _HOUR_AFTER, types="A84"),
    # The clause says only "as soon as possible", which item 44 caps at half an hour.
    43: _item("Imbalance prices", "Ціни небалансу",
              _HALF_HOUR_AFTER, types="A85"),
    44: _item("Total imbalance volume", "Загальний обсяг небалансу",
              _HALF_HOUR_AFTER, types="A86"),
    45: _item("Monthly financial balance", "Місячний фінансовий баланс",
              Term("month_end", months=3), types="A87"),
    46: _item("Balancing between control areas", "Балансування між областями регулювання",
              _HOUR_AFTER, types="A88"),
}
# fmt: on

Every = Literal["day", "week", "month", "year"]

_BY_PERIOD: dict[Every, tuple[int, ...]] = {
    "day": (4, 5, 6, 7, 8, 18, 21, 22, 24, 25, 26, 32, 33, 34, 35, 36, 40, 41, 42, 43, 44, 46),
    "week": (9, 37),
    "month": (10, 29, 45),
    "year": (11, 12, 19, 30, 31),
}
PERIODIC: dict[int, Every] = {item: every for every, items in _BY_PERIOD.items() for item in items}
"""The items that come whether or not anything has happened. Those that come hourly are watched by the day."""
