import pytest
from lxml import etree

from remit_ua.validators.engine.context import Context
from tests.support.needs import SAMPLES, shared
from tests.support.rules import covers, fired, validate, values
from tests.support.xml import between, cells, pick, read_one, rules_fired, sample, saved, unplaced

ACER = sample("acer-table1.xml")
CONTRACT = between(ACER, "contract")
ACTION = "<actionType>N</actionType>"
CODES = {
    "A1B2C3D4E5F6G7H8I9L0": "ECRB-UA-20230601-001",
    "Z1234567Y.EU": "ECRB-UA-20230601-002",
    "XMIC": "ECRB-UA-20230601-900",
    "10YEU-EUROPOW--8": "10Y1001C--000182",
    "10YEU-EUROGAS--8": "21Z000000000507L",
}


@pytest.fixture
def changed(tmp_path):
    return lambda *changes: read_one(saved(tmp_path, sample("acer-table1.xml", *changes)))


def example(number):
    return shared(f"outside/acer/EXAMPLE.{number}.xml")


@pytest.mark.parametrize("number", ["0102", "0215", "0304", "0305", "0313"])
def test_acers_examples_are_valid_once_their_codes_are_translated(number):
    batch = read_one(example(number))
    records = validate(batch, Context(codes=CODES))
    assert not records.rejected().any(), fired(records)
    reports = list(etree.parse(example(number)).iter("{*}OrderReport", "{*}TradeReport"))
    assert pick(batch, "kind") == [("order" if "Order" in report.tag else "trade",) for report in reports]
    assert values(records)["f1"] == "ECRB-UA-20230601-001" and values(records)["f2"] == "ECR"


def test_a_shaped_trade_keeps_every_interval():
    second = values(validate(read_one(example("0313")), Context(codes=CODES)), 1)
    assert {key: second[key] for key in ("f49b", "f50b", "f53", "f54", "f55", "f56", "f57", "f37", "f34", "f30")} == {
        "f49b": "2014-08-01|2014-08-01|2014-08-16|2014-08-16",
        "f50b": "2014-08-15|2014-08-15|2014-08-31|2014-08-31",
        "f53": "WD|WN|WD|WN",
        "f54": "10:00:00/11:00:00|11:00:00/12:00:00|10:00:00/11:00:00|11:00:00/12:00:00",
        "f55": "10|15|10|15",
        "f56": "MW",
        "f57": "41|41.5|41|41.5",
        "f37": "EUR",
        "f34": "Y",
        "f30": "2014-07-31T10:15:00Z",
    }


def test_click_and_trade_has_no_order():
    batch = read_one(example("0215"))
    assert pick(batch, "f33", "f14") == [("NA", None)]
    assert unplaced(batch) == ["TradeReport/clickAndTradeDetails"]


def test_the_sample_is_clean():
    batch = read_one(SAMPLES / "acer-table1.xml")
    assert pick(batch, "kind", "f33", "f53") == [
        ("order", None, "WD"),
        ("trade", "XO-251007-0001", "WD"),
        ("trade", "NA", "WD"),
        ("bilateral", None, None),
    ]
    assert batch.remarks == [] and rules_fired(batch) == set()
    assert not {"f2", "f5", "f6", "f7"} & set(batch.cells.column_names)


@pytest.mark.parametrize(("theirs", "ours"), [("VBL", "VB2"), ("STP", "STR"), ("BLO", "BLO")])
def test_order_types(changed, theirs, ours):
    assert cells(changed((">LIM<", f">{theirs}<")))[0]["f14"] == ours


def test_an_execution_is_known_by_its_name(changed):
    assert cells(changed(("BILCONTRACT", "EXECUTION")))[3]["kind"] == "execution"


def test_the_events_own_time_comes_first(changed):
    entry = "<originalEntryTime>2025-10-06T09:00:00Z</originalEntryTime><transactionTime>"
    assert (
        cells(changed(("<transactionTime>", entry)))[0]["f30"] == "2025-10-07T10:48:12.120+03:00|2025-10-06T09:00:00Z"
    )


def test_three_decimals_are_no_thousands_and_a_date_may_have_a_zone(changed):
    batch = changed(("132.50", "132.125"), ("2025-10-13<", "2025-10-13+03:00<"))
    assert [values(validate(batch))[key] for key in ("f35", "f49")] == ["132.125", "2025-10-13"]


@pytest.mark.parametrize("inline", [False, True])
def test_each_leg_of_a_spread_is_a_record_and_one_has_the_price(changed, inline):
    other = CONTRACT.replace("W42", "W43").replace("10-13", "10-20").replace("10-19", "10-26")
    side = "<buySellIndicator>B</buySellIndicator>"
    leg = f"<legContractId><contractId>EL_PEAK_2025_W43</contractId>{side}</legContractId>"
    batch = changed(
        (">LIM<", ">SPR<"),
        ("</contractInfo>", (f"<legContract>{other}{side}</legContract>" if inline else leg) + "</contractInfo>"),
        ("</contractList>", ("" if inline else other) + "</contractList>"),
    )
    assert pick(batch, "f13", "f21", "f11", "f49", "f35")[:2] == [
        ("XO-251007-0001", "EL_PEAK_2025_W42", "S", "2025-10-13", "132.50"),
        ("XO-251007-0001", "EL_PEAK_2025_W43", "B", "2025-10-20", None),
    ]
    assert len(batch.rows) == 5 and not validate(batch).rejected().any()


@pytest.mark.parametrize("second_id", ["XO-251007-0001", "XO-OTHER-LEG"])
def test_a_spread_that_reports_both_legs_gives_each_once(tmp_path, second_id):
    text = sample("acer-table1.xml")
    order = between(text, "OrderReport")

    def leg(contract, side, other, other_side):
        own = order.replace(">LIM<", ">SPR<").replace("W42", contract).replace("Indicator>S<", f"Indicator>{side}<")
        named = f"<contractId>EL_PEAK_2025_{other}</contractId><buySellIndicator>{other_side}</buySellIndicator>"
        return own.replace("</contractInfo>", f"<legContractId>{named}</legContractId></contractInfo>")

    both = leg("W42", "S", "W43", "B") + leg("W43", "B", "W42", "S").replace("XO-251007-0001", second_id)
    text = text.replace(order, both).replace("</contractList>", CONTRACT.replace("W42", "W43") + "</contractList>")
    batch = read_one(saved(tmp_path, text))
    assert len(batch.rows) == 5
    assert pick(batch, "f13", "f21", "f11")[:2] == [
        ("XO-251007-0001", "EL_PEAK_2025_W42", "S"),
        (second_id, "EL_PEAK_2025_W43", "B"),
    ]


def test_what_is_the_same_in_every_interval_goes_to_the_single_field(changed):
    batch = changed(("<quantity>8<", "<quantity>5<"))
    assert pick(batch, "f40", "f42", "f55", "f56", "f35", "f57")[3] == ("5", "MW", None, None, None, "180|235")


def test_priced_intervals_keep_the_weekdays_of_their_contract(changed):
    start = "<loadDeliveryStartTime>18"
    batch = changed((start, "<daysOfTheWeek>TH</daysOfTheWeek><daysOfTheWeek>FR</daysOfTheWeek>" + start))
    assert pick(batch, "f53", "f54")[3] == ("TH FR|TH FR", "18:00:00/20:00:00|20:00:00/22:00:00")


def test_several_times_in_one_interval_share_its_price(changed):
    end = "<intervalEndTime>22:00:00</intervalEndTime>"
    batch = changed((end, end + "<intervalStartTime>23:00:00</intervalStartTime>" + end.replace("22", "24")))
    assert pick(batch, "f55", "f57")[3] == ("5|8|8", "180|235|235")


def test_indices_of_both_versions(changed):
    v2 = "<fixingIndex><indexName>DAM base</indexName><indexValue>-2</indexValue></fixingIndex><settlementMethod>"
    assert pick(changed(("<settlementMethod>", v2)), "f25", "f36")[0] == ("DAM base", "-2")
    v3 = "<indexCurrValue><indexValue>3</indexValue><indexCurrency>PCT</indexCurrency></indexCurrValue>"
    batch = changed(
        ("<settlementMethod>", "<indexName>DAM base</indexName><settlementMethod>"),
        (between(ACER, "priceDetails"), f"<fixingIndex>{v3}</fixingIndex>"),
    )
    assert pick(batch, "f25", "f36", "f37")[0] == ("DAM base", "3", "PCT")


def test_two_venues_may_share_a_contract_id(changed):
    elsewhere = CONTRACT.replace(between(CONTRACT, "lei"), "<mic>XOTH</mic>").replace("peak_week", "other")
    batch = changed(("<contractList>", "<contractList>" + elsewhere + CONTRACT))
    assert cells(batch)[0]["f22"] == "Electricity_peak_week" and rules_fired(batch) == set()
    assert unplaced(batch) == ["contractList/contract (EL_PEAK_2025_W42)"]


@covers("xml.unplaced")
def test_a_value_with_no_place_is_named_once(tmp_path):
    text = ACER.replace(ACTION, ACTION + "<Extra>a==1;b==2</Extra><empty/>").replace("<price>", '<price net="1">')
    batch = read_one(saved(tmp_path, text))
    assert [remark.rule.id for remark in batch.remarks] == ["xml.unplaced"] and rules_fired(batch) == set()
    assert unplaced(batch) == ["price/@net", "OrderReport/Extra", "TradeReport/Extra"]


GAS = "<energyCommodity>NG</energyCommodity><settlementMethod>"
MINIMUM = "<orderCondition>MEV</orderCondition><minimumExecuteVolume><value>5</value><unit>KW</unit>"


@pytest.mark.parametrize(
    ("change", "rule", "rejected"),
    [
        pytest.param(("<settlementMethod>", GAS), "xml.several-values", [0, 1, 2], marks=covers("xml.several-values")),
        (("<currency>EUR", "<currency>USD"), "xml.several-values", [3]),
        (("<orderDuration>", f"{MINIMUM}</minimumExecuteVolume><orderDuration>"), "xml.several-values", [0]),
        pytest.param(
            ("EL_PEAK_2025_W42", "OTHER"), "acer.contract-unknown", [0, 1, 2], marks=covers("acer.contract-unknown")
        ),
        pytest.param(
            (CONTRACT, CONTRACT + CONTRACT.replace(">PL<", ">BL<")),
            "acer.contract-ambiguous",
            [0, 1, 2],
            marks=covers("acer.contract-ambiguous"),
        ),
    ],
)
def test_what_cannot_be_held_rejects_only_its_records(changed, change, rule, rejected):
    records = validate(changed(change))
    assert set(fired(records)) == {rule}
    assert records.rejected().nonzero()[0].tolist() == rejected
