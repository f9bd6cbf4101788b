"""Delivery zones and their local times."""

from zoneinfo import ZoneInfo

from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.text import Text

UKRAINE = "10Y1001C--00003F"
UKRAINE_POWER = "10Y1001C--000182"
"""The bidding zone of Ukraine's integrated power system."""

USUAL = {
    UKRAINE_POWER: Text("Ukraine's power system", "ОЕС України"),
    UKRAINE: Text("Ukraine as a whole; for gas, its transmission system", "Україна загалом; для газу — ГТС України"),
    "10YPL-AREA-----S": Text("Poland", "Польща"),
    "10YSK-SEPS-----K": Text("Slovakia", "Словаччина"),
    "10YHU-MAVIR----U": Text("Hungary", "Угорщина"),
    "10YRO-TEL------P": Text("Romania", "Румунія"),
    "10Y1001A1001A990": Text("Moldova", "Молдова"),
}
"""The zones that a template offers. Any other EIC is valid too."""

_ABROAD = {
    **dict.fromkeys(("10YAT", "10YCZ", "10YDE", "10YHU", "10YPL", "10YSK"), "Europe/Warsaw"),
    **dict.fromkeys(("10YRO", "10YCA-BULGARIA"), "Europe/Bucharest"),
    "10Y1001A1001A990": "Europe/Chisinau",
}


def zone_time(eic: str) -> ZoneInfo:
    """The local time of a delivery zone. Any that is not known to lie abroad is Ukraine's."""
    return next((ZoneInfo(name) for prefix, name in _ABROAD.items() if eic.startswith(prefix)), KYIV)
