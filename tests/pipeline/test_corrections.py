"""Rejections: mended by a corrected file or by a person, or dismissed."""

import json

import pytest
from sqlalchemy import select

from remit_ua.ledger.tables import audit
from remit_ua.monitoring.status import status_of
from remit_ua.pipeline import corrections
from remit_ua.schemas.errors import InputError
from tests.support.deals import BUYER, SELLER, example, series, trade
from tests.support.needs import SAMPLES
from tests.support.rules import covers


def do(office, action, *arguments, **options):
    with office.workspace.ledger.writing() as tx:
        action(office.workspace, tx, *arguments, "olena", "per the contract", **options)
    office.run()


@pytest.mark.parametrize(
    "wrong", [{"f52": "BLL"}, {"f1": "ECRB-UA-1"}, {"f31": ""}, {"f30": "yesterday"}, {"f58": "X"}, {"kind": "deal"}]
)
def test_a_corrected_file_resolves_the_rejection_that_it_mends_and_no_other(any_office, wrong):
    other = trade("T2", hour=10, f35="1") | wrong
    assert any_office.hand_in(1, trade() | wrong, other)[0] == {"rejected": 2}
    assert any_office.hand_in(1, trade())[0] == {"valid": 1}
    assert any_office.states() == {"accepted": 1, "resolved": 1, "rejected": 1}
    assert any_office.hand_in(1, trade(), other)[0] == {"duplicate": 1, "rejected": 1}
    assert any_office.states()["rejected"] == 1


def test_a_later_event_of_the_same_deal_does_not_close_the_rejection_of_an_earlier_one(office):
    office.hand_in(1, trade(), trade(action="M", hour=10, f35="x"))
    office.hand_in(1, trade(), trade(action="M", hour=11))
    assert office.states()["rejected"] == 1


def test_a_rejected_record_has_its_deadline(office):
    office.hand_in(1, trade(f52="BLL", f30="2026-02-20T09:00:00Z"))  # A Friday.
    (owed,) = status_of(office.workspace).overdue
    assert (owed.due.isoformat(), owed.state, owed.records) == ("2026-02-23T21:59:59+00:00", "rejected", 1)


def test_a_person_mends_a_record_and_the_events_that_waited_follow(any_office):
    wrong = [trade(f52="BLL"), trade(action="M", hour=10)]
    any_office.hand_in(1, *wrong)
    record = any_office.ids("rejected")[0]
    assert [f.rule for f in corrections.preview(any_office.workspace, {record: {"f52": "B"}})[record]] == ["value.code"]
    assert corrections.preview(any_office.workspace, {record: {"f52": "BL"}}) == {record: []}
    do(any_office, corrections.mend, {record: {"f52": "BL"}})
    assert any_office.sent("actionType") == ["N", "M"]
    with any_office.workspace.ledger.reading() as tx:
        entry = tx.sql.execute(select(audit).where(audit.c.subject == f"record {record}")).one()
    assert entry.actor == "olena"
    assert json.loads(entry.detail) == {"before": {"f52": "BLL"}, "after": {"f52": "BL"}, "reason": "per the contract"}

    with pytest.raises(corrections.Conflict):
        do(any_office, corrections.mend, {record: {"f52": "PL"}})
    # Tomorrow's export still has the wrong row.
    any_office.hand_in(1, *wrong)
    assert "rejected" not in any_office.states()


def test_a_mend_changes_no_number_that_it_was_not_asked_to(office):
    office.hand_in(1, trade(f35="1.234", f52="X"), trade("T2", f35="y"))
    first, second = office.ids("rejected")
    do(office, corrections.mend, {first: {"f52": "BL"}, second: {"f35": "4 445,32"}})
    assert office.sent("price") == ["1.234", "4445.32"]


def test_a_dismissed_row_stays_dismissed_and_needs_a_reason(office):
    office.hand_in(1, trade(f52="BLL"))
    with pytest.raises(InputError, match="reason"), office.workspace.ledger.writing() as tx:
        corrections.dismiss(office.workspace, tx, office.ids("rejected"), "olena", " ")
    do(office, corrections.dismiss, office.ids("rejected"))
    office.hand_in(1, trade(f52="BLL"))
    assert office.states() == {"dismissed": 2}
    assert status_of(office.workspace).owed == []


@pytest.mark.parametrize("record", [0, -1, 2**20 + 1, 2**21, 2**70])
def test_a_number_that_is_no_records_is_refused(any_office, record):
    any_office.hand_in(1, trade(f52="BLL"))
    with pytest.raises(InputError, match="no record"):
        do(any_office, corrections.dismiss, [record])


def test_mending_one_point_sends_its_whole_series(office):
    office.hand_in(6, *series(10, "x", 30))
    do(office, corrections.mend, {office.ids("rejected")[1]: {"f29": "20"}})
    assert office.sent("quantity") == ["10", "20", "30"]
    assert office.states() == {"accepted": 3, "resolved": 3}


def test_a_deal_is_cancelled_as_it_last_stood_and_withdrawn_report_by_report(office):
    office.hand_in(1, trade(), trade(action="M", hour=10, f35="7"))
    first = office.ids("accepted")[0]
    do(office, corrections.cancel, first)
    do(office, corrections.withdraw, first, whole_deal=True)
    assert list(zip(office.sent("actionType"), office.sent("price"), strict=True)) == [
        *[("N", "5200.5"), ("M", "7"), ("C", "7")],
        *[("E", "5200.5"), ("E", "7"), ("E", "7")],
    ]
    office.hand_in(1, trade())
    do(office, corrections.send_anew, office.ids("duplicate")[0])
    assert office.sent("actionType")[-1] == "N"


@covers("record.other-participant")
def test_a_sender_can_neither_report_nor_mend_for_another_participant(office):
    office.hand_in(1, trade(f52="BLL"))
    foreign = office.hand_in(1, trade(), participants=frozenset({SELLER}))
    assert foreign == ({"rejected": 1}, ["record.other-participant"])
    assert office.states() == {"rejected": 2}
    assert office.hand_in(1, trade(), participants=frozenset({BUYER}))[0] == {"valid": 1}


@pytest.mark.parametrize("cell", ["\x00", "'; DROP TABLE lots; --", "x" * 5000], ids=["NUL", "SQL", "long"])
def test_any_text_can_be_kept_in_a_rejected_record(any_office, cell):
    row = example(1, "trade", f1=f"A{cell}", f31=f"B {cell}")
    assert any_office.hand_in(1, row, trade("T2"))[0] == {"valid": 1, "rejected": 1}


def test_a_row_with_shifted_cells_is_closed_by_its_own_correction_and_by_no_other_row(office):
    def shifted():
        path = office.file(1, trade())
        path.write_text(path.read_text().rstrip() + ",one too many\n")
        return sorted(finding.rule for finding in office.run(path).details.findings())

    assert shifted() == shifted() == ["row.too-many-cells"]
    office.hand_in(1, trade("T2"), {"kind": "trade", "f31": "T3"})
    office.hand_in(1, trade("T4"))
    assert office.states() == {"accepted": 2, "rejected": 2, "resolved": 1}
    office.hand_in(1, trade())
    assert office.states() == {"accepted": 3, "rejected": 1, "resolved": 2}


def test_a_broken_trade_row_of_a_log_sends_no_wrong_remainder(office, tmp_path):
    lines = (SAMPLES / "venue-closed-auction.csv").read_text("utf-8").splitlines()
    lines[next(place for place, line in enumerate(lines) if ",trade," in line)] += ",one too many"
    (tmp_path / "log.csv").write_text("\n".join(lines), "utf-8")
    errors = {found.rule for found in office.run(tmp_path / "log.csv").details.findings() if found.severity == "error"}
    assert errors == {"row.too-many-cells", "venue.in-doubt"}
    # Had anything wrong been sent, the whole log would now clash with it or add to it.
    assert office.run(SAMPLES / "venue-closed-auction.csv").counts()["rejected"] == 0
    assert len(office.sent("actionType")) == office.states()["accepted"] == 20
