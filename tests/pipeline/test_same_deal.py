"""One deal is reported once, whatever becomes of its parties' codes, its generated id or its spelling."""

import pytest

from remit_ua.pipeline import corrections
from remit_ua.pipeline.load_reference import load_register
from remit_ua.validators.engine.records import Records
from tests.pipeline.test_histories import do, holds
from tests.support.day import UTI
from tests.support.deals import BUYER, SELLER, example, trade
from tests.support.rules import covers

BUYERS_EIC, SELLERS_EIC, THIRD = "62X-DNIPRO-TRD-F", "62X-KARPATY-EN-A", "ECRB-UA-20230601-003"
DEAL = example(1, "bilateral", "f2", "f5", "f38", "f39", "f41", "f42b", f22="BILCONTRACT", f31="AK-12")
LATER = {"f30": "2026-02-18T10:00:00Z"}


def codes(office, **table):
    (office.root / "codes.csv").write_text("source,code\n" + "".join(f"{a},{b}\n" for a, b in table.items()))


def register(office):
    path = office.root.parent / "register.csv"
    header = "Registration code (ECRB),EIC code of the Participant,Date of exclusion from the Register\n"
    path.write_text(f"{header}{BUYER},{BUYERS_EIC},\n{SELLER},{SELLERS_EIC},\n")
    load_register(office.workspace, path, "olena")


@covers("lifecycle.first-codes")
@pytest.mark.parametrize("typed", [(BUYERS_EIC, SELLERS_EIC), (BUYER, SELLER)])
def test_after_the_register_is_loaded_an_old_deal_is_known_and_keeps_its_codes(any_office, typed):
    any_office.hand_in(1, DEAL | {"f1": BUYERS_EIC, "f4": SELLERS_EIC})
    register(any_office)
    deal = DEAL | dict(zip(("f1", "f4"), typed, strict=True))
    assert any_office.hand_in(1, deal) == ({"duplicate": 1}, [])
    assert any_office.hand_in(1, deal | LATER | {"f58": "M"}) == ({"valid": 1}, ["lifecycle.first-codes"] * 2)
    do(any_office, corrections.cancel, any_office.ids("accepted")[0])
    assert any_office.sent("actionType") == ["N", "M", "C"]
    assert any_office.sent("eic") == [BUYERS_EIC, SELLERS_EIC] * 3


@pytest.mark.parametrize(
    ("typed", "before", "after"),
    [
        ("Karpaty", {"Karpaty": SELLERS_EIC}, {"Karpaty": SELLER}),
        (SELLERS_EIC, {SELLERS_EIC: SELLER}, {}),
        (SELLER, {}, {SELLER: SELLERS_EIC}),
    ],
)
def test_editing_the_table_of_codes_doubles_nothing(office, typed, before, after):
    def hand_in(quantity):
        counts, _ = office.hand_in(1, DEAL | {"f4": typed})
        office.hand_in(8, example(8, "allocation", "f1", "f2", "f4", "f5", f13=typed, f19=quantity))
        return counts

    codes(office, **before)
    hand_in("1")
    codes(office, **after)
    assert hand_in("2") == {"duplicate": 1}
    assert holds(office) == [["2"]]


def test_a_wrong_translation_is_put_right_by_withdrawing_the_deal(office):
    codes(office, Karpaty=THIRD)
    office.hand_in(1, DEAL | {"f4": "Karpaty"})
    do(office, corrections.withdraw, *office.ids("accepted"))
    codes(office, Karpaty=SELLER)
    assert office.hand_in(1, DEAL | {"f4": "Karpaty"}) == ({"valid": 1}, [])


@covers("lifecycle.twin")
@pytest.mark.parametrize("change", [{"f11": "S"}, {"f31": "ak-12"}, {"f31": "АК-12"}])
def test_a_deal_that_differs_only_in_side_or_spelling_is_open(office, change):
    office.hand_in(1, DEAL)
    (finding,) = (f for f in office.run(office.file(1, DEAL | change)).details.findings() if f.severity == "error")
    assert (finding.rule, finding.values["other"]) == ("lifecycle.twin", "AK-12")
    do(office, corrections.send_anew, *office.ids("rejected"))
    assert len(office.sent(UTI)) == 2


def test_a_deal_that_was_once_read_in_the_wrong_code_page_is_a_twin(office):
    deal = DEAL | {"f31": "7/ЕЕ", "f3": "Іванко"}
    office.hand_in(1, {key: value.encode("cp1251").decode("cp1252") for key, value in deal.items()})
    assert office.hand_in(1, deal) == ({"rejected": 1}, ["lifecycle.twin"])


def test_a_side_is_put_right_in_one_file_and_a_twin_within_a_file_is_open(office):
    office.hand_in(1, DEAL)
    assert office.hand_in(1, DEAL | {"f58": "E"}, DEAL | {"f11": "S"}) == ({"valid": 2}, [])
    assert office.hand_in(1, DEAL | {"f31": "b-1"}, DEAL | {"f31": "B-1"})[1] == ["lifecycle.twin"]


def case(rule, first, annex, second):
    return pytest.param(rule, first, annex, second, marks=covers(rule), id=rule)


@pytest.mark.parametrize(
    ("rule", "first", "annex", "second"),
    [
        case("look-alike.spelling", trade("t1"), 1, trade("T1")),
        case("look-alike.spelling", DEAL, 1, DEAL | {"f31": "Ak-12", "f35": "5000"}),
        case("look-alike.side", DEAL, 1, DEAL | {"f11": "S", "f35": "5000"}),
        case("look-alike.counterparty", DEAL, 1, DEAL | {"f4": THIRD}),
        case("look-alike.annex", DEAL, 2, example(2, "contract", f1=DEAL["f1"], f11="ak-12")),
    ],
)
def test_a_deal_that_looks_like_one_that_stands_goes_with_a_warning(office, rule, first, annex, second):
    office.hand_in(1, first)
    assert office.hand_in(annex, second) == ({"valid": 1}, [rule])


def test_no_look_alike_is_another_participants(office):
    office.hand_in(1, DEAL)
    assert office.hand_in(1, DEAL | {"f1": THIRD, "f31": "ak-12"}, DEAL | {"f31": "AK-13"}) == ({"valid": 2}, [])


@covers("look-alike.generated-id")
def test_a_generated_id_never_changes_and_two_real_deals_get_two(office):
    office.set(reporting__generate_ids="true")
    deal = DEAL | {"f31": "", "f1": BUYERS_EIC, "f4": SELLERS_EIC}
    office.hand_in(1, deal)
    earlier = deal | {"f30": "2026-02-17T05:00:00Z"}
    assert office.hand_in(1, earlier, deal) == ({"valid": 1, "duplicate": 1}, [])
    register(office)
    assert office.hand_in(1, deal, earlier) == ({"duplicate": 2}, [])
    assert office.hand_in(1, deal | {"f35": "5000"}) == ({"valid": 1}, ["look-alike.generated-id"])
    assert [uti[-3:] for uti in office.sent(UTI)] == ["001", "002", "001"]


def test_both_sides_get_one_id_whatever_their_units(office):
    office.set(reporting__generate_ids="true")
    buyer = DEAL | {"f31": "", "f35": "5200", "f40": "1", "f42": "MW"}
    seller = buyer | {"f1": SELLER, "f4": BUYER, "f11": "S", "f35": "5.2", "f40": "1000", "f42": "KW"}
    office.hand_in(1, buyer, seller)
    first, second = office.sent(UTI)
    assert first == second


@covers("lifecycle.derived-otherwise")
def test_a_row_whose_total_we_once_worked_out_otherwise_is_a_duplicate_with_a_warning(office, monkeypatch):
    fill = Records.fill

    def one_hour_short(r, key, value, where=None):
        fill(r, key, "7420" if key == "f41" else value, where)

    with monkeypatch.context() as patch:
        patch.setattr(Records, "fill", one_hour_short)
        office.hand_in(1, trade())
    findings = list(office.run(office.file(1, trade())).details.findings())
    assert {finding.rule for finding in findings} == {"lifecycle.derived-otherwise"}
    assert {"f41": "7430", "sent": "7420", "today": "7430"} in [finding.values for finding in findings]
    office.hand_in(1, trade(action="M", hour=10))
    assert office.hand_in(1, trade()) == ({"duplicate": 1}, [])
    assert [value for value in office.sent("value") if value.startswith("74")] == ["7420", "7430"]


def test_a_report_that_was_sent_stays_a_duplicate_when_a_rule_has_become_stricter(office):
    deal = DEAL | {"f4": "62X-KARPATY-EN-B"}
    settings = office.root / "remit.toml"
    strict = settings.read_text("utf-8")
    lax = '"party.check-digit" = "warning"\n'
    laxer = (
        strict.replace("\n[rules]\n", f"\n[rules]\n{lax}") if "\n[rules]\n" in strict else f"{strict}\n[rules]\n{lax}"
    )
    for text, counts in ((laxer, {"valid": 1}), (strict, {"duplicate": 1})):
        settings.write_text(text, "utf-8")
        office.set()
        assert office.hand_in(1, deal)[0] == counts
