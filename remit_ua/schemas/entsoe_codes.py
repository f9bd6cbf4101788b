"""ENTSO-E's code lists, which Annexes 3 and 6 refer to. A meaning is given only where an annex prints one."""

from collections.abc import Iterator, Mapping

from remit_ua.schemas.codes import CodeList
from remit_ua.schemas.text import Text

VERSION = 95
SOURCE = f"ENTSO-E code lists, version {VERSION} of 4 June 2026"


def _expanded(codes: str) -> Iterator[str]:
    """`A98..B01` stands for A98, A99 and B01."""
    for run in codes.split():
        first, _, last = run.partition("..")
        if not last:
            yield first
            continue
        numbered = (f"{letter}{number:02}" for letter in "ABC" for number in range(1, 100))
        yield from (code for code in numbered if first <= code <= last)


def _list(name: str, codes: str, aliases: Mapping[str, str] | None = None, **meanings: tuple[str, str]) -> CodeList:
    listed = {code: Text(*meanings[code]) if code in meanings else None for code in _expanded(codes)}
    return CodeList(f"entsoe_{name}", SOURCE, listed, aliases or {})


MESSAGE_TYPES = _list(
    "message_type",
    "A01..A28 A30..B52",
    A01=("balance responsible party's schedule", "графік відповідального за баланс"),
    A02=("schedule of allocated capacity", "графік розподіленої потужності"),
    A04=("schedule of a system operator's area", "графік зони системного оператора"),
    A24=("bid document", "документ про заявки"),
)
ROLES = _list(
    "role",
    "A01..A60 WK",
    A04=("system operator", "системний оператор"),
    A07=("allocator of capacity", "особа, що проводить розподіл пропускної спроможності"),
    A29=("capacity trader", "трейдер з пропускної спроможності"),
    A32=("aggregator of market information", "агрегатор ринкової інформації"),
)
STATUSES = _list("status", "A01..A76", A01=("intermediate", "проміжний"), A02=("final", "остаточний"))
BUSINESS_TYPES = _list(
    "business_type",
    "A01..A38 A40..C96",
    A03=("explicit allocation of capacity", "явний розподіл пропускної спроможності"),
    A57=("pricing of a resale", "визначення ціни перепродажу"),
)
CONTRACT_TYPES = _list(
    "contract_type",
    "A01..A16",
    A01=("daily", "добовий"),
    A02=("weekly", "тижневий"),
    A03=("monthly", "місячний"),
    A04=("yearly", "річний"),
)
UNITS = _list(
    "unit_of_measure",
    "A59 A90 A97 AMP C62 CEL D54 DD E08 GWH HMQ HTZ KEL KMT KVR KVT KWH KWT MAH MAR MAW MIN MMT MQS MTQ MTR MTS MTZ "
    "MVA MWH P1 SEC WTT",
    {"MAN": "MAH"},
    MWH=("MWh", "МВт*год"),
    MAW=("MW", "МВт"),
    MAH=("MVArh", "МВа*год"),
    MAR=("MVAr", "МВа"),
    KWT=("kW", "кВт"),
    KWH=("kWh", "кВт*год"),
)
CURRENCIES = _list(
    "currency", "BAM BGN CHF CZK DKK EUR GBP HRK HUF ISK LEK LTL MKD NOK PLN RON RSD SAR SEK SKK TRY UAH USD"
)
CURVE_TYPES = _list(
    "curve_type",
    "A01..A05",
    A01=("consecutive blocks of one size", "послідовні блоки фіксованого розміру"),
    A02=("points", "точки"),
    A03=("blocks of varying size", "блоки змінного розміру"),
    A04=("breakpoints that overlap", "контрольні точки, що перекриваються"),
    A05=("breakpoints that do not overlap", "контрольні точки, що не перекриваються"),
)
CATEGORIES = _list(
    "category",
    "A01..A04",
    A01=("base", "база"),
    A02=("peak", "пік"),
    A03=("off peak", "поза пік"),
    A04=("hourly", "щогодини"),
)
REASONS = _list(
    "reason_code",
    "999 A01..A10 A20..A30 A41..B85",
    A71=("linked bid rejected, as the bid failed", "пов'язана заявка відхилена, оскільки заявка не була успішною"),
    A72=("original bid divided so that it could be accepted", "первинна заявка поділена для можливості акцептування"),
    A73=("bid accepted", "заявка акцептована"),
    A74=("status of the auction", "статус аукціону"),
    A75=("state of the rights", "інформація про стан прав"),
)
INDICATORS = _list("indicator", "A01 A02", A01=("yes", "так"), A02=("no", "ні"))
PROCESS_TYPES = _list(
    "process_type",
    "A01..A75",
    A01=("day ahead", "на добу наперед"),
    A02=("intraday, incremental", "внутрішньодобовий приріст"),
    A12=("long term", "довгостроковий"),
    A17=("the day's schedule", "графік за добу"),
    A18=("intraday, total", "внутрішньодобовий (загальний)"),
    A19=("intraday, accumulated", "внутрішньодобовий (накопиченням)"),
)
CLASSIFICATIONS = _list("classification", "A01 A02")
PRODUCTS = _list(
    "energy_product",
    "8716867000016 8716867000023 8716867000030 8716867000047 8716867000115 8716867000122 8716867000139 8716867000146 "
    "8716867009911",
    None,
    **{"8716867000016": ("active power", "активна потужність")},
)
AGGREGATIONS = _list("object_aggregation", "A01..A16", A03=("by party", "за стороною"))
