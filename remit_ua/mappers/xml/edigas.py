"""The confirmed series of an Edig@s 6.1 NOMRES as Annex 8: a sum for each gas day, counterparty and direction."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from decimal import Context, Decimal
from fractions import Fraction

from remit_ua.mappers.batch import Batch
from remit_ua.mappers.limits import exceeded
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.xml.element_paths import LINE, Gatherer, Group, Paths, Record, constants, fault, inherit_faults
from remit_ua.mappers.xml.stream import XmlFile, local
from remit_ua.schemas.calendar import DAY, GAS_DAY_START, KYIV
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.rule import Rule, annex_field
from remit_ua.schemas.text import Text

CONFIRMED = "16G"
CONFIRMATION_NOTICE = "08G"
MAX_SUMS = 200_000
MAX_PERIOD = timedelta(days=3660)

UNREADABLE = Rule(
    "edigas.period",
    "error",
    ("f19",),
    annex_field(8, 19),
    Text(
        'the period at line {line} cannot be added up: it gives "{quantity}" {unit} for "{interval}". It needs a '
        "number that is not negative, in KW1 or KW2, and a start before its end, both in UTC.",
        'період у рядку {line} неможливо підсумувати: у ньому "{quantity}" {unit} за "{interval}". Потрібні '
        "невід'ємне число в KW1 або KW2 та початок, що передує кінцю, за часом UTC.",
    ),
    fixed=True,
)
OVERLAP = Rule(
    "edigas.overlap",
    "error",
    ("f19",),
    annex_field(8, 19),
    Text(
        "the confirmed period at line {line} overlaps another of the same counterparty and direction, so their "
        "sum would count some hours twice.",
        "підтверджений період у рядку {line} перетинається з іншим періодом того самого контрагента й напрямку, "
        "тож у сумі частину годин було б ураховано двічі.",
    ),
    fixed=True,
)
WHICH_KIND = Rule(
    "edigas.nomination-kind",
    "error",
    ("f12",),
    annex_field(8, 12),
    Text(
        "{field} is empty: a NOMRES does not say whether it confirms a nomination (ZEY) or a renomination (ZFC). "
        "Give it as a constant in a profile.",
        "{field} порожнє: NOMRES не вказує, чи підтверджено номінацію (ZEY), чи реномінацію (ZFC). "
        "Задайте його як сталу в профілі.",
    ),
    fixed=True,
)

_PERIOD = {"timeInterval": "interval", "direction.gasDirectionCode": "f11", "quantity.amount": "quantity"}
_SERIES: Paths = {"businessCode": "code", "Period": Group("periods", _PERIOD)}
_ACCOUNT: Paths = {
    "externalAccount": "f17",
    "externalAccountTso": "f18",
    "InformationOrigin_TimeSeries": Group("series", _SERIES),
}
_HEADER: dict[str, Paths] = {
    "NominationResponse_Document": {
        "identification": "f1",
        "version": "f2",
        "documentCode": "document",
        "creationDateTime": "f4",
        "validityPeriod": "f5",
        "issuer_MarketParticipant.identification": "f6",
        "recipient_MarketParticipant.identification": "f13",
    },
    "Internal_Account": {"internalAccount": "f14", "internalAccountTso": "f15"},
    "ConnectionPoint": {"identification": "f10", "measureUnit.unitOfMeasureCode": "unit"},
    "NominationType": {},
}
"""The paths within each element that the series stand in."""
_OWNERS = {"document": "f3", "unit": "f20", "interval": "f9", "quantity": "f19", "code": "f19"}
_LOOKED_UP = {"f16": "f17", "f18": "f10"}
"""Where a profile has a table for one of these fields, the field whose value is looked for in it."""
_QUANTITY = re.compile(r"\+?(\d{1,20}(\.\d{0,20})?|\.\d{1,20})")
_SECOND, _MINUTE = timedelta(seconds=1), timedelta(minutes=1)

Sums = dict[tuple[str | None, ...], Record]


def read(file: XmlFile, options: ReadOptions) -> Iterator[Batch]:
    """A record for each gas day, counterparty and direction."""
    gatherer = Gatherer(file, 8, options, _OWNERS)
    return gatherer.batches(_records(gatherer))


def _records(gatherer: Gatherer) -> Iterator[Record]:
    file = gatherer.file
    trees = {name: gatherer.tree(paths) for name, paths in _HEADER.items()}
    accounts = gatherer.tree({"External_Account": Group("accounts", _ACCOUNT), **_ACCOUNT})
    header: Record = {}
    sums: Sums = {}
    nomination = None
    for element in file.elements(_HEADER, gatherer.options.progress):
        parent = element.getparent()
        if element.tag in accounts:
            found = gatherer.gather([element], accounts, {LINE: element.sourceline})
            _add_account(gatherer, sums, found.get("accounts", [found])[0], header.get("unit", ""), nomination)
        elif parent is not None:
            nomination = element.text if local(element) == "nominationCode" else nomination
            gatherer.gather([element], trees[local(parent)], header)
    if not sums or header.get("document") != CONFIRMATION_NOTICE:
        raise InputError(
            f"This NOMRES confirms nothing: it must be of type {CONFIRMATION_NOTICE} and hold a series {CONFIRMED}.",
            f"Цей NOMRES нічого не підтверджує: він має бути типу {CONFIRMATION_NOTICE} і містити ряд {CONFIRMED}.",
        )
    _complete(gatherer, header)
    profile = gatherer.options.profile
    tables = {*profile.values, *profile.lookups} if profile else set()
    for total in sums.values():
        record = header | total
        inherit_faults(record, [header])
        amount = total["sum"]
        # A sum that does not end within five decimals keeps more, and is rejected rather than rounded.
        record["f19"] = format(Context(prec=60).divide(Decimal(amount.numerator), amount.denominator), "f")
        for key in tables & _LOOKED_UP.keys():
            record[key] = record.get(key) or record.get(_LOOKED_UP[key])
        yield record


def _complete(gatherer: Gatherer, header: Record) -> None:
    header |= {"f3": "ANJ", "f8": header.get("f6"), "f20": "KWH", "f21": "05G"}
    header["f15"] = header.get("f15") or header["f8"]
    given = constants(gatherer.options)
    if not given.keys() & {"kind", "f12", gatherer.layout.by_key["f12"].name}:
        # Taken for a first nomination, so that all else that a profile must give is asked for at once.
        header["kind"] = "nomination"
        fault(header, WHICH_KIND)


def _add_account(gatherer: Gatherer, sums: Sums, account: Record, unit: str, nomination: str | None) -> None:
    touched: dict[int, Record] = {}
    undated = None
    for series in account.get("series", ()):
        if series.get("code") != CONFIRMED:
            gatherer.unplaced(f"InformationOrigin_TimeSeries ({series.get('code')})", series[LINE])
            continue
        for period in series.get("periods", [{LINE: series[LINE]}]):
            span, quantity = _span(period.get("interval", "")), period.get("quantity", "")
            if span is None:
                undated = period
                _spoil(_total(sums, account, period, None), period, unit)
                continue
            for day, start, end in _gas_days(*span):
                total = _total(sums, account, period, "/".join(f"{edge:%Y-%m-%dT%H:%M:%SZ}" for edge in day))
                touched[id(total)] = total
                inherit_faults(total, [account, series, period])
                _cover(total, nomination, start, end, period[LINE])
                if unit in ("KW1", "KW2") and _QUANTITY.fullmatch(quantity):
                    per = timedelta(hours=1) if unit == "KW1" else day[1] - day[0]
                    total["sum"] += Fraction(Decimal(quantity)) * Fraction((end - start) // _SECOND, per // _SECOND)
                else:
                    _spoil(total, period, unit)
    if undated:
        # It may belong to any of the account's days.
        for total in touched.values():
            _spoil(total, undated, unit)
    elif not touched and "f17" in account:
        gatherer.unplaced(f"External_Account ({account['f17']})", account[LINE])


def _total(sums: Sums, account: Record, period: Record, day: str | None) -> Record:
    own = {"f9": day, "f17": account.get("f17"), "f18": account.get("f18"), "f11": period.get("f11")}
    if len(sums) > MAX_SUMS:
        what = Text("The number of daily quantities in a NOMRES", "Кількість добових обсягів у NOMRES")
        raise exceeded(what, MAX_SUMS)
    return sums.setdefault(tuple(own.values()), {**own, LINE: period[LINE], "sum": Fraction(0), "covered": {}})


def _cover(total: Record, nomination: str | None, start: datetime, end: datetime, line: int) -> None:
    """Mark minutes of the day as counted, a bit each. A single-sided and a double-sided nomination may share them."""
    day = datetime.fromisoformat(total["f9"].partition("/")[0])
    minutes = (1 << (end - day) // _MINUTE) - (1 << (start - day) // _MINUTE)
    counted = total["covered"].get(nomination, 0)
    if counted & minutes:
        fault(total, OVERLAP, line=str(line))
    total["covered"][nomination] = counted | minutes


def _spoil(total: Record, period: Record, unit: str) -> None:
    shown = {name: period.get(name, "") for name in ("quantity", "interval")}
    fault(total, UNREADABLE, None if total["f9"] else ("f19", "f9"), line=str(period[LINE]), unit=unit, **shown)


def _span(interval: str) -> tuple[datetime, datetime] | None:
    try:
        start, end = map(datetime.fromisoformat, interval.split("/"))
    except ValueError:
        return None
    dated = start.tzinfo and end.tzinfo and start.year > 1900 and end.year < 9000
    return (start, end) if dated and timedelta() < end - start <= MAX_PERIOD else None


def _gas_days(start: datetime, end: datetime) -> Iterator[tuple[tuple[datetime, datetime], datetime, datetime]]:
    """Each gas day that a period touches, with the part of the period that lies in it."""
    date = start.astimezone(KYIV).date() - DAY
    while (first := datetime.combine(date, GAS_DAY_START, KYIV).astimezone(UTC)) < end:
        date += DAY
        last = datetime.combine(date, GAS_DAY_START, KYIV).astimezone(UTC)
        if last > start:
            yield (first, last), max(first, start), min(last, end)
