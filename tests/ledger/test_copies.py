"""Two copies of one workspace, and receipts for the other copy's files."""

import shutil
from datetime import UTC, datetime
from unittest.mock import patch

import pytest

from remit_ua.ledger.mark import read_mark, write_mark
from remit_ua.ledger.reports import all_reports
from remit_ua.maintenance.verify import verify
from remit_ua.monitoring.attention.listing import open_items
from remit_ua.outbox.receipts import Receipt, write_receipt
from remit_ua.pipeline import delivery
from remit_ua.schemas.errors import DeliveryError
from tests.support.day import UTI
from tests.support.deals import trade
from tests.support.jobs import arrive, job
from tests.support.office import Office, remit_ua


def send_away(office, folder):
    office.incoming, office.receipts = folder / "incoming", folder / "receipts"
    for each in (office.incoming, office.receipts):
        each.mkdir(parents=True, exist_ok=True)
    office.set(delivery__folder=office.incoming, delivery__receipts=office.receipts, workspace__stand_in=False)
    return office


@pytest.fixture
def original(office, tmp_path):
    """It has sent A to a receiver outside it."""
    send_away(office, tmp_path / "receiver").hand_in(1, trade("A"))
    return office


def copy_of(office, tmp_path, on_another_machine=False):
    office.workspace.ledger.close()
    root = shutil.copytree(office.root, tmp_path / "elsewhere/copy")
    if on_another_machine:
        write_mark(root, read_mark(root)._replace(folders=["/not/on/this/machine"]))
    return send_away(Office(root, office._monkeypatch, office._stack), tmp_path / "receiver")


def last_name(office):
    with office.workspace.ledger.reading() as tx:
        return all_reports(tx)[-1].name


def accept(office, name):
    """A receipt that states no digest."""
    receipt = Receipt(name, None, datetime.now(UTC), True)
    (office.receipts / f"{name}.receipt").write_bytes(write_receipt(receipt))


def told(office):
    return " ".join(item.text.en for item in open_items(office.workspace))


def test_a_copy_sends_nothing_once_its_original_has_been_at_work(original, tmp_path):
    copy = copy_of(original, tmp_path)
    original.hand_in(1, trade("B"))
    assert remit_ua("status", "--check", "-w", copy.root).returncode == 1
    done = remit_ua("run", copy.file(1, trade("C")), "-w", copy.root)
    assert (done.returncode, original.sent(UTI)) == (3, ["A", "B"])
    assert str(original.root) in "".join((done.stdout + done.stderr).split())

    copy.run(copy.file(1, trade("B")))
    assert remit_ua("resume", "--reason", "the original is retired", "-w", copy.root).returncode == 0
    copy.run()
    assert (original.sent(UTI), copy.done.problems) == (["A", "B", "C"], [])
    assert verify(copy.workspace).whole
    original.run(original.file(1, trade("D")))
    assert "on hold" in told(copy)


@pytest.mark.parametrize("old_folder", ["removed", "left alone", "a link"])
def test_a_move_troubles_nobody(original, tmp_path, old_folder):
    moved = copy_of(original, tmp_path)
    if old_folder != "left alone":
        shutil.rmtree(original.root)
    if old_folder == "a link":
        original.root.symlink_to(moved.root)
    for deal in "BC":
        moved.hand_in(1, trade(deal))
    assert (moved.sent(UTI), told(moved)) == (["A", "B", "C"], "")


def test_two_places_with_one_database_are_one_workspace(office, new_database, tmp_path):
    office.set(ledger__url=new_database())
    send_away(office, tmp_path / "receiver").hand_in(1, trade("A"))
    other = copy_of(office, tmp_path)
    shutil.rmtree(other.root / "ledger")
    (other.root / "ledger").symlink_to(office.root / "ledger")
    for place, deal in ((office, "B"), (other, "C"), (office, "D"), (other, "E")):
        place.hand_in(1, trade(deal))
    assert (office.sent(UTI), told(office), told(other)) == ([*"ABCDE"], "", "")


@pytest.mark.parametrize("mode", ["rename", "direct"])
@pytest.mark.parametrize("taken_away", [False, True])
def test_a_receipt_for_anothers_file_of_our_name_accepts_nothing(original, tmp_path, mode, taken_away):
    original.set(delivery__mode=mode)
    copy = copy_of(original, tmp_path, on_another_machine=True)
    original.hand_in(1, trade("B"))
    copy.run(copy.file(1, trade("C")))
    assert last_name(copy) == last_name(original) and "different file" in str(copy.done.problems[0])
    if taken_away:
        for path in original.incoming.iterdir():
            path.unlink()
    accept(original, last_name(original))
    for _ in range(2):
        copy.run()
        (original.receipts / f"{last_name(original)}.receipt").touch()
    assert "accepted" not in copy.states() and "another file under that name" in told(copy)


@pytest.mark.parametrize("by", ["run", "the service"])
def test_a_name_that_has_a_receipt_already_is_not_used(original, tmp_path, by):
    copy = copy_of(original, tmp_path, on_another_machine=True)
    original.hand_in(1, trade("B"))
    accept(original, last_name(original))
    for path in original.incoming.iterdir():
        path.unlink()
    if by == "run":
        copy.hand_in(1, trade("C"))
    else:
        arrive(copy, "c.csv", 1, trade("C"))
        assert job(copy) == []
    assert last_name(copy) != last_name(original) and copy.sent(UTI) == ["C"]
    assert copy.states() == {"delivered": 2} and "a copy of the workspace" in told(copy)


def test_a_receipt_still_proves_a_delivery_that_a_crash_hid(original):
    with patch.object(delivery, "mark_delivered", side_effect=DeliveryError("cut", "cut")):
        original.run(original.file(1, trade("B")))
    for path in original.incoming.iterdir():
        path.unlink()
    accept(original, last_name(original))
    original.run()
    assert (original.states(), original.reports()) == ({"delivered": 1, "accepted": 1}, [])
