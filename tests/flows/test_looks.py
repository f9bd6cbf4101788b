"""The looks that decide whether the service starts a run."""

import pytest

from remit_ua.flows.jobs import LOOKS, glance, look
from remit_ua.pipeline.ingest import Submission, take_file
from remit_ua.pipeline.scheduled_pass import BACKLOG
from tests.support.deals import example, trade
from tests.support.jobs import DAY, aged, arrive, job
from tests.support.office import remit_ua


def with_work(office):
    return {name for name in LOOKS if look(office.root, name)}


def marks(office):
    return {path.name for path in (office.root / "service").glob("*") if path.suffix in (".ok", ".seen")}


def test_an_idle_look_counts_as_its_job_s_run(office):
    assert not glance(office.root) and not marks(office)
    assert with_work(office) == set()
    assert marks(office) == {"pass.seen", "pass.ok", "receipts.ok", "deadlines.ok", "sweep.ok"}


def test_each_job_has_work_until_it_has_run(any_office):
    office = any_office
    arrive(office, "deals.csv", 1, trade("A"), trade("B", f52="BLL"))
    (leftover := office.workspace.ledger.store.scratch / "old").touch()
    aged(leftover, 2 * DAY)
    assert glance(office.root) and with_work(office) == {"pass", "sweep"}
    assert not {"pass.seen", "pass.ok"} & marks(office)
    for done, left in (
        ("pass", {"receipts", "deadlines", "sweep"}),
        ("receipts", {"deadlines", "sweep"}),
        ("deadlines", {"sweep"}),
        ("sweep", set()),
    ):
        assert (job(office, done), with_work(office)) == ([], left)


def test_a_file_that_has_not_rested_is_no_work_and_a_hand_in_at_the_desk_is(office):
    arrive(office, "fresh.csv", 1, trade("A"), age=0)
    office.set(inbox__settle_seconds=50)
    assert not look(office.root, "pass")
    take_file(office.workspace, office.file(1, trade("B")), office.workspace.read_options(), Submission("desk"))
    assert look(office.root, "pass")


def test_a_receipt_that_comes_late_or_changes_is_work(office):
    office.hand_in(1, trade())
    office.set(workspace__stand_in=False)
    assert not look(office.root, "receipts")
    (receipt,) = office.receipts.iterdir()
    receipt.write_bytes(receipt.read_bytes() + b"\n")
    assert look(office.root, "receipts")


def test_work_that_another_pass_has_starts_no_run_and_is_no_success(office):
    arrive(office, "a.csv", 1, trade("A"))
    take_file(office.workspace, office.file(1, trade("B")), office.workspace.read_options(), Submission("desk"))
    with office.workspace.ledger.lock("folder '.'"), office.workspace.ledger.lock("send 1"):
        assert not look(office.root, "pass")
    assert marks(office) == {"pass.seen"}


def test_a_notice_in_a_busy_and_crowded_folder_is_work(office):
    for number in range(BACKLOG + 1):
        arrive(office, f"{number}.csv", 1, trade(f"T{number}"))
    with office.workspace.ledger.lock("folder '.'"):
        while look(office.root, "pass"):
            assert job(office) == []
        arrive(office, "outage.csv", 7, example(7, "unavailability"))
        assert look(office.root, "pass")


@pytest.mark.parametrize(("section", "folder"), [("signing", "signing/to-sign"), ("delivery", "delivery/to-deliver")])
def test_a_report_that_waits_for_a_person_is_no_work(office, section, folder):
    office.set(**{f"{section}__method": "manual"})
    arrive(office, "a.csv", 1, trade("A"))
    assert (job(office), look(office.root, "pass")) == (["AwaitingPerson"], False)
    (copy,) = (office.root / folder).glob("*.xml")
    copy.unlink()
    assert look(office.root, "pass")
    assert (job(office), look(office.root, "pass")) == (["AwaitingPerson"], False)
    if section == "signing":
        (office.root / "signing/signed" / f"{copy.name}.p7s").write_bytes(b"to be checked")
        assert look(office.root, "pass")


def test_a_resend_is_work(office):
    office.set(workspace__stand_in=False)
    office.hand_in(1, trade())
    (report,) = office.reports()
    report.unlink()
    assert remit_ua("report", "resend", report.name, "--reason", "lost", "-w", office.root).returncode == 0
    assert look(office.root, "pass")
    assert (job(office), office.reports(), look(office.root, "pass")) == ([], [report], False)


def test_a_look_that_fails_tells_the_channel_and_is_no_success(office, hook):
    with (office.root / "remit.toml").open("a") as file:
        file.write("[service]\npass_seconds = 0\n")
    assert not glance(office.root) and not hook.messages
    assert not look(office.root, "pass")
    assert "Reporting has stopped" in hook.messages[0] and "pass.ok" not in marks(office)
