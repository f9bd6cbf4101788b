"""N, M, C and E, within a file and across files."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from remit_ua.pipeline.check import checker
from tests.support.deals import SELLER, example, trade
from tests.support.rules import batch, covers

N, M, C = trade(), trade(action="M", hour=10, f35="5300"), trade(action="C", hour=11, f35="5300")


def error(row):
    return row | {"f58": "E"}


def test_a_life_in_one_file_goes_out_in_the_order_of_its_events(any_office):
    assert any_office.hand_in(1, C, M, N) == ({"valid": 3}, [])
    assert any_office.sent("actionType") == ["N", "M", "C"]
    assert any_office.states() == {"accepted": 3}


def test_a_cumulative_export_sends_only_what_is_new(any_office):
    any_office.hand_in(1, N, N)
    assert any_office.hand_in(1, N, M) == ({"valid": 1, "duplicate": 1}, [])
    assert any_office.hand_in(1, N, M, C) == ({"valid": 1, "duplicate": 2}, [])
    assert any_office.hand_in(1, N, M, C) == ({"duplicate": 3}, [])
    assert any_office.sent("actionType") == ["N", "M", "C"]
    assert any_office.states() == {"accepted": 3, "duplicate": 7}


def test_the_same_deal_in_another_spelling_or_with_its_totals_is_a_duplicate(office):
    office.hand_in(1, N)
    # March 2026 has 743 hours.
    spelt = N | {"f35": "5 200,50", "f30": "17.02.2026 11:00", "f11": "b", "f41": "7430", "f42b": "MWh"}
    assert office.hand_in(1, spelt) == ({"duplicate": 1}, [])


def case(rule, *rows):
    return pytest.param(rule, rows, marks=covers(rule), id=rule)


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize(
    ("rule", "rows"),
    [
        case("lifecycle.key-in-use", N, N | {"f35": "100"}),
        case("lifecycle.no-report", trade("OTHER"), M),
        case("lifecycle.cancelled", N, C, trade(action="M", hour=12)),
        case("lifecycle.older", N, trade(action="M", hour=8)),
        case("lifecycle.nothing-to-withdraw", N, error(M)),
        case("lifecycle.unclear-withdrawal", N, trade(action="M", f35="100"), error(trade(f35="200"))),
    ],
)
def test_an_event_that_its_key_does_not_allow_is_rejected(office, rule, rows, apart):
    if apart:
        office.hand_in(1, *rows[:-1])
    counts, fired = office.hand_in(1, *(rows[-1:] if apart else rows))
    assert (counts["rejected"], fired) == (1, [rule])
    assert office.states() == {"accepted": len(rows) - 1, "rejected": 1}


def test_both_sides_and_two_sellers_of_one_contract_number_have_their_own_keys(office):
    deal = example(1, "bilateral")
    other_side = deal | {"f1": SELLER, "f4": deal["f1"], "f11": "S"}
    assert office.hand_in(1, deal, other_side, deal | {"f4": "ECRB-UA-20230601-003"})[0] == {"valid": 3}


def test_the_key_is_free_only_once_every_report_is_withdrawn(any_office):
    corrected = N | {"f35": "5000"}
    any_office.hand_in(1, N, M)
    assert any_office.hand_in(1, error(N), corrected) == ({"valid": 1, "rejected": 1}, ["lifecycle.key-in-use"])
    assert any_office.hand_in(1, error(M), corrected) == ({"valid": 2}, [])
    assert any_office.sent("actionType") == ["N", "M", "E", "E", "N"]
    assert any_office.states() == {"accepted": 5, "resolved": 1}


def test_withdrawing_a_cancellation_revives_the_deal(office):
    assert office.hand_in(1, N, C, error(C), trade(action="M", hour=12)) == ({"valid": 4}, [])


@covers("lifecycle.change-back")
def test_a_withdrawn_record_goes_again_only_when_a_person_says_so(office):
    office.hand_in(1, N, error(N))
    assert office.hand_in(1, N) == ({"rejected": 1}, ["lifecycle.change-back"])
    assert office.hand_in(1, N, anew=True) == ({"valid": 1}, [])
    assert office.hand_in(1, N, anew=True) == ({"duplicate": 1}, [])
    assert office.sent("actionType") == ["N", "E", "N"]


def test_events_that_came_before_their_first_report_follow_it_by_themselves(any_office):
    any_office.hand_in(1, C)
    any_office.hand_in(1, M)
    any_office.hand_in(1, N)
    assert any_office.sent("actionType") == ["N", "M", "C"]
    assert any_office.states() == {"accepted": 3, "resolved": 2}


@covers("lifecycle.held")
def test_a_change_to_a_held_contract_is_held_with_it(office):
    contract = example(2, "contract")
    office.hand_in(2, contract | {"on_request": "1"})
    assert office.hand_in(2, contract | {"f45": "M", "f12": "2026-02-01"}) == ({"held": 1}, ["lifecycle.held"])
    assert office.reports() == []


@covers("lifecycle.not-held")
@pytest.mark.parametrize("action", ["M", "C", "E"])
def test_what_follows_a_sent_contract_is_sent_though_marked_on_request(office, action):
    contract = example(2, "contract")
    office.hand_in(2, contract)
    event = contract | {"f45": action, "on_request": "1"} | ({} if action == "E" else {"f12": "2026-02-01"})
    assert office.hand_in(2, event) == ({"valid": 1}, ["lifecycle.not-held"])
    assert office.sent("actionType") == ["N", action]


def test_a_held_contract_that_turns_out_reportable_is_sent(office):
    contract = example(2, "contract")
    office.hand_in(2, contract | {"on_request": "1"})
    assert office.hand_in(2, contract) == ({"valid": 1}, [])
    assert office.states() == {"accepted": 1, "resolved": 1}


def test_gas_capacity_has_its_own_codes_and_may_be_corrected(office):
    first = example(4, "primary", "f1", "f2", "f4")
    changed = first | {"f20": "66G", "f21": "200000", "f12": "2025-10-21T10:00:00Z"}
    assert office.hand_in(4, changed | {"f20": "75G", "f21": "210000"})[1] == ["lifecycle.no-report"]
    office.hand_in(4, changed, first)
    assert office.sent("actionType") == ["62G", "66G", "75G"]
    assert office.sent("documentVersion") == ["1", "2", "3"]


def test_a_check_with_no_ledger_does_not_blame_a_change_for_what_it_cannot_see():
    with checker(None) as check:
        list(check.batches("a", [batch(1, M, C)]))
        list(check.batches("b", [batch(1, trade(action="M", hour=12), M)]))
    assert [(file.valid, file.rejected, file.duplicate) for file in check.result.files] == [(2, 0, 0), (0, 1, 1)]


events = st.lists(st.tuples(st.sampled_from("AB"), st.sampled_from("NNMMCE"), st.integers(1, 2)), max_size=9)


@settings(max_examples=60)
@given(events, st.integers(1, 4))
def test_verdicts_agree_with_a_plain_model_however_the_file_is_cut(drawn, size):
    """Each event is an hour after the last, but a withdrawal repeats the latest standing report."""
    rows, expected, live = [trade("A", hour=0), trade("B", hour=0)], [], {}
    live = {row["f31"]: [row] for row in rows}
    for hour, (deal, action, price) in enumerate(drawn, 1):
        standing, row = live[deal], trade(deal, action, hour, f35=str(price))
        cancelled = any(earlier["f58"] == "C" for earlier in standing)
        if action == "E":
            row = error(standing.pop()) if standing else row
            allowed = row["f30"] != trade(hour=hour)["f30"]
        elif allowed := (not standing if action == "N" else bool(standing) and not cancelled):
            standing.append(row)
        rows.append(row)
        expected.append("valid" if allowed else "rejected")
    with checker(None) as check:
        cut = [batch(1, *rows[start : start + size]) for start in range(0, len(rows), size)]
        verdicts = [verdict for judged in check.batches("a", cut) for verdict in judged.verdicts().text.to_pylist()]
    assert verdicts[2:] == expected
