from decimal import Decimal
from functools import cache
from io import BytesIO

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from remit_ua.mappers.read import read_file
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.outbox.dialects.acer import write_acer
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.types import Code
from tests.support.needs import shared
from tests.support.rules import table, validate
from tests.support.wire import APD, CODES, example, plain, records, sent_fields

LEI = CODES["LEI"]
EUROPEAN = {
    1: {"f1": LEI, "f27": "XMIC", "f37": "EUR"},
    2: {"f1": LEI, "f3": LEI, "f11": "C-7", "f17": None, "f19": "5", "f27": "OREE|OREE"},
}


@cache
def acer_schema(annex):
    return etree.XMLSchema(file=str(shared(f"outside/acer/REMITTable{annex}_V{3 if annex == 1 else 1}.xsd")))


def is_valid(annex, data):
    return acer_schema(annex).validate(etree.fromstring(data))


def european(annex, kind=None, **changes):
    trade = {"f4": LEI, "f39": "EUR", "f31": "T-1"} if kind not in (None, "order", "contract") else {}
    return example(annex, kind, **EUROPEAN[annex] | trade | changes)


def placed(cells):
    rows = range(2, len(cells) + 2)
    return cells.append_column("row", pa.array(rows)).append_column("ident", pa.array([f"id{row}" for row in rows]))


def convert(annex, *tables, sender=LEI):
    target = BytesIO()
    misfits = write_acer([(annex, placed(table(rows))) for rows in tables], sender, target)
    return target.getvalue(), misfits


def figures(root):
    """Each record's prices, quantities and intervals, whether its contract is inline or in the file's list."""
    contracts = {contract.findtext("contractId"): contract for contract in root.iter("contract")}
    numbers = "priceDetails/*|quantity/*|notionalAmountDetails/*|totalNotionalContractQuantity/*|priceOrPriceFormula/*"
    found = []
    for record in root.xpath("OrderList/*|TradeList/*"):
        intervals = record.xpath("priceIntervalQuantityDetails//*[not(*)]")
        if not intervals and contracts:
            intervals = contracts[record.findtext("contractInfo//contractId")].xpath("deliveryProfile/*")
        texts = [(element.tag, element.text) for element in (*record.xpath(numbers), *intervals)]
        found.append([(tag, Decimal(text) if text.replace(".", "").isdigit() else text) for tag, text in texts])
    return found


@pytest.mark.parametrize("name", [*(f"EXAMPLE.{n}" for n in ("0102", "0215", "0304", "0305", "0313")), "tbl2_test"])
def test_acers_examples_come_back_valid_with_their_figures(name):
    path, tables, target = shared(f"outside/acer/{name}.xml"), [], BytesIO()
    for batch in read_file(path, ReadOptions()):
        read = validate(batch)
        tables.append((batch.annex, placed(pa.table({key: read.shown(key).text for key in read.columns}))))
    misfits = write_acer(tables, None, target)
    acer_schema(tables[0][0]).assertValid(etree.fromstring(target.getvalue()))
    source, result = plain(path.read_bytes()), plain(target.getvalue())
    assert figures(result) == figures(source)
    assert [misfit.value for misfit in misfits] == [source.findtext(".//idOfMarketParticipant/*")]
    assert "no reporting party" in misfits[0].why.en


def test_orders_stand_before_trades_across_tables():
    data, misfits = convert(1, [european(1, "trade"), european(1)], [european(1, "bilateral", f27="XBIL"), european(1)])
    assert (is_valid(1, data), misfits) == (True, [])
    assert plain(data).xpath("//RecordSeqNumber/text()") == ["2", "4", "1", "3"]
    traders = [trader.tag for trader in plain(data).xpath("TradeList/*/traderID/*")]
    assert traders == ["traderIdForOrganisedMarket", "traderIdForMarketParticipant"]


def test_a_ukrainian_deal_is_kept_as_it_is_and_each_value_is_named_once():
    data, misfits = convert(1, [example(1, "bilateral")] * 2, [example(1, "bilateral")], sender=APD)
    assert {(misfit.row, misfit.record) for misfit in misfits} == {(2, "id2")}
    assert sorted((misfit.field, misfit.value, misfit.records) for misfit in misfits) == [
        ("f1", "ECRB-UA-20230601-001", 3),
        ("f31", "12/ЕЕ-26", 3),
        ("f37", "UAH", 3),
        ("f39", "UAH", 3),
        ("f4", "ECRB-UA-20230601-002", 3),
        ("f6", APD, 1),
    ]
    assert all(misfit.value.encode() in data for misfit in misfits)


@pytest.mark.parametrize(
    ("annex", "changes", "field", "valid"),
    [
        (1, {"f14": "VB1"}, "f14", False),
        (1, {"f21": "BASE 03"}, "f21", False),
        (1, {"f35": "5 200,5"}, "f35", False),
        (1, {"f49": "2026-02-30"}, "f49", False),
        (1, {"f54": "noon"}, "f54", False),
        (1, {"f22": "a\x07b"}, "f22", True),
        (1, {"f3": None}, "f3", False),
        (1, {"f42": None}, "f42", False),
        (1, {"f40": None}, "f42", True),
        (1, {"f34": "Y"}, "f34", True),
        (1, {"f6": CODES["EIC"]}, "f6", True),
        (1, {"f30": "|".join(["2026-02-17T09:15:00Z"] * 3)}, "f30", True),
        (1, {"f53": "WD XB", "f57": "1"}, "f53", False),
        (1, {"f57": "1|2"}, "f54", False),
        (2, {"f19": "5/15"}, "f19", False),
        (2, {"f19": "5|6", "f23": "2026-02-01/2026-12-31|"}, "f23", False),
        (2, {"f20b": "tcm/d"}, "f20b", False),
        (2, {"f15": "51.5"}, "f17", False),
        (2, {"f17": "EUR"}, "f17", True),
    ],
)
def test_one_misfit_is_named_alone(annex, changes, field, valid):
    data, misfits = convert(annex, [european(annex), european(annex, **changes)])
    assert [(misfit.row, misfit.field) for misfit in misfits] == [(3, field)]
    assert is_valid(annex, data) == valid == ("not valid" not in misfits[0].why.en)


@pytest.mark.parametrize("annex", [1, 2])
def test_exactly_the_codes_that_acers_xsd_refuses_are_named(annex):
    more = {
        1: {"f44": "E", "f45": "C", "f55": "1", "f56": "MW"},
        2: {"f16": "1", "f17": "EUR", "f18": "1", "f20": "MWh"},
    }[annex]
    rows = [
        european(annex, kind, **more | {field.key: code})
        for kind in list(layout(annex).kinds)[:2]
        for field in sent_fields(annex)
        if isinstance(field.type, Code) and layout(annex).mark(field.key, kind) != "-" and field.key != "f34"
        for code in field.type.codes.codes
    ]
    data, misfits = convert(annex, rows)
    assert not is_valid(annex, data)
    refused = {error.message.split("'")[5] for error in acer_schema(annex).error_log}
    assert refused == {misfit.value for misfit in misfits} == ({"UAH", "VB1"}, {"UAH", "tcm", "tcm/d"})[annex - 1]


def test_order_types_take_acers_spelling():
    data, _ = convert(1, [european(1, f14="STR"), european(1, f14="VB2")])
    assert plain(data).xpath("//orderType/text()") == ["STP", "VBL"]


@settings(max_examples=40)
@given(st.data())
def test_a_file_is_invalid_just_when_a_misfit_says_so(data):
    annex, kind = data.draw(st.sampled_from([(1, "order"), (1, "trade"), (1, "execution"), (2, "contract")]))
    other = data.draw(records(annex, kind))
    keys = data.draw(st.lists(st.sampled_from([field.key for field in sent_fields(annex)]), min_size=1, max_size=4))
    row = european(annex, kind, **{"f32": "C-7"} if annex == 1 else {}) | {key: other.get(key) for key in keys}
    text, misfits = convert(annex, [row])
    assert is_valid(annex, text) == all("not valid" not in misfit.why.en for misfit in misfits)


def test_with_no_reporting_party_a_participant_stands_in_and_that_is_said():
    data, (misfit,) = convert(1, [european(1, kind=None) | {"kind": None}], sender=None)
    assert is_valid(1, data)
    assert (misfit.field, misfit.value) == ("f6", plain(data).findtext("reportingEntityID/lei"))


@pytest.mark.parametrize(("annexes", "cause"), [([], "no records"), ([6], "Annex 6"), ([1, 2], "both")])
def test_what_acer_has_no_table_for_is_refused_before_anything_is_written(annexes, cause):
    target = BytesIO()
    with pytest.raises(InputError, match=cause):
        write_acer([(annex, placed(table([example(annex)]))) for annex in annexes], LEI, target)
    assert target.getvalue() == b""
