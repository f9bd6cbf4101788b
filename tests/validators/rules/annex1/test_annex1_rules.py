import pytest

from tests.support.deal_cases import (
    APD,
    BILATERAL,
    BUYER,
    EXECUTION,
    GAS,
    OPEN,
    ORDER,
    SELLER,
    THIRD,
    TRADE,
    case,
    checked,
)
from tests.support.rules import covers, fired, values

SHAPED = OPEN | {"f35": None, "f40": None, "f42": None, "f52": "SH", "f54": "08:00/12:00|12:00/20:00"}
SHAPED |= {"f55": "5|7", "f56": "MW", "f57": "4000|5000"}
INDEXED = BILATERAL | {"f25": "DAM", "f35": None, "f36": "0", "f38": None, "f39": None}
OPTION = TRADE | {"f23": "OP", "f44": "E", "f45": "C", "f46": "2026-02-25", "f47": "5000"}
MARKET = ORDER | {"f14": "MAR", "f35": None, "f37": None}
ONE_DAY = OPEN | {"f49": "2026-03-02", "f50": "2026-03-02"}
GAS_MONTH = GAS | {"f41": "310"}

CASES = [
    case("a1.participant.code-type", TRADE, f2="LEI"),
    case("a1.counterparty.code-type", TRADE, f5="EIC"),
    case("a1.reporter.code-type", TRADE | {"f6": APD}, f7="BIC"),
    case("a1.beneficiary.code-type", TRADE | {"f8": THIRD}, f9="GLN"),
    case("a1.counterparty.type-alone", TRADE, f4=None),
    case("a1.beneficiary.type-alone", TRADE, f9="ECR"),
    case("a1.beneficiary.same", TRADE, f8=BUYER),
    case("a1.beneficiary.missing", TRADE, f10="A"),
    case("a1.counterparty.same", BILATERAL, f4=BUYER),
    case("a1.trade.with-itself", TRADE, f4=BUYER),
    case("a1.on-request", BILATERAL, on_request="1"),
    case("a1.on-request.venue", TRADE, on_request="1"),
    case("a1.order.minimum-volume-missing", ORDER, f15="AON|MEV"),
    case("a1.order.minimum-volume-alone", ORDER, f17="5"),
    case("a1.order.price-limit-missing", ORDER, f15="SLO"),
    case("a1.order.price-limit-alone", ORDER, f18="5"),
    case("a1.order.hidden-volume-missing", ORDER, f15="HVO"),
    case("a1.order.hidden-volume-alone", ORDER, f19="5"),
    case("a1.order.converted", ORDER, f16="COV"),
    case("a1.order.refilled", ORDER, f16="REF"),
    case("a1.order.link-missing", ORDER, f14="LIN"),
    case("a1.trade.order-missing", TRADE, f33=None),
    case("a1.bilateral.contract-id", BILATERAL, f21="12"),
    case("a1.bilateral.venue", BILATERAL, f27="XMIC"),
    case("a1.bilateral.trading-hours", BILATERAL, f28="09:00Z/17:00Z"),
    case("a1.venue.bilateral", TRADE, f27="XBIL"),
    case("a1.name.kind", TRADE, f22="BILCONTRACT"),
    case("a1.name.kind", EXECUTION, f22="Base month"),
    case("a1.name.kind", BILATERAL, f22="EXECUTION"),
    case("a1.standard.no-list", BILATERAL, f22=None),
    case("a1.time.date-alone", TRADE, f30="2026-02-17"),
    case("a1.time.seconds", BILATERAL, f30="2026-02-17T11:00:30Z"),
    case("a1.time.future", EXECUTION, f30="2027-04-02"),
    case("a1.time.after-close", ORDER, f29="2026-02-17T09:00:00Z"),
    case("a1.time.after-delivery", BILATERAL, f30="2026-05-17"),
    case("a1.time.not-backloading", BILATERAL, f22="BACKLOADING"),
    case("a1.price.missing", TRADE, f35=None),
    case("a1.price.missing", OPEN, f35=None),
    case("a1.price.spread-leg", ORDER | {"f14": "SPR"}, f35=None),
    case("a1.price.twice", SHAPED, f35="4500"),
    case("a1.price.with-index", INDEXED, f35="4500"),
    case("a1.price.at-market", ORDER, f14="MTL"),
    case("a1.price.unpaired", SHAPED, f57="4000|5000|6000"),
    case("a1.price.unpaired", SHAPED, f57="4000|"),
    case("a1.price.uniform", SHAPED, f57="4000|4000.0"),
    case("a1.index.value-missing", INDEXED, f36=None),
    case("a1.index.value-alone", TRADE, f36="1"),
    case("a1.index.unpaired", INDEXED, f36="0|1"),
    case("a1.index.several", INDEXED, f25="DAM|IDM", f36="0|0"),
    case("a1.currency.missing", OPEN, f37=None),
    case("a1.currency.missing", SHAPED, f37=None),
    case("a1.currency.alone", MARKET, f37="UAH"),
    case("a1.currency.per-cent", OPEN, f37="PCT"),
    case("a1.notional.mismatch", TRADE, f38="38691720"),
    case("a1.notional.mismatch", SHAPED, f38="1"),
    case("a1.notional.missing", OPEN, f39="EUR"),
    case("a1.notional.missing", OPEN, f42b="GWh"),
    case("a1.notional.currency-missing", OPTION | {"f25": "DAM", "f35": None, "f36": "5", "f37": "PCT"}, f39=None),
    case("a1.notional.currency-alone", INDEXED, f39="UAH"),
    case("a1.quantity.missing", OPEN, f40=None),
    case("a1.quantity.twice", SHAPED | {"f42": "MW"}, f40="5"),
    case("a1.quantity.unit-missing", OPEN, f42=None),
    case("a1.quantity.negative", ORDER, f40="-10"),
    case("a1.capacity.unit-missing", SHAPED, f56=None),
    case("a1.capacity.unit-alone", TRADE, f56="MW"),
    case("a1.capacity.unpaired", SHAPED, f55="5"),
    case("a1.capacity.uniform", SHAPED, f55="5|5"),
    case("a1.unit.volume", OPEN, f42="tcm/d"),
    case("a1.total.mismatch", TRADE, f41="7440"),
    case("a1.total.mismatch", TRADE, f40="11"),
    case("a1.total.mismatch", GAS_MONTH, f41="290"),
    case("a1.total.ambiguous", GAS_MONTH, f41=None),
    case("a1.termination.at-end", TRADE, f43="2026-03-30T22:00:00Z"),
    case("a1.termination.late", TRADE, f43="2026-04-10T10:00:00Z"),
    case("a1.option.not-an-option", TRADE, f44="E"),
    case("a1.option.style-missing", OPTION, f44=None),
    case("a1.option.type-missing", OPTION, f45=None),
    case("a1.option.date-missing", OPTION, f46=None),
    case("a1.option.strike-missing", OPTION, f47=None),
    case("a1.option.several-dates", OPTION, f46="2026-02-25|2026-02-26"),
    case("a1.delivery.reversed", TRADE, f50="2026-02-28"),
    case("a1.delivery.reversed", OPEN, f50="2026-02-28"),
    case("a1.delivery.too-long", ORDER | {"f51": None}, f50="2199-12-31"),
    case("a1.duration.mismatch", TRADE, f51="Q"),
    case("a1.duration.mismatch", ONE_DAY | {"f52": "BH", "f54": "10:00/10:15"}, f51="H"),
    case("a1.load.gas-day", TRADE, f52="GD"),
    case("a1.zone.party", TRADE, f48="10X1001C--00001X"),
    case("a1.days.unpaired", SHAPED, f53="MO|TU|WE"),
    case("a1.days.needless", ONE_DAY, f53="MO"),
    case("a1.days.needless", TRADE, f53="MOtoSU"),
    case("a1.interval.start-unpaired", SHAPED, f49b="2026-03-01"),
    case("a1.interval.end-unpaired", SHAPED, f50b="2026-03-31"),
    case("a1.interval.empty", OPEN, f54="08:00/12:00|"),
    case("a1.interval.dates", SHAPED, f50b="2026-03-15|2026-04-01"),
    case("a1.interval.overlap", SHAPED, f54="08:00/12:01|12:00/20:00"),
    case("a1.interval.overlap", ORDER, f54="22:00/06:00|05:00/08:00"),
    case("a1.interval.idle", OPEN | {"f49": "2026-03-02", "f50": "2026-03-06"}, f53="WN"),
    case("a1.interval.idle", OPEN | {"f49": "2026-03-29", "f50": "2026-03-29", "f52": "BH"}, f54="03:00/04:00"),
    case("a1.interval.gas-day", GAS_MONTH, f54="06:00/06:00"),
]


@pytest.mark.parametrize(("rule", "record", "changes"), CASES)
def test_one_change_breaks_one_rule(rule, record, changes):
    records = checked(1, record, record | changes, ORDER)
    assert fired(records) == [rule]
    assert records.hits[0].index.tolist() == [1]


@covers("a1.reporter.other")
def test_the_reporting_party_is_the_workspace():
    assert values(checked(1, TRADE, reporter=APD)).items() >= {"f6": APD, "f7": "ECR"}.items()
    assert fired(checked(1, TRADE | {"f6": SELLER}, reporter=APD)) == ["a1.reporter.other"]


@pytest.mark.parametrize(
    "record",
    [
        MARKET,
        ORDER | {"f35": "-125.5", "f40": "0", "f16": "MAC"},
        ORDER | {"f15": "MEV|HVO|PTR", "f17": "1", "f18": "5000", "f19": "20"},
        TRADE | {"f23": "AU", "f29": "2026-02-17T09:00:00Z"},
        TRADE | {"f4": None, "f5": None, "f33": "NA", "f34": "Y"},
        TRADE | {"f30": "2026-02-17T00:01:00Z"},
        TRADE | {"f30": "|2026-02-17T09:20:00Z||2026-02-17T09:21:00Z"},
        OPEN | {"f35": "-100", "f38": "743000"},
        OPTION | {"f44": "B", "f46": "2026-02-25|2026-02-26", "f38": "37150000"},
        EXECUTION | {"f25": "DAM", "f40": None, "f42": None},
        SHAPED | {"f11": "C", "f55": "5|-7"},
        SHAPED | {"f53": "WD|WN", "f54": "08:00/20:00|08:00/20:00"},
    ],
)
def test_what_the_procedure_allows_passes(record):
    assert fired(checked(1, record)) == []


def test_all_faults_of_a_record_are_reported_at_once():
    record = BILATERAL | {"f2": "LEI", "f27": "XMIC", "f35": "many", "f41": "1", "f45": "P"}
    found = fired(checked(1, record))
    assert found[:4] == [
        "a1.bilateral.venue",
        "a1.option.not-an-option",
        "a1.participant.code-type",
        "a1.total.mismatch",
    ]
    assert len(found) == 5


@pytest.mark.parametrize("key", [key for key in OPEN if OPEN[key] and key not in ("f3", "f21", "f22", "f31", "f33")])
def test_an_unreadable_cell_gives_one_finding(key):
    assert len(fired(checked(1, OPEN | {key: "?"}))) == 1


@pytest.mark.parametrize(
    ("record", "blanked"),
    [
        (ORDER, ""),
        (TRADE, ""),
        (TRADE, "f4 f5 f33"),
        (BILATERAL, "f21 f27 f28"),
        (BILATERAL, "f21 f22 f27 f28"),
        (EXECUTION, "f21 f27"),
    ],
)
def test_kind_and_defaults_follow_from_the_rest(record, blanked):
    found = values(checked(1, record | dict.fromkeys(["kind", *blanked.split()])))
    expected = {key: value for key, value in record.items() if record is not TRADE or key not in blanked.split()}
    assert found.items() >= expected.items()


@pytest.mark.parametrize("more", [{"f3": "olena"}, {"f12": "I"}, {"f22": "BACKLOADING"}])
def test_a_linked_deal_with_no_name_is_not_guessed(more):
    assert "kind" not in values(checked(1, EXECUTION | {"kind": None, "f22": None} | more))


@covers("a1.execution.by-fields")
def test_a_linked_record_that_fits_no_other_kind_is_an_execution():
    records = checked(1, EXECUTION | {"kind": None, "f22": None})
    assert (fired(records), values(records)["f22"]) == (["a1.execution.by-fields"], "EXECUTION")


def test_reserved_names_are_read_in_any_case_and_alphabet():
    found = values(checked(1, BILATERAL | {"kind": None, "f21": "nа", "f22": "BilСontract"}))
    assert (found["kind"], found["f21"], found["f22"]) == ("bilateral", "NA", "BILCONTRACT")


def test_a_contract_on_request_is_held_but_still_validated():
    records = checked(1, BILATERAL | {"on_request": "3", "f2": "LEI"})
    assert {hits.rule.id: hits.rule.holds for hits in records.hits} == {
        "a1.on-request": True,
        "a1.participant.code-type": False,
    }


def test_a_negative_quantity_names_its_own_field_and_not_the_total_that_follows():
    assert [hits.fields for hits in checked(1, OPEN | {"f40": "-5"}).hits] == [("f40",)]
