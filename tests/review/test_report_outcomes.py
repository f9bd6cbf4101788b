"""Delivery and verdicts by hand, resends, and receipts that disagree."""

import io
import json
import shutil
from datetime import UTC, datetime, timedelta
from zipfile import ZipFile

import pytest

from remit_ua.cli.common import operator
from remit_ua.ledger import sending
from remit_ua.ledger.reports import add_report, all_reports, mark_signed, redate_delivery
from remit_ua.ledger.visible.summaries import delivered_since
from remit_ua.maintenance.backup import back_up
from remit_ua.maintenance.restore import restore
from remit_ua.maintenance.verify import verify
from remit_ua.monitoring.attention.listing import open_items
from remit_ua.monitoring.status import status_of
from remit_ua.outbox.receipts import Receipt, Verdict, write_receipt
from remit_ua.review.ledger_view import looking
from remit_ua.workspace.workspace import Workspace
from tests.support.deals import example, trade
from tests.support.desk import BUYER, Desk
from tests.support.keys import openssl_accepts
from tests.support.office import remit_ua

UTI = "uniqueTransactionIdentifier"


def report(office, *words, reason="by telephone"):
    return remit_ua("report", *words, "--reason", reason, cwd=office.root)


def only_report(office):
    with office.workspace.ledger.reading() as tx:
        (found,) = all_reports(tx)
    return found


def told(office, kind, now=None):
    return [item.text.en for item in open_items(office.workspace, now) if item.kind == kind]


def answer(office, name, accepted, reason="", records=None):
    receipt = Receipt(only_report(office).name, None, datetime.now(UTC), accepted, reason, records or {})
    (office.receipts / name).write_bytes(write_receipt(receipt))
    office.run()


@pytest.fixture
def sent(office):
    """The name of a report of deals A, B and C that was delivered and has no verdict."""
    office.set(workspace__stand_in=False)
    office.hand_in(1, trade("A"), trade("B"), trade("C"))
    return only_report(office).name


def test_a_report_waits_with_its_deadline_until_it_is_handed_over(any_office):
    office = any_office
    office.set(delivery__method="manual")
    shutil.rmtree(office.root / "regulator")
    office.run(office.file(1, trade("A"), trade("B")))
    name, folder = only_report(office).name, office.root / "delivery/to-deliver"
    assert [problem.exit_status for problem in office.done.problems] == [3]
    assert sum(owed.records for owed in status_of(office.workspace).owed) == 2
    assert name in told(office, "unsent")[0]
    assert office.sent(UTI, [folder / name]) == ["A", "B"]
    data, signature = (folder / name).read_bytes(), (folder / f"{name}.p7s").read_bytes()
    assert openssl_accepts(office.root, data, signature, "keys/signer.crt")
    (listed,) = json.loads(remit_ua("report", "list", "--json", cwd=office.root).stdout)["reports"]
    assert (listed["name"], listed["waits_for"]) == (name, "delivery")
    again = json.loads(remit_ua("run", "--json", cwd=office.root).stdout)
    assert (again["delivered"], again["waiting"]) == ([], [name])

    assert report(office, "delivered", name, "--reference", "17/26").returncode == 0
    assert (office.states(), told(office, "unsent"), list(folder.iterdir())) == ({"delivered": 2}, [], [])
    assert "already" in report(office, "delivered", name).stderr

    assert report(office, "resend", name).returncode == 0
    office.run()
    assert (folder / name).read_bytes() == data and told(office, "unsent")
    assert report(office, "delivered", name).returncode == report(office, "accepted", name).returncode == 0
    office.run()
    assert (office.states(), told(office, "unsent"), office.done.problems) == ({"accepted": 2}, [], [])
    assert verify(office.workspace).whole


def test_single_records_are_rejected_and_only_they_go_again(office, sent):
    assert report(office, "rejected", sent, "--record", "B", reason="unknown zone").returncode == 0
    assert report(office, "accepted", sent, "--number", "1").returncode == 0
    assert office.states() == {"accepted": 1, "rejected": 1, "delivered": 1}
    assert "unknown zone" in remit_ua("show", "B", cwd=office.root).stdout
    assert "Earlier rejections that stay: 1." in " ".join(report(office, "accepted", sent).stdout.split())
    office.hand_in(1, trade("A"), trade("B", f35="4100"), trade("C"))
    assert office.sent(UTI) == ["A", "B", "C", "B"]
    assert "corrected since" in report(office, "resend", sent).stderr
    assert verify(office.workspace).whole


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--record", "Z"], "has no record Z"),
        (["--number", "4"], "has no record 4"),
        (["--at", "2020-01-01 10:00"], "must lie between"),
        (["--at", "01.01.2999 10:00"], "must lie between"),
        (["--at", "yesterday"], "not a day and a time"),
        (["--letter", "none.pdf"], "Cannot read"),
        (["--letter", "/dev/null"], "letter is empty"),
    ],
)
def test_a_slip_changes_nothing(office, sent, words, cause):
    done = report(office, "rejected", sent, *words)
    assert (done.returncode, office.states()) == (2, {"delivered": 3})
    assert cause in " ".join(done.stderr.split())


def test_an_unsigned_report_has_not_been_anywhere(office):
    office.set(signing__method="manual", delivery__method="manual")
    office.run(office.file(1, trade()))
    for word in ("delivered", "accepted", "rejected", "resend"):
        assert "not been signed" in " ".join(report(office, word, only_report(office).name).stderr.split())
    assert office.states() == {"packed": 1}


def test_a_letter_is_backed_up_and_a_change_to_it_is_found(office, sent, tmp_path):
    (tmp_path / "лист.PDF").write_bytes(b"%PDF accepted")
    assert report(office, "accepted", sent, "--letter", tmp_path / "лист.PDF").returncode == 0
    back_up(office.workspace, tmp_path / "backup.zip")
    restore(tmp_path / "backup.zip", tmp_path / "again", "olena")
    with Workspace(tmp_path / "again") as again:
        assert verify(again).whole and status_of(again).counts["accepted"] == 3
        (letter,) = (again.root / "ledger").rglob("*.pdf")
        assert letter.read_bytes() == b"%PDF accepted"
        letter.write_bytes(b"%PDF rejected")
        assert not verify(again).whole


@pytest.mark.parametrize("mode", ["rename", "direct"])
def test_a_lost_report_goes_again_once_with_the_same_bytes(office, sent, mode):
    office.set(delivery__mode=mode)
    first = {path.name: path.read_bytes() for path in office.incoming.iterdir()}
    shutil.rmtree(office.incoming)
    assert report(office, "resend", sent).returncode == 0
    office.run()
    assert sent in told(office, "unsent")[0]
    office.incoming.mkdir()
    office.run()
    assert {path.name: path.read_bytes() for path in office.incoming.iterdir()} == first
    (office.incoming / sent).unlink()
    office.run()
    assert (office.reports(), told(office, "unsent")) == ([], [])
    assert verify(office.workspace).whole


@pytest.mark.parametrize(
    "refusal",
    [
        {"accepted": False, "reason": "The file was Already received."},
        {"accepted": False, "reason": "Файл уже отримано"},
        {"accepted": None, "records": {2: Verdict(False, "ALREADY_RECEIVED")}},
    ],
)
def test_already_received_does_not_undo_an_acceptance(office, sent, refusal):
    answer(office, "1.xml", True)
    report(office, "resend", sent)
    answer(office, "2.xml", **refusal)
    assert (office.states(), told(office, "receipt")) == ({"accepted": 3}, [])
    assert verify(office.workspace).whole


def test_already_received_is_no_verdict(office, sent):
    answer(office, "2.xml", False, "already received")
    assert office.states() == {"delivered": 3} and "received before" in told(office, "receipt")[0]
    answer(office, "1.xml", True)
    assert (office.states(), told(office, "receipt")) == ({"accepted": 3}, [])


@pytest.mark.parametrize("first", [True, False])
def test_receipts_that_disagree_are_listed_and_the_rejection_counts(office, sent, first):
    answer(office, "1.xml", first, "one word")
    answer(office, "2.xml", not first, "another word")
    (item,) = told(office, "receipt")
    assert office.states() == {"rejected": 3} and "contradicts" in item and ": 3." in item
    assert verify(office.workspace).whole


def test_a_last_word_on_the_rest_is_no_contradiction(office, sent):
    answer(office, "1.xml", None, records={2: Verdict(False)})
    answer(office, "2.xml", True)
    assert (office.states(), told(office, "receipt")) == ({"accepted": 2, "rejected": 1}, [])


def test_with_receipts_off_none_is_awaited(office, sent):
    later = datetime.now(UTC) + timedelta(days=9)
    assert told(office, "receipt", later)
    office.set(delivery__receipts="false")
    office.receipts.rmdir()
    office.run()
    assert (office.done.problems, told(office, "receipt", later), office.states()) == ([], [], {"delivered": 3})


def test_an_officer_does_it_all_at_the_desk_and_a_client_none_of_it(office):
    office.set(delivery__method="manual")
    office.run(office.file(1, trade("A"), trade("B")))
    desk = Desk(office.workspace)
    officer, client = desk.person("olena"), desk.person("buyer", "client", BUYER)
    assert 'href="/reports/1"' in officer.get("/reports").text
    assert "Записати як доставлений" in officer.get("/reports/1?lang=uk").text
    for step in ("delivered", "verdict", "resend"):
        assert client.form(f"/reports/1/{step}", reason="mine", verdict="accepted").status_code == 403
    officer.form("/reports/1/delivered", reason="portal", reference="<b>17</b>")
    officer.form("/reports/1/verdict", reason="zone", verdict="rejected", deals="B;")
    page = officer.form("/reports/1/verdict", {"letter": ("l.pdf", b"%PDF")}, reason="letter", verdict="accepted").text
    assert office.states() == {"accepted": 1, "rejected": 1}
    assert "&lt;b&gt;17" in page and ">olena</td>" in page
    letter = page.split('">l.pdf')[0].rpartition('"')[2]
    assert (officer.get(letter).content, client.get(letter).status_code) == (b"%PDF", 403)
    assert "verdict-by-hand" in client.get("/reports/1/receipt").headers["content-disposition"]


def test_a_report_with_no_records_here_is_no_clients(office):
    ledger, now = office.workspace.ledger, datetime.now(UTC)
    with ledger.writing() as tx:
        number = add_report(tx, 1, "a.xml", ledger.store.put("packages", [b"<a/>"], ".xml"), 1, now, now, adopted=True)
        mark_signed(tx, number, ledger.store.put("signatures", [b"signature"], ".p7s"), True, "")
    desk = Desk(office.workspace)
    assert desk.person("olena").get(f"/reports/{number}/signature").content == b"signature"
    assert desk.person("buyer", "client", BUYER).get(f"/reports/{number}/signature").status_code == 404


@pytest.mark.parametrize("annex", [1, 5])
def test_a_resend_that_arrives_after_a_later_word_is_open(office, annex):
    first, second = {
        1: (trade("A"), trade("A", f35="4100", f58="M")),
        5: (example(5, "product", f1="Day"), example(5, "product", f1="Year")),
    }[annex]
    office.hand_in(annex, first)
    office.hand_in(annex, second)
    older, newer = office.reports()
    older.unlink()
    assert report(office, "resend", older.name).returncode == 0
    office.run()
    (item,) = (item for item in open_items(office.workspace) if "older word" in item.text.en)
    assert older.exists() and item.detail.en == newer.name
    assert remit_ua("status", "--check", cwd=office.root).returncode == 1
    assert verify(office.workspace).whole


def test_resends_in_their_order_or_of_other_deals_leave_nothing_open(office):
    for row in (trade("A"), trade("A", f35="4100", f58="M"), trade("B")):
        office.hand_in(1, row)
    older, newer, _ = office.reports()
    for lost in (newer, older):
        assert report(office, "resend", lost.name).returncode == 0
    office.run()
    assert remit_ua("status", "--check", cwd=office.root).returncode == 0


@pytest.fixture
def sent_in_time(office, sent):
    """The same, as if it had been delivered before its deadline."""
    with office.workspace.ledger.writing() as tx:
        redate_delivery(tx, only_report(office).id, datetime(2020, 1, 1, tzinfo=UTC))
    return sent


def counted_late(office):
    """By status, the records' list, the deals' list and the desk's figures."""
    api = Desk(office.workspace).person("olena")
    with looking(office.workspace, operator()) as view:
        shown = sum(each.late for each in delivered_since(view.tx, view.scope, datetime(2019, 1, 1, tzinfo=UTC)))
    listed = api.get("/deals?late=true").text.count('class="pill warning"')
    told_of = sum(", late" in remit_ua("show", deal, cwd=office.root).stdout for deal in "ABC")
    return {status_of(office.workspace).late, shown, listed, told_of}


def test_a_late_resend_is_open_until_it_is_known_whether_the_first_copy_arrived(office, sent_in_time):
    assert "report resend first" in " ".join(report(office, "never-arrived", sent_in_time).stderr.split())
    assert report(office, "resend", sent_in_time).returncode == 0
    office.run()
    (item,) = (words for words in told(office, "receipt") if "after its deadline" in words)
    assert item.endswith(": 3.")
    assert status_of(office.workspace).late == 0
    assert report(office, "never-arrived", sent_in_time).returncode == 0
    assert (counted_late(office), told(office, "receipt")) == ({3}, [])
    assert verify(office.workspace).whole


def test_the_receivers_receipt_proves_that_the_first_copy_was_in_time(office, sent_in_time):
    answer(office, "1.xml", True)
    assert report(office, "resend", sent_in_time).returncode == 0
    with office.workspace.ledger.writing() as tx:
        sending.end_resend(tx, all_reports(tx)[0], datetime.now(UTC) + timedelta(days=1))
    assert "did arrive" in " ".join(report(office, "never-arrived", sent_in_time).stderr.split())
    assert (counted_late(office), told(office, "receipt")) == ({0}, [])


@pytest.mark.parametrize("method", ["folder", "manual"])
def test_an_evidence_pack_says_that_nothing_went_only_where_nothing_can(office, method):
    office.set(delivery__method=method)
    office.run(office.file(1, trade()))
    pack = Desk(office.workspace).person("olena").get(f"/evidence?participant={BUYER}&file=1&lang=en")
    readme = ZipFile(io.BytesIO(pack.content)).read("README.txt").decode()
    assert "rehearsal" in readme and ("nothing went to NEURC" in readme) == (method == "folder")
