"""The code lists that more than one of the gas annexes prints, and the points on the border."""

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

# fmt: off
GAS_TSO = "21X000000001397P"
"""The EIC of Ukraine's gas transmission system operator."""
INTERCONNECTION_POINTS = (
    "21Z000000000085L", "21Z000000000139O", "21Z000000000151Y", "21Z000000000158K", "21Z000000000176I",
    "21Z000000000177G", "21Z000000000178E", "21Z000000000179C", "21Z000000000181P", "21Z000000000182N",
    "21Z000000000183L", "21Z000000000184J", "21Z000000000185H", "21Z000000000186F", "21Z000000000187D",
    "21Z000000000188B", "21Z000000000190O", "21Z000000000305X", "21Z000000000306V", "21Z000000000357E",
    "21Z000000000360P", "21Z000000000362L", "21Z000000000363J", "21Z000000000364H", "21Z000000000365F",
    "21Z000000000507L", "21Z000000000508J", "56ZG-EXP-MD-000T",
)
"""Ukraine's cross-border points that have an EIC in ENTSOG's list of operator point directions (July 2024)."""
# fmt: on
