import pytest

from tests.support.deal_cases import APD, BUYER, CONTRACT, SELLER, THIRD, case, checked
from tests.support.rules import covers, fired, values

FIXED = CONTRACT | dict.fromkeys(f"f{n}" for n in range(25, 31)) | {"f15": "4100.5", "f24": "F"}
FIXED |= {"f18": "1000", "f20": "MWh"}
OPTION = FIXED | {"f13": "OP", "f32": "A", "f33": "P", "f34": "2026-02-01", "f35": "2026-11-30", "f36": "M"}
OPTION |= {"f40": "4000|4200"}
STRUCK = OPTION | {"f37": "DAM|IDM", "f38": "SO|SO", "f39": "OREE", "f40": None}
ONE_INDEX = {key: CONTRACT[key].partition("|")[0] for key in (f"f{n}" for n in range(25, 31))}

CASES = [
    case("a2.participant.code-type", CONTRACT, f2="LEI"),
    case("a2.counterparty.code-type", CONTRACT, f4="EIC"),
    case("a2.reporter.code-type", CONTRACT | {"f5": APD}, f6="BIC"),
    case("a2.beneficiary.code-type", CONTRACT | {"f7": THIRD}, f8="GLN"),
    case("a2.beneficiary.type-alone", CONTRACT, f8="ECR"),
    case("a2.beneficiary.same", CONTRACT, f7=BUYER),
    case("a2.beneficiary.missing", CONTRACT, f9="A"),
    case("a2.counterparty.same", CONTRACT, f3=BUYER),
    case("a2.on-request", CONTRACT, on_request="1"),
    case("a2.date.future", CONTRACT, f12="2027-01-20"),
    case("a2.price.missing", FIXED, f15=None),
    case("a2.notional.alone", CONTRACT, f16="1000"),
    case("a2.notional.mismatch", FIXED | {"f16": "4100000"}, f16="410000"),
    case("a2.currency.missing", FIXED, f17=None),
    case("a2.currency.alone", CONTRACT, f15=None),
    case("a2.total.unit-missing", FIXED, f20=None),
    case("a2.total.negative", FIXED, f18="-1000"),
    case("a2.unit.volume", CONTRACT, f20b="tcm/d"),
    case("a2.volume.unit-missing", CONTRACT, f20b=None),
    case("a2.volume.type-missing", CONTRACT, f21=None),
    case("a2.volume.frequency-missing", CONTRACT, f22=None),
    case("a2.volume.intervals-missing", CONTRACT, f23=None),
    case("a2.volume.missing", CONTRACT, f19=None),
    case("a2.volume.unpaired", CONTRACT, f23="2026-02-01/2026-06-30|2026-07-01/2026-12-31"),
    case("a2.volume.reversed", CONTRACT, f19="15/5"),
    case("a2.volume.type", CONTRACT, f21="F"),
    case("a2.volume.interval-reversed", CONTRACT, f23="2026-12-31/2026-02-01"),
    case("a2.volume.outside-delivery", CONTRACT, f23="2026-01-01/2026-12-31"),
    case("a2.index.single", CONTRACT, **ONE_INDEX),
    case("a2.index.price-type", CONTRACT, f24="F"),
    case("a2.index.price-type", FIXED, f24="C"),
    case("a2.index.price-type-missing", CONTRACT, f24=None),
    case("a2.index.type-missing", CONTRACT, f26=None),
    case("a2.index.source-missing", CONTRACT, f27=None),
    case("a2.index.first-date-missing", CONTRACT, f28=None),
    case("a2.index.frequency-missing", CONTRACT, f30=None),
    case("a2.index.missing", CONTRACT, f25=None),
    case("a2.index.type-unpaired", CONTRACT, f26="SO|SO|FW"),
    case("a2.index.source-unpaired", CONTRACT, f27="a|b|c"),
    case("a2.index.first-date-unpaired", CONTRACT, f28="2026-02-01|2026-02-01|2026-02-01"),
    case("a2.index.last-date-unpaired", CONTRACT, f29="2026-12-31||2026-12-31"),
    case("a2.index.frequency-unpaired", CONTRACT, f30="D|D|M"),
    case("a2.index.dates-reversed", CONTRACT, f29="2026-12-31|2026-01-31"),
    case("a2.index.same-dates", CONTRACT, f29="2026-12-31|2026-02-01"),
    case("a2.option.not-an-option", CONTRACT, f40="4000"),
    case("a2.option.style-missing", OPTION, f32=None),
    case("a2.option.type-missing", OPTION, f33=None),
    case("a2.option.first-date-missing", OPTION, f34=None),
    case("a2.option.last-date-missing", OPTION, f35=None),
    case("a2.option.frequency-missing", OPTION, f36=None),
    case("a2.option.dates-reversed", OPTION, f35="2026-01-31"),
    case("a2.strike.missing", OPTION, f40=None),
    case("a2.strike.type-missing", STRUCK, f38=None),
    case("a2.strike.source-missing", STRUCK, f39=None),
    case("a2.strike.index-missing", OPTION, f38="SO"),
    case("a2.strike.type-unpaired", STRUCK, f38="SO|SO|SO"),
    case("a2.strike.source-unpaired", STRUCK, f39="a|b|c"),
    case("a2.delivery.reversed", CONTRACT, f43="2026-01-31"),
    case("a2.load.gas-day", CONTRACT, f44="GD"),
    case("a2.zone.party", CONTRACT, f41="10X1001C--00001X"),
]


@pytest.mark.parametrize(("rule", "record", "changes"), CASES)
def test_one_change_breaks_one_rule(rule, record, changes):
    records = checked(2, record, record | changes)
    assert fired(records) == [rule]
    assert records.hits[0].index.tolist() == [1]


@covers("a2.reporter.other")
def test_the_reporting_party_is_the_workspace():
    assert values(checked(2, CONTRACT, reporter=APD))["f5"] == APD
    assert fired(checked(2, CONTRACT | {"f5": SELLER}, reporter=APD)) == ["a2.reporter.other"]


@pytest.mark.parametrize(
    "changes",
    [
        {"f42": "1900-01-01", "f43": "2100-12-31", "f23": "1900-01-01/1900-01-01"},
        {"f23": "2026-02-01/1900-01-01"},
        {"f15": None, "f17": None},
        {"f17": None},
        {"f29": "|2026-12-31"},
    ],
)
def test_what_the_procedure_allows_passes(changes):
    assert fired(checked(2, CONTRACT | changes)) == []


def test_the_notional_amount_follows_only_from_a_fixed_price():
    records = checked(2, FIXED, CONTRACT | {"f18": "1000", "f20": "MWh"}, OPTION, FIXED | {"f20b": "KW"})
    assert records.peek("f16").text.to_pylist() == ["4100500", None, None, None]


def test_one_source_stands_for_every_index():
    records = checked(2, CONTRACT | {"f27": "OREE"}, CONTRACT | {"f27": "OREE|"})
    assert records.peek("f27").text.to_pylist() == ["OREE|OREE", "OREE|"]


@pytest.mark.parametrize("unknown", ["1900-01-01", "01.01.1900"])
def test_one_date_stands_for_an_unknown_interval(unknown):
    volume = FIXED | {"f19": "10", "f20b": "MW", "f21": "V", "f22": "H"}
    records = checked(2, volume | {"f23": unknown})
    assert (fired(records), values(records)["f23"]) == ([], "1900-01-01/1900-01-01")
    assert fired(checked(2, volume | {"f23": "2026-03-01"})) == ["value.span"]
