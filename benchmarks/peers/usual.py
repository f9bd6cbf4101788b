"""The usual way: a pydantic model and an lxml element per record, then the XSD check. Arguments: XSD CSV FOLDER.

It knows only the workload's columns, checks their types, and has no rules, no ledger and no signature.
"""

import csv
import sys
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Annotated, Literal

from lxml import etree
from pydantic import BaseModel, BeforeValidator, Field, ValidationError

NS, XSI = "urn:remit-ua:report:annex1:1", "http://www.w3.org/2001/XMLSchema-instance"
RECORDS_IN_FILE = 7000
Party = Annotated[str, Field(pattern=r"^ECRB-UA-\d{8}-\d{3}$")]
Parted = BeforeValidator(lambda cell: cell.split("|"))


class Record(BaseModel):
    kind: Literal["order", "trade"]
    participant: Party
    trader_id: str
    counterparty: Party | None = None
    trading_capacity: Literal["P", "A"]
    buy_sell: Literal["B", "S", "C"]
    initiator_aggressor: Literal["I", "A", "S"] | None = None
    order_id: str | None = None
    order_type: str | None = None
    order_status: str | None = None
    order_duration: str | None = None
    contract_id: str
    contract_name: str
    contract_type: str
    energy_commodity: Literal["EL", "NG"]
    settlement_method: Literal["P", "C", "O"]
    venue: Party
    trading_hours: str
    last_trading_time: datetime
    transaction_time: datetime
    uti: str | None = None
    linked_order_id: str | None = None
    price: Decimal | None = None
    price_currency: Literal["UAH", "EUR", "USD"]
    quantity: Decimal | None = None
    quantity_unit: str | None = None
    delivery_zone: str
    delivery_start_date: date
    delivery_end_date: date
    load_type: Literal["BL", "PL", "OP", "BH", "SH", "GD", "OT"]
    days_of_week: str | None = None
    delivery_intervals: Annotated[list[str], Parted]
    delivery_capacity: Annotated[list[Decimal], Parted] = []
    delivery_capacity_unit: str | None = None
    interval_price: Annotated[list[Decimal], Parted] = []
    action_type: Literal["N", "M", "C", "E"]


def add(parent, name, **children):
    element = parent if name is None else etree.SubElement(parent, f"{{{NS}}}{name}")
    for tag, value in children.items():
        if value is not None:
            etree.SubElement(element, f"{{{NS}}}{tag}").text = str(value)
    return element


def write(parent, number, r):
    trade = r.kind == "trade"
    spans = [[f"{clock}:00" for clock in span.split("/")] for span in r.delivery_intervals]
    days = (r.delivery_end_date - r.delivery_start_date).days + 1
    report = add(parent, "TradeReport" if trade else "OrderReport", RecordSeqNumber=number)
    add(report, "idOfMarketParticipant", ecr=r.participant)
    add(report, "traderID", traderIdForOrganisedMarket=r.trader_id)
    if trade:
        report.set(f"{{{XSI}}}type", "trade")
        add(report, "otherMarketParticipant", ecr=r.counterparty)
    add(report, None, tradingCapacity=r.trading_capacity, buySellIndicator=r.buy_sell, aggressor=r.initiator_aggressor)
    if not trade:
        add(report, "orderId", uniqueOrderIdentifier=r.order_id)
        add(report, None, orderType=r.order_type, orderStatus=r.order_status)
        add(report, "orderDuration", duration=r.order_duration)
    contract = add(add(report, "contractInfo"), "contract", contractId=r.contract_id, contractName=r.contract_name)
    add(contract, None, contractType=r.contract_type, energyCommodity=r.energy_commodity)
    add(contract, None, settlementMethod=r.settlement_method)
    add(contract, "organisedMarketPlaceIdentifier", ecr=r.venue)
    opens, closes = r.trading_hours.replace("Z", ":00Z").split("/")
    add(contract, "contractTradingHours", startTime=opens, endTime=closes)
    add(contract, None, lastTradingDateTime=f"{r.last_trading_time:%Y-%m-%dT%H:%M:%SZ}")
    add(contract, None, deliveryPointOrZone=r.delivery_zone, deliveryStartDate=r.delivery_start_date)
    add(contract, None, deliveryEndDate=r.delivery_end_date, duration={1: "D", 7: "W"}.get(days, "M"))
    add(contract, None, loadType=r.load_type)
    for start, end in spans:
        add(
            contract,
            "deliveryProfile",
            daysOfTheWeek=r.days_of_week,
            loadDeliveryStartTime=start,
            loadDeliveryEndTime=end,
        )
    add(report, "organisedMarketPlaceIdentifier", ecr=r.venue)
    add(report, None, transactionTime=r.transaction_time.isoformat().replace("+00:00", "Z"))
    if trade:
        add(report, "uniqueTransactionIdentifier", uniqueTransactionIdentifier=r.uti)
        add(report, None, linkedOrderId=r.linked_order_id)
    add(report, "priceDetails", price=r.price, priceCurrency=r.price_currency)
    if trade:
        # Roughly: no weekends and no clock changes, which costs the peer less time than doing it right.
        total = sum(r.delivery_capacity) or r.quantity * days * (int(spans[0][1][:2]) - int(spans[0][0][:2]))
        worth = sum(map(Decimal.__mul__, r.delivery_capacity, r.interval_price)) or r.price * total
        add(report, "notionalAmountDetails", notionalAmount=worth, notionalCurrency=r.price_currency)
    if r.quantity:
        add(report, "quantity", value=r.quantity, unit=r.quantity_unit)
    if trade:
        add(report, "totalNotionalContractQuantity", value=total, unit="MWh")
    for (start, end), quantity, price in zip(spans, r.delivery_capacity, r.interval_price, strict=False):
        hour = add(report, "priceIntervalQuantityDetails", intervalStartTime=start, intervalEndTime=end)
        add(hour, None, quantity=quantity, unit=r.delivery_capacity_unit)
        add(hour, "priceTimeIntervalQuantity", value=price, currency=r.price_currency)
    add(report, None, actionType=r.action_type)


def valid(rows):
    for row in rows:
        try:
            yield Record.model_validate({key: cell for key, cell in row.items() if cell})
        except ValidationError as error:
            print(row["order_id"] or row["uti"], error.errors()[0]["msg"])


xsd, source, folder = sys.argv[1:]
schema, files = etree.XMLSchema(file=xsd), 0
with open(source, newline="", encoding="utf-8") as file:
    records = valid(csv.DictReader(file))
    while some := list(islice(records, RECORDS_IN_FILE)):
        root = etree.Element(f"{{{NS}}}Annex1", nsmap={None: NS, "xsi": XSI})
        add(root, "reportingEntityID", ecr="ECRB-UA-20230601-999")
        for kind in ("Order", "Trade"):
            if of_kind := [record for record in some if record.kind == kind.lower()]:
                listed = add(root, f"{kind}List")
                for number, record in enumerate(of_kind, 1):
                    write(listed, number, record)
        schema.assertValid(root)
        files += 1
        Path(folder, f"{files}.xml").write_bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8"))
print(files, "files")
