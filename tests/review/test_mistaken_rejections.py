"""A rejection that was recorded by mistake, and the acceptance that takes it back."""

from datetime import UTC, datetime
from pathlib import Path

import pytest

from remit_ua.maintenance.verify import verify
from remit_ua.monitoring.attention.listing import open_items
from remit_ua.outbox.receipts import Receipt, write_receipt
from remit_ua.pipeline import full_pass
from remit_ua.pipeline.ingest import Submission
from tests.support.deals import flow, trade
from tests.support.desk import Desk
from tests.support.office import remit_ua

UTI = "uniqueTransactionIdentifier"
NO_HEADER = ("f1", "f2", "f4", "f5")
SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture(autouse=True)
def no_stand_in(office):
    office.set(workspace__stand_in=False)


def say(office, verdict, *words, report=0):
    name = office.reports()[report].name
    done = remit_ua("report", verdict, name, *words, "--reason", "by telephone", cwd=office.root)
    return " ".join((done.stdout + done.stderr).split())


def take(office, annex, *rows):
    """Hand in, with no pass after it."""
    request = full_pass.Request(Submission("test"), [office.file(annex, *rows)])
    full_pass.take_all(office.workspace, request, full_pass.Pass())


def answer(office, accepted, report=0):
    receipt = Receipt(office.reports()[report].name, None, datetime.now(UTC), accepted, "a word")
    (office.receipts / f"{report}-{accepted}.xml").write_bytes(write_receipt(receipt))
    office.run()


def left_open(office):
    office.run()
    assert verify(office.workspace).whole
    return [item for item in open_items(office.workspace) if item.kind != "missed"]


def reported(office):
    return remit_ua("reported", "--to", "jsonl", cwd=office.root).stdout


@pytest.mark.parametrize("meanwhile", ["nothing", "dismissed", "handed in again"])
def test_while_nothing_went_again_an_acceptance_puts_it_right(any_office, meanwhile):
    office = any_office
    office.hand_in(1, trade("A"), trade("B"))
    before = reported(office)
    say(office, "rejected")
    if meanwhile == "dismissed":
        assert remit_ua("dismiss", *office.ids("rejected"), "--reason", "slip", cwd=office.root).returncode == 0
    if meanwhile == "handed in again":
        take(office, 1, trade("A"), trade("B"))
    assert "Rejections taken back: 2." in say(office, "accepted")
    assert (left_open(office), reported(office)) == ([], before)
    assert "by telephone" not in remit_ua("show", "A", cwd=office.root).stdout
    assert office.hand_in(1, trade("A"), trade("B"), trade("A", "M", 10, f35="4100"))[0] == {"duplicate": 2, "valid": 1}
    assert office.sent(UTI) == ["A", "B", "A"]


@pytest.mark.parametrize("annex", [0, 4, 5, 6, 9])
def test_it_does_so_for_documents_and_lists(office, annex):
    sample = min(SAMPLES.glob(f"annex{annex}-*" if annex else "transparency-*"))
    office.run(sample)
    before, sent = reported(office), office.reports()
    for place in range(len(sent)):
        say(office, "rejected", report=place)
    full_pass.take_all(office.workspace, full_pass.Request(Submission("test"), [sample]), full_pass.Pass())
    for place in range(len(sent)):
        say(office, "accepted", report=place)
    office.run(sample)
    assert sent and (office.reports(), reported(office)) == (sent, before)
    assert not [item for item in left_open(office) if item.kind == "receipt" or "receiver" in item.text.en]


def test_a_single_rejection_is_taken_back_only_by_name_and_may_be_made_again(office):
    office.hand_in(1, trade("A"), trade("B"), trade("C"))
    say(office, "rejected", "--record", "B")
    say(office, "rejected")
    assert "taken back: 2. Earlier rejections that stay: 1." in say(office, "accepted")
    Desk(office.workspace).person("olena").form("/reports/1/verdict", reason="slip", verdict="accepted", deals="B")
    assert (office.states(), left_open(office)) == ({"accepted": 3}, [])
    say(office, "rejected", "--record", "B")
    say(office, "accepted")
    assert [item.count for item in left_open(office)] == [1]


def test_records_that_went_again_are_named_as_a_double(office):
    office.hand_in(1, trade("A"), trade("B"))
    say(office, "rejected")
    office.hand_in(1, trade("B"))
    second = office.reports()[1].name
    assert second in say(office, "accepted")
    (item,) = left_open(office)
    assert (office.sent(UTI), item.detail.en, item.count) == (["A", "B", "B"], "B", 1)
    assert second in item.text.en and "twice" in item.text.en
    assert remit_ua("dismiss", "--item", item.id, "--reason", "agreed", cwd=office.root).returncode == 0
    assert left_open(office) == []


def test_a_copy_that_the_receiver_refused_is_no_double(office):
    office.hand_in(1, trade("A"))
    say(office, "rejected")
    office.hand_in(1, trade("A"))
    answer(office, False, report=1)
    say(office, "accepted")
    assert (left_open(office), office.states()) == ([], {"accepted": 1, "resolved": 1})


def test_a_changed_first_report_that_has_not_gone_is_stopped_and_open(office):
    office.hand_in(1, trade("A"))
    say(office, "rejected")
    take(office, 1, trade("A", f35="4100"))
    say(office, "accepted")
    assert ([item.kind for item in left_open(office)], office.sent(UTI)) == (["rejected"], ["A"])
    assert "already reported with other details" in " ".join(remit_ua("show", "A", cwd=office.root).stdout.split())


def test_a_withdrawal_in_the_meantime_is_not_lost(office):
    office.hand_in(1, trade("A"))
    say(office, "rejected")
    office.hand_in(1, trade("A", "E"))
    say(office, "accepted")
    assert left_open(office)


@pytest.mark.parametrize("dismissed", [False, True])
def test_going_back_to_the_old_figure_in_the_meantime_is_not_lost(office, dismissed):
    office.hand_in(7, flow(1, *NO_HEADER))
    office.hand_in(7, flow(2, *NO_HEADER))
    say(office, "rejected", report=1)
    if dismissed:
        remit_ua("dismiss", *office.ids("rejected"), "--reason", "slip", cwd=office.root)
    office.hand_in(7, flow(1, *NO_HEADER))
    say(office, "accepted", report=1)
    assert office.sent("quantity") == ["1", "2"] and left_open(office)


def test_a_row_that_a_later_version_lacks_stays_owed(office):
    office.hand_in(7, flow(1), flow(2, f10="Z03"))
    say(office, "rejected", "--number", "2")
    office.hand_in(7, flow(5, "f2"))
    assert office.sent("quantity") == ["1", "2", "5"]
    say(office, "accepted", "--number", "2")
    assert "rejected" in [item.kind for item in left_open(office)]


def test_the_receivers_own_rejection_stands_unless_it_said_both(office):
    office.hand_in(1, trade("A"))
    answer(office, False)
    assert "own receipt rejected" in say(office, "accepted") and office.states() == {"rejected": 1}
    answer(office, True)
    say(office, "accepted")
    assert (office.states(), left_open(office)) == ({"accepted": 1}, [])


@pytest.mark.parametrize("with_another_deal", [False, True])
def test_a_copy_that_waits_to_be_handed_over_is_stopped_if_nothing_else_is_in_it(office, with_another_deal):
    office.hand_in(1, trade("A"))
    say(office, "rejected")
    office.set(delivery__method="manual")
    office.run(office.file(1, trade("A"), *[trade("B")] * with_another_deal))
    (waiting,) = (office.root / "delivery/to-deliver").glob("*.xml")
    assert waiting.name in say(office, "accepted")
    (item,) = (item for item in left_open(office) if item.kind == "receipt")
    assert waiting.exists() == ("twice" in item.text.en) == with_another_deal
    delivered = remit_ua("report", "delivered", waiting.name, "--reason", "portal", cwd=office.root)
    assert (delivered.returncode == 0) == with_another_deal
    assert Desk(office.workspace).person("olena").get("/reports/2").status_code == 200


def test_a_copy_that_an_outage_kept_back_never_goes(office):
    office.hand_in(7, flow(1, *NO_HEADER))
    say(office, "rejected")
    office.incoming.rename(office.root / "away")
    office.run(office.file(7, flow(1, *NO_HEADER)))
    (office.root / "away").rename(office.incoming)
    say(office, "accepted")
    assert (left_open(office), office.sent("quantity")) == ([], ["1"])
    office.hand_in(7, flow(2, *NO_HEADER))
    assert (office.sent("quantity"), office.sent("documentVersion")) == (["1", "2"], ["1", "2"])
