"""The exchange day as ACER's Table 1. That schema has no ECRB codes and no UAH, hence ACER codes and EUR."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from pathlib import Path

from benchmarks.exchange import KYIV, PARTICIPANTS, VENUE, Row, contracts

_TERMS = ("contract_id", "delivery_zone", "delivery_end_date")


def _ace(code: str) -> str:
    return f"A00000{code[-3:]}.UA"


def write_codes(path: Path) -> None:
    """The `codes.csv` with which a workspace turns the ACER codes into ECRB codes."""
    path.write_text("source,code\n" + "".join(f"{_ace(code)},{code}\n" for code in (*PARTICIPANTS, VENUE)))


def _tags(**values: str) -> str:
    return "".join([f"<{name}>{value}</{name}>" for name, value in values.items() if value])


def _party(code: str) -> str:
    return code and _tags(ace=_ace(code))


def _clocks(span: str) -> list[str]:
    return [f"{clock.replace('24:', '00:')}:00" for clock in span.split("/")]


def _contract(row: Row) -> str:
    start, end = _clocks("00:00/24:00" if row["load_type"] == "SH" else row["delivery_intervals"])
    opens, closes = row["trading_hours"].replace("Z", ":00Z").split("/")
    return _tags(
        contract=_tags(
            contractId=row["contract_id"],
            contractName=row["contract_name"],
            contractType=row["contract_type"],
            energyCommodity=row["energy_commodity"],
            settlementMethod=row["settlement_method"],
            organisedMarketPlaceIdentifier=_party(row["venue"]),
            contractTradingHours=_tags(startTime=opens, endTime=closes),
            lastTradingDateTime=row["last_trading_time"],
            deliveryPointOrZone=row["delivery_zone"],
            deliveryStartDate=row["delivery_start_date"],
            deliveryEndDate=row["delivery_end_date"],
            loadType=row["load_type"],
            deliveryProfile=_tags(
                daysOfTheWeek=row["days_of_week"], loadDeliveryStartTime=start, loadDeliveryEndTime=end
            ),
        )
    )


def _shape(row: Row) -> Iterator[str]:
    lists = (row[key].split("|") for key in ("delivery_intervals", "delivery_capacity", "interval_price"))
    for span, quantity, price in zip(*lists, strict=True):
        start, end = _clocks(span)
        priced = _tags(value=price, currency="EUR")
        yield _tags(
            priceIntervalQuantityDetails=_tags(
                intervalStartTime=start,
                intervalEndTime=end,
                quantity=quantity,
                unit="MW",
                priceTimeIntervalQuantity=priced,
            )
        )


@cache
def _hours(first: str, last: str, load: str) -> int:
    start, end = (datetime.fromisoformat(day).replace(tzinfo=KYIV) for day in (first, last))
    if load == "PL":
        return 12 * sum((start + timedelta(n)).weekday() < 5 for n in range((end - start).days + 1))
    return 1 if load == "BH" else int((end + timedelta(1)).timestamp() - start.timestamp()) // 3600


def _total(row: Row) -> str:
    if row["delivery_capacity"]:
        total = sum(map(Decimal, row["delivery_capacity"].split("|")), Decimal())
    else:
        total = Decimal(row["quantity"]) * _hours(
            row["delivery_start_date"], row["delivery_end_date"], row["load_type"]
        )
    return _tags(value=str(abs(total)), unit="MWh")


def _report(number: int, row: Row, listed: bool) -> str:
    head = _tags(
        RecordSeqNumber=str(number),
        idOfMarketParticipant=_party(row["participant"]),
        traderID=_tags(traderIdForOrganisedMarket=row["trader_id"]),
        otherMarketParticipant=_party(row["counterparty"]),
        tradingCapacity=row["trading_capacity"],
        buySellIndicator=row["buy_sell"],
        aggressor=row["initiator_aggressor"],
        orderId=_tags(uniqueOrderIdentifier=row["order_id"]),
        orderType=row["order_type"],
        orderStatus=row["order_status"],
        orderDuration=_tags(duration=row["order_duration"]),
        contractInfo=_tags(contractId=row["contract_id"]) if listed else _contract(row),
        organisedMarketPlaceIdentifier=_party(row["venue"]),
        transactionTime=row["transaction_time"],
        uniqueTransactionIdentifier=_tags(uniqueTransactionIdentifier=row["uti"]),
        linkedOrderId=row["linked_order_id"],
        priceDetails=row["price"] and _tags(price=row["price"], priceCurrency="EUR"),
        quantity=_tags(value=row["quantity"], unit=row["quantity_unit"]),
        totalNotionalContractQuantity=row["uti"] and _total(row),
    )
    return head + ("".join(_shape(row)) if row["interval_price"] else "") + _tags(actionType=row["action_type"])


def write_acer(path: Path, rows: Callable[[], Iterable[Row]], day: date) -> None:
    """Write the rows, which are gone through twice: all orders come before all trades."""
    terms = [contract.terms for contract in contracts(day)]
    listed = {tuple(row[key] for key in _TERMS) for row in terms}
    with path.open("w", encoding="utf-8") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write('<REMITTable1 xmlns="http://www.acer.europa.eu/REMIT/REMITTable1_V3.xsd">\n')
        file.write(_tags(reportingEntityID=_party(VENUE), contractList="\n".join(map(_contract, terms))) + "\n")
        for kind in ("Order", "Trade"):
            number = 0
            for number, row in enumerate((row for row in rows() if row["kind"] == kind.lower()), 1):
                report = _report(number, row, tuple(row[key] for key in _TERMS) in listed)
                file.write(f"<{kind}List>\n" * (number == 1) + f"<{kind}Report>{report}</{kind}Report>\n")
            file.write(f"</{kind}List>\n" * (number > 0))
        file.write("</REMITTable1>\n")
