"""The samples, moved from their fixed dates in 2025 to the last few days."""

import csv
import io
import re
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

KYIV = ZoneInfo("Europe/Kyiv")
DAY = timedelta(days=1)

# For each sample, by the start of its name, the day that becomes yesterday. An event of yesterday is never late yet.
YESTERDAY_OF = {
    "acer": "2025-10-07",
    "annex1-bilateral": "2025-10-24",
    "annex1-day-ahead": "2025-10-25",
    "annex2": "2025-10-24",
    "annex3-rights": "2025-10-21",
    "annex3": "2025-10-25",
    "annex4-primary": "2025-10-24",
    "annex4-secondary": "2025-10-23",
    "annex5": "2025-09-20",
    "annex6": "2025-10-25",
    "annex7-capacity": "2025-10-26",
    "annex7-unavailability": "2025-10-21",
    "annex7": "2025-10-27",
    "annex8": "2025-10-27",
    "annex9-facility": "2025-10-28",
    "annex9-unavailability": "2025-10-27",
    "annex9": "2025-10-27",
    "edigas": "2025-10-10",
    "entsoe-rights": "2025-10-06",
    "entsoe": "2025-10-07",
    "prozorro": "2025-10-21",
    "transparency": "2025-10-08",
    "venue-closed": "2025-09-23",
    "venue-continuous": "2025-09-24",
    "venue-guarantees": "2025-10-08",
}
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)(T[\d:.]+(?:Z|\+\d\d:\d\d))?")


def redated(sample: Path, today: date) -> str:
    """A sample's text, as if its last events were yesterday's."""
    anchor = next(date.fromisoformat(day) for start, day in YESTERDAY_OF.items() if sample.name.startswith(start))

    def moved(found: re.Match[str]) -> str:
        if not found[2]:
            return str(_moved_day(date.fromisoformat(found[1]), anchor, today))
        # The hour on Kyiv's clocks is kept, so that a gas day still starts at 07:00.
        local = datetime.fromisoformat(found[0]).astimezone(KYIV)
        moment = datetime.combine(_moved_day(local.date(), anchor, today), local.time(), KYIV)
        if not found[2].endswith("Z"):
            return moment.isoformat()
        has_seconds = found[2].count(":") == 2
        return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ" if has_seconds else "%Y-%m-%dT%H:%MZ")

    text = _MOMENT.sub(moved, sample.read_text(encoding="utf-8"))
    return _fitted(text, today) if sample.suffix == ".csv" else text


def _moved_day(day: date, anchor: date, today: date) -> date:
    """A month's delivery that lay ahead stays a whole month. Any other day keeps its distance from the anchor."""
    months_ahead = (day.year - anchor.year) * 12 + day.month - anchor.month
    if months_ahead > 0 and day.day == 1:
        return _first_of_month(today, months_ahead)
    if months_ahead > 0 and (day + DAY).day == 1:
        return _first_of_month(today, months_ahead + 1) - DAY
    return today - DAY + (day - anchor)


def _first_of_month(today: date, months_ahead: int) -> date:
    year, month = divmod(today.year * 12 + today.month - 1 + months_ahead, 12)
    return date(year, month + 1, 1)


def _fitted(text: str, today: date) -> str:
    """A table less what fits only its own dates: the samples' delivery day has 25 hours, and their month 30 days."""
    start, end = (datetime.combine(day, time(), KYIV).timestamp() for day in (today, today + DAY))
    hours = (end - start) / 3600
    reader, fitted = csv.DictReader(io.StringIO(text)), io.StringIO()
    writer = csv.DictWriter(fitted, reader.fieldnames or [])
    writer.writeheader()
    for row in reader:
        in_repeated_hour = "03:00/04:00" in row.get("delivery_intervals", "")
        if in_repeated_hour or int(row.get("position") or 0) > hours:
            continue
        if row.get("annex") == "1" and row.get("total_quantity"):
            row["total_quantity"] = _total(row)
        writer.writerow(row)
    return fitted.getvalue()


def _total(deal: dict[str, str]) -> str:
    """A gas deal's total for its new month. That of electricity is left to be worked out."""
    first, last = (date.fromisoformat(deal[name]) for name in ("delivery_start_date", "delivery_end_date"))
    days = (last - first).days + 1
    return str(int(deal["quantity"]) * days) if deal["load_type"] == "GD" else ""
