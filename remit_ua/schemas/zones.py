"""Delivery zones and their local times."""

from zoneinfo import ZoneInfo

from remit_ua.schemas.calendar import KYIV

UKRAINE = "10Y1001C--00003F"
UKRAINE_POWER = "10Y1001C--000182"
"""The bidding zone of Ukraine's integrated power system."""

_ABROAD = {
    **dict.fromkeys(("10YAT", "10YCZ", "10YDE", "10YHU", "10YPL", "10YSK"), "Europe/Warsaw"),
    **dict.fromkeys(("10YRO", "10YCA-BULGARIA"), "Europe/Bucharest"),
    "10Y1001A1001A990": "Europe/Chisinau",
}


def zone_time(eic: str) -> ZoneInfo:
    """The local time of a delivery zone. Any that is not known to lie abroad is Ukraine's."""
    return next((ZoneInfo(name) for prefix, name in _ABROAD.items() if eic.startswith(prefix)), KYIV)
