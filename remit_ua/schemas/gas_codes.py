"""The code lists that more than one of the gas annexes prints."""

from collections.abc import Mapping

from remit_ua.schemas.codes import CodeList
from remit_ua.schemas.text import Text


def printed(name: str, where: str, codes: Mapping[str, tuple[str, str]], **aliases: str) -> CodeList:
    """A list as the Procedure prints it, each code with its meaning in English and Ukrainian."""
    meanings = {code: Text(*meaning) for code, meaning in codes.items()}
    return CodeList(name, f"The Procedure (draft of March 2024), {where}", meanings, aliases)


OPERATOR = ("gas transmission system operator", "оператор газотранспортної системи")
AGGREGATOR = ("aggregator of market information", "агрегатор ринкової інформації")
FINAL = ("final value", "остаточне значення")

SENDER_ROLES = printed("gas_sender_role", "Annexes 7 and 8, field 7", {"ZSO": OPERATOR, "ZUA": AGGREGATOR})
UNITS = printed(
    "gas_unit",
    "Annex 4, field 22; Annex 7, field 9; Annex 8, field 20",
    {
        "KW1": ("kWh an hour", "кіловат-година на годину"),
        "KW2": ("kWh a day", "кіловат-година на добу"),
        "KWH": ("kWh", "кіловат-година"),
        "GWH": ("GWh", "гігават-година"),
        "HM1": ("million m³ an hour", "мільйон кубічних метрів на годину"),
        "HM2": ("million m³ a day", "мільйон кубічних метрів на добу"),
        "TQH": ("thousand m³ an hour", "тисяча кубічних метрів на годину"),
        "TQD": ("thousand m³ a day", "тисяча кубічних метрів на добу"),
        "MQ6": ("m³ an hour", "кубічні метри на годину"),
        "MQ7": ("m³ a day", "кубічні метри на добу"),
    },
)
DIRECTIONS = printed(
    "gas_direction",
    "Annex 4, field 30; Annex 7, field 10; Annex 8, field 11",
    {"Z02": ("entry", "вхід"), "Z03": ("exit", "вихід")},
)
BUNDLING = printed(
    "gas_bundling",
    "Annex 4, field 29; Annex 7, field 18",
    {"ZEO": ("bundled capacity", "об'єднана потужність"), "ZEP": ("unbundled capacity", "відокремлена потужність")},
)
STATUSES = printed(
    "gas_status",
    "Annex 7, field 14; Annex 8, field 21",
    {"04G": ("provisional value", "попереднє значення"), "05G": FINAL},
)
