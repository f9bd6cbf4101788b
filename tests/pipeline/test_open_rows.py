"""The shortest histories in which a row that was open, or should be, could be lost."""

from remit_ua.pipeline import corrections
from tests.support.deals import flow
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
