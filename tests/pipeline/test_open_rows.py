"""The shortest histories in which a row that was open, or should be, could be lost."""

import pytest

from remit_ua.pipeline import corrections
from tests.pipeline.test_delivery import answer
from tests.support.deals import flow, trade
from tests.support.rules import covers

EXIT = {"f10": "Z03"}


def made(hour):
    return {"f4": f"2025-10-15T{hour:02}:00:00Z"}


@covers("document.whole-waits")
def test_what_a_whole_file_leaves_out_goes_when_its_only_row_is_mended(office):
    office.hand_in(7, flow(100, "f2"), flow(200, "f2", **EXIT))
    assert office.hand_in(7, flow("1OO", "f2"), whole=True)[1] == ["document.whole-waits", "value.number"]
    office.hand_in(7, flow(100, "f2"))
    assert office.sent("quantity", office.reports()[-1:]) == ["100"]


def test_it_goes_too_when_that_row_is_dismissed_for_a_change_back(office):
    office.hand_in(7, flow(100, "f2", "f4"), flow(200, "f2", "f4", **EXIT))
    undated(office, 300)
    office.hand_in(7, flow("4OO", "f2", "f4"), whole=True)
    undated(office, 100)
    with office.workspace.ledger.writing() as tx:
        corrections.dismiss(office.workspace, tx, office.ids("rejected")[:1], "olena", "Not meant.")
    office.hand_in(7, flow(100, "f2", "f4"), anew=True)
    assert office.sent("quantity", office.reports()[-1:]) == ["100"]


def test_an_old_file_does_not_close_a_later_rejection(office):
    office.hand_in(7, flow(100, "f2", **made(7)))
    office.hand_in(7, flow("2OO", "f2", **made(8)))
    office.hand_in(7, flow(100, "f2", **made(7)))
    assert office.states()["rejected"] == 1


def test_the_same_mistake_in_a_later_file_is_open_again(office):
    office.hand_in(7, flow("2OO", "f2", **made(7)))
    office.hand_in(7, flow(100, "f2", **made(8)))
    office.hand_in(7, flow("2OO", "f2", **made(7)))
    assert "rejected" not in office.states()
    office.hand_in(7, flow("2OO", "f2", **made(9)))
    assert office.states()["rejected"] == 1


def test_a_change_back_is_open_though_an_old_file_with_that_row_was_dismissed(office):
    for quantity in (100, 200, 100):
        office.hand_in(7, flow(quantity, "f2", "f4"))
    with office.workspace.ledger.writing() as tx:
        corrections.dismiss(office.workspace, tx, office.ids("rejected"), "olena", "An old file.")
    office.hand_in(7, flow(100, "f2", "f4"))
    assert office.states()["rejected"] == 1


def undated(office, *quantities):
    """Hand in a file for each figure. Returns the rules that the last one broke."""
    return [office.hand_in(7, flow(quantity, "f2", "f4"))[1] for quantity in quantities][-1]


def dismiss_what_is_open(office):
    with office.workspace.ledger.writing() as tx:
        corrections.dismiss(office.workspace, tx, office.ids("rejected"), "olena", "Not meant.")


def test_an_old_file_does_not_bring_back_a_refused_row_that_was_replaced(office):
    undated(office, 100)
    answer(office, accepted=False)
    assert undated(office, 200, 100) == ["lifecycle.change-back"]
    assert office.sent("quantity") == ["100", "200"]


def test_nor_where_the_sender_went_back_to_what_stands_at_a_later_time(office):
    office.hand_in(7, flow(100, "f2", **made(7)))
    office.hand_in(7, flow(300, "f2", **made(8)))
    answer(office, accepted=False)
    office.hand_in(7, flow(100, "f2", **made(9)))
    assert office.hand_in(7, flow(300, "f2", **made(8))) == ({"duplicate": 1}, ["lifecycle.withdrawn"])
    assert "rejected" not in office.states()


def test_nor_a_refused_change_of_a_deal_that_was_replaced_in_the_same_instant(office):
    refused, meant = (trade(action="M", hour=10, f35=price) for price in ("5300", "5400"))
    office.hand_in(1, trade())
    office.hand_in(1, refused)
    answer(office, accepted=False)
    office.hand_in(1, meant)
    assert office.hand_in(1, refused) == ({"rejected": 1}, ["lifecycle.change-back"])


@pytest.mark.parametrize(("typo", "still_open"), [("2OO", 1), ("1OO", 0), ("100 kWh", 0), ("n/a", 0)])
def test_an_undated_duplicate_closes_only_a_slip_for_itself(office, typo, still_open):
    undated(office, 100, typo, 100)
    assert office.states().get("rejected", 0) == still_open


def test_undated_files_handed_in_again_in_their_order_leave_nothing_open(office):
    undated(office, *("1OO", 100) * 2, 200, 100, 200)
    assert "rejected" not in office.states()


def test_the_same_undated_typo_is_open_again_but_once_dismissed_stays_closed(office):
    undated(office, "2OO", 300, "2OO")
    assert office.states()["rejected"] == 1
    dismiss_what_is_open(office)
    undated(office, "2OO", "2OO")
    assert "rejected" not in office.states()
    undated(office, 100, "2OO")
    assert office.states()["rejected"] == 1


@pytest.mark.parametrize(("typo", "still_open"), [("TQD.", 1), ("KW2.", 0), ("?", 0)])
def test_an_undated_duplicate_closes_only_a_slip_for_its_own_code(office, typo, still_open):
    for unit in ("KW2", typo, "KW2"):
        office.hand_in(7, flow(100, "f2", "f4", f9=unit))
    assert office.states().get("rejected", 0) == still_open


def test_a_later_version_sends_a_row_of_which_a_copy_made_at_the_desk_was_refused(office):
    office.hand_in(7, flow(100, "f4"), flow(200, "f4", **EXIT))
    with office.workspace.ledger.writing() as tx:
        corrections.withdraw(office.workspace, tx, office.ids("accepted")[1], "olena", "Not ours.")
    office.run()
    answer(office, accepted=False)
    office.hand_in(7, flow(300, "f4", f2="3"))
    assert office.hand_in(7, flow(100, "f4", f2="4"))[0] == {"valid": 1}
    assert office.sent("quantity", office.reports()[-1:]) == ["100"]


def test_neither_a_withdrawal_nor_a_waiting_change_closes_the_rejection_of_a_new_first_report(office):
    office.hand_in(1, trade())
    assert office.hand_in(1, trade(hour=11))[1] == ["lifecycle.key-in-use"]
    office.hand_in(1, trade(action="E"))
    assert office.states()["rejected"] == 1
    assert office.hand_in(1, trade(action="M", hour=12))[1] == ["lifecycle.no-report"]
    assert office.states()["rejected"] == 2
    office.hand_in(1, trade(hour=11))
    assert "rejected" not in office.states()
    assert office.sent("actionType") == ["N", "E", "N", "M"]


def test_a_mend_back_to_an_earlier_figure_is_not_lost_behind_a_row_that_was_carried_over(office):
    def row(quantity, hour, **fields):
        return flow(quantity, "f2", **made(hour), **fields)

    office.hand_in(7, row(300, 7), row(10, 7, **EXIT))
    office.hand_in(7, row(100, 8))
    office.hand_in(7, row("3OO", 9))
    office.hand_in(7, row(20, 10, **EXIT))
    assert office.hand_in(7, row(300, 9))[0] == {"rejected": 1}
    office.hand_in(7, row(300, 9), anew=True)
    assert "rejected" not in office.states()
    assert sorted(office.sent("quantity", office.reports()[-1:])) == ["20", "300"]


def test_a_refused_figure_that_is_in_doubt_under_the_last_version_can_be_sent_anew(office):
    office.hand_in(7, flow(300, "f4", f2="1"), flow(10, "f4", f2="1", **EXIT))
    office.hand_in(7, flow(200, "f4", f2="2"), flow(10, "f4", f2="2", **EXIT))
    answer(office, accepted=False)
    office.hand_in(7, flow("2OO", "f4", f2="3"), flow(20, "f4", f2="3", **EXIT))
    dismiss_what_is_open(office)
    office.hand_in(7, flow(200, "f4", f2="3"), anew=True)
    assert "rejected" not in office.states()
    assert sorted(office.sent("quantity", office.reports()[-1:])) == ["20", "200"]
