"""The checks: each sets a day's figure against what is usual, and gives the bounds that the result must keep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from remit_ua.monitoring.quality.daily_totals import Days
from remit_ua.monitoring.quality.measures import Series, Tally
from remit_ua.schemas.calendar import DAY, Calendar
from remit_ua.schemas.text import Text
from remit_ua.workspace.sections.quality import Cap, QualitySettings

LONGEST_TERM_DAYS = 45
"""No day's records are due later than this: a month, and the days off that follow it."""

_VOLUME = Text("Volume far from the participant's history", "Обсяг далекий від звичного для учасника")
_NIL = Text("Nothing from a regular participant", "Немає даних від постійного учасника")
_REJECTIONS = Text("Rising share of rejections", "Частка відхилень зростає")
_SLIPS = {
    "price": Text("Price that looks like a unit slip", "Ціна, схожа на помилку в одиниці"),
    "quantity": Text("Quantity that looks like a unit slip", "Кількість, схожа на помилку в одиниці"),
}


class Check(NamedTuple):
    """One expectation."""

    name: str
    title: Text
    least: float | None
    most: float | None


class Observation(NamedTuple):
    """What one check has to judge of one series on one day."""

    check: Check
    series: Series
    day: date
    value: Fraction
    """What must keep the check's bounds."""
    found: Fraction
    usual: Fraction | None
    since: date | None = None
    """Where days fail for one lasting cause, what they share."""


@dataclass(frozen=True)
class Review:
    """The days under review: those whose records came, or whose term ran out, from `since` to `today`."""

    settings: QualitySettings
    calendar: Calendar
    since: date
    today: date

    def observe(self, series: Series, days: Days) -> Iterator[Observation]:
        """Everything that is to be judged of a series."""
        fresh = {day for day, came in days.came.items() if came >= self.since}
        if series.measure in ("records", "quantity"):
            recent = (self.today - DAY * n for n in range((self.today - self.since).days + LONGEST_TERM_DAYS))
            fresh |= {day for day in recent if self.since <= self._whole_from(series, day) <= self.today}
        for day in sorted(fresh):
            tally = days.tallies.get(day, Tally(0))
            window = (day - DAY * n for n in range(self.settings.history_days, 0, -1))
            past = {earlier: days.tallies[earlier] for earlier in window if earlier in days.tallies}
            if series.measure == "records":
                yield from self._nil(series, day, tally, past)
            elif series.measure == "rejections":
                yield from self._rejections(series, day, tally, [*past.values()])
            else:
                yield from self._slips(series, day, tally, [*past.values()])
                if series.measure == "price":
                    yield from self._caps(series, day, tally)
                elif tally.records > 0:
                    yield from self._volume(series, day, tally, past)

    def _whole_from(self, series: Series, day: date) -> date:
        """The first date on which a day's records must all have come. Before it, too little is no fault."""
        if series.annex == 2 or series.kind in ("bilateral", "execution"):
            return self.calendar.month_after(day) + DAY
        # A gas day ends on the next date.
        return self.calendar.next_working_day(day + DAY if series.annex >= 7 else day) + DAY

    def _alike(self, one: date, other: date) -> bool:
        return self.calendar.is_working(one) == self.calendar.is_working(other)

    def _nil(self, series: Series, day: date, tally: Tally, past: dict[date, Tally]) -> Iterator[Observation]:
        active = [earlier for earlier, then in past.items() if then.records > 0]
        if not active or self._whole_from(series, day) > self.today:
            return
        alike = [earlier for n in range((day - active[0]).days) if self._alike(earlier := active[0] + DAY * n, day)]
        counts = [past[earlier].records for earlier in alike if earlier in active]
        if len(counts) >= self.settings.least_days and 100 * len(counts) >= self.settings.regular_percent * len(alike):
            found, usual = Fraction(tally.records), Fraction(median(counts))
            yield Observation(Check("records", _NIL, 1, None), series, day, found, found, usual, active[-1])

    def _volume(self, series: Series, day: date, tally: Tally, past: dict[date, Tally]) -> Iterator[Observation]:
        totals = [then.total for earlier, then in past.items() if then.total > 0 and self._alike(earlier, day)]
        if len(totals) < self.settings.least_days:
            return
        low, high = _usual_range(totals)
        if tally.total >= low or self._whole_from(series, day) <= self.today:
            usual, factor = min(max(tally.total, low), high), self.settings.volume_factor
            check = Check("volume / usual", _VOLUME, 1 / factor, factor)
            yield Observation(check, series, day, tally.total / usual, tally.total, usual)

    def _slips(self, series: Series, day: date, tally: Tally, past: Sequence[Tally]) -> Iterator[Observation]:
        edges = [(then.smallest, then.highest) for then in past if then.smallest and then.highest]
        if not (tally.smallest and tally.highest) or len(edges) < self.settings.least_days:
            return
        # Records of one day may differ a thousandfold in good faith, so like is set against like.
        low, high = _usual_range([low for low, _ in edges])[0], median(high for _, high in edges)
        fell = low / tally.smallest > tally.highest / high
        found, usual = (tally.smallest, low) if fell else (tally.highest, high)
        factor = self.settings.slip_factor
        check = Check(f"{series.measure} / usual", _SLIPS[series.measure], 1 / factor, factor)
        yield Observation(check, series, day, found / usual, found, usual)

    def _caps(self, series: Series, day: date, tally: Tally) -> Iterator[Observation]:
        for cap in self.settings.caps:
            if (cap.commodity, f"{cap.currency}/{cap.unit}") == (series.commodity, series.unit):
                for price in sorted({price for price in (tally.lowest, tally.highest) if price is not None}):
                    yield Observation(_cap_check(cap), series, day, price, price, None)

    def _rejections(self, series: Series, day: date, tally: Tally, past: Sequence[Tally]) -> Iterator[Observation]:
        if tally.records >= self.settings.least_records and len(past) >= self.settings.least_days:
            share = 100 * tally.total / tally.records
            usual = Fraction(100 * sum(then.total for then in past), sum(then.records for then in past))
            check = Check("rejected % - usual %", _REJECTIONS, None, self.settings.rejection_points)
            yield Observation(check, series, day, share - usual, share, usual)


def _usual_range(values: Sequence[Fraction]) -> tuple[Fraction, Fraction]:
    """The range without its outer tenths, so that one wrong day does not make the next look usual."""
    ordered, cut = sorted(values), (len(values) + 5) // 10
    return ordered[cut], ordered[-1 - cut]


def _cap_check(cap: Cap) -> Check:
    caps = f"{cap.commodity} {cap.lowest:f}…{cap.highest:f} {cap.currency}/{cap.unit}"
    title = Text(f"Price outside the caps ({caps})", f"Ціна поза граничними межами ({caps})")
    return Check(f"price {caps}", title, float(cap.lowest), float(cap.highest))
