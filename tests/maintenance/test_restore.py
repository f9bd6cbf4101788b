"""Backups, and what a restored workspace does about all that happened after its backup."""

import json
import shutil
import stat
import threading
import time
from datetime import UTC, datetime
from zipfile import ZipFile

import pytest
from sqlalchemy import select

from remit_ua.ledger import dump
from remit_ua.maintenance import backup as backing_up
from remit_ua.maintenance.backup import back_up
from remit_ua.maintenance.restore import restore
from remit_ua.maintenance.verify import verify
from remit_ua.monitoring.status import status_of
from remit_ua.outbox.receipts import Receipt, Verdict, write_receipt
from remit_ua.pipeline import full_pass
from remit_ua.pipeline.ingest import Submission
from remit_ua.pipeline.recovery import resume
from remit_ua.schemas.errors import InputError
from remit_ua.workspace.workspace import Workspace
from tests.support.day import OUTAGE, UTI, assert_arrived_once, events_in
from tests.support.deals import example, flow, series, trade
from tests.support.keys import PASSWORD, make_key
from tests.support.sshd import Sshd


@pytest.fixture
def backup(tmp_path):
    return tmp_path / "backup.zip"


@pytest.fixture
def lose_and_restore(request, backup):
    """The ledger is lost, and comes back from the backup. Returns the doubts that are left."""

    def act(office):
        if not office.workspace.ledger.is_sqlite:
            url = request.getfixturevalue("new_database")()
            office.set(ledger__url=url)
        shutil.rmtree(office.root / "ledger")
        assert restore(backup, office.root, "olena").kept
        office.set()
        return [doubt.en for doubt in resume.reconcile(office.workspace)]

    return act


def take_only(office, path):
    full_pass.take_all(office.workspace, full_pass.Request(Submission("test"), [path]), full_pass.Pass())


def take_away(office):
    return shutil.move(office.incoming, office.root.parent / "taken"), office.incoming.mkdir()


def contents(workspace):
    with workspace.ledger.reading() as tx:
        tables = (table for table in dump.declared().sorted_tables if table.name != "head")
        return {table.name: tx.sql.execute(select(table).order_by(*table.primary_key)).all() for table in tables}


def test_a_ledger_moves_to_postgresql_and_back_unchanged(day, tmp_path, new_database, monkeypatch):
    day.run()
    day.hand_in(7, flow(5))
    with day.workspace.ledger.writing() as tx:
        user = {"name": "Олена", "role": "officer", "participants": "", "password": "\\N\t'", "disabled": True}
        tx.sql.execute(dump.declared().tables["users"].insert(), user)
    before, workspace = contents(day.workspace), day.workspace
    assert before["gas_days"] and before["findings"]
    for name, url in (("server", new_database()), ("local", "")):
        back_up(workspace, tmp_path / f"{name}.zip")
        monkeypatch.setenv("REMIT_UA_LEDGER__URL", url)
        assert restore(tmp_path / f"{name}.zip", tmp_path / name, "olena").kept
        with Workspace(tmp_path / name) as workspace:
            after = contents(workspace)
            assert workspace.ledger.is_sqlite == (name == "local")
            assert after | {"audit": after["audit"][: len(before["audit"])]} == before
            done = full_pass.run_pass(
                workspace, full_pass.Request(Submission("test"), [day.file(1, trade(name), trade("B"))])
            )
            assert (done.problems, verify(workspace).faults) == ([], [])
            assert events_in((tmp_path / name).glob("regulator/incoming/*.xml")) == {name: "N"}
            before = contents(workspace)


def test_backups_made_in_mid_pass_all_restore_to_the_same_end(command, any_day, tmp_path, lose_and_restore, backup):
    working, made = threading.Thread(target=command, args=("run", "-w", any_day.root)), []
    assert verify(any_day.workspace).whole
    working.start()
    while working.is_alive():
        made.append(tmp_path / f"{len(made)}.zip")
        back_up(any_day.workspace, made[-1])
    any_day.run()
    for each in {made[0], made[len(made) // 4], made[len(made) // 2]}:
        each.replace(backup)
        lose_and_restore(any_day)
        any_day.run()
        assert (any_day.done.problems, any_day.done.delivered, any_day.states()["accepted"]) == ([], [], 12)
        assert verify(any_day.workspace).faults == []
        assert_arrived_once(any_day.incoming)


@pytest.mark.parametrize("state", ["ready", "unsigned", "signed"])
def test_what_waited_at_the_backup_and_went_afterwards_is_not_sent_again(
    any_office, backup, lose_and_restore, monkeypatch, state
):
    take_only(any_office, any_office.file(1, trade("A"), trade("B")))
    with monkeypatch.context() as patch:
        if state == "ready":
            patch.setattr(backing_up.packing, "pack", lambda workspace: [])
        if state == "signed":
            any_office.incoming.rmdir()
            any_office.run()
            any_office.incoming.mkdir()
        back_up(any_office.workspace, backup)
    any_office.run()
    assert lose_and_restore(any_office) == []
    assert any_office.states() == {"accepted": 2}
    any_office.hand_in(1, trade("C"))
    assert any_office.sent(UTI) == ["A", "B", "C"]
    proof = verify(any_office.workspace)
    assert (proof.faults, proof.counts["signatures_verified"]) == ([], 2)


def test_a_signature_that_went_without_its_report_is_kept(office, backup, lose_and_restore):
    take_only(office, office.file(1, trade()))
    back_up(office.workspace, backup)
    office.set(workspace__stand_in=False)
    office.run()
    office.reports()[0].unlink()
    office.set(workspace__stand_in=True)
    assert lose_and_restore(office) == []
    office.run()
    assert (office.done.problems, office.states(), office.sent(UTI)) == ([], {"accepted": 1}, ["T1"])


def test_files_that_came_after_the_backup_are_known_when_handed_in_again(any_office, backup, lose_and_restore):
    office = any_office
    back_up(office.workspace, backup)
    deals = [office.file(1, trade("A"), example(1, "order"), trade("B")), office.file(1, trade("A", "M", 10))]
    undated = ("f1", "f2", "f10")
    others = [OUTAGE, *(office.file(6, *series(1, last, without=undated)) for last in (2, 3))]
    office.run(*deals, *others)
    sent, states = office.reports(), office.states()
    assert states == {"accepted": 9}
    time.sleep(1)  # A document with no time of its own now gets another.

    assert len(lose_and_restore(office)) == 3
    office.run(deals[0], office.file(1, trade("NEW")), *others)
    assert "with 1 of its 4 records" in str(office.done.problems[0])
    assert (office.reports(), office.states()) == (sent, {"accepted": 8, "ready": 1})
    assert verify(office.workspace).counts["sent_but_not_in_ledger"] == 1

    office.run(deals[1])
    assert (office.done.problems, office.states()) == ([], {"accepted": 10})
    assert events_in(office.reports()) == {"A": "NM", "B": "N", "NEW": "N"}
    assert [report.stem[-1] for report in office.reports()] == ["1", "2", "3", "4"]
    assert verify(office.workspace).faults == []


def test_they_are_still_known_after_a_person_has_resumed_but_a_changed_one_goes(office, backup, lose_and_restore):
    back_up(office.workspace, backup)
    office.hand_in(1, trade("A"), trade("B"), trade("C"))
    office.hand_in(6, *series(1, 2))
    lose_and_restore(office)
    assert len(resume.resume(office.workspace, "olena", "an outage is due")) == 2
    office.hand_in(1, trade("C"), trade("NEW"), trade("B", f35="1"), trade("A"))
    office.hand_in(6, *series(1, 3))
    assert office.sent(UTI) == ["A", "B", "C", "NEW", "B"]
    assert office.sent("quantity") == ["1", "2", "1", "3"]
    assert (office.states(), verify(office.workspace).faults) == ({"accepted": 6}, [])


def test_a_record_that_the_receiver_refused_after_the_backup_is_rejected_again(office, backup, lose_and_restore):
    office.set(workspace__stand_in=False)
    back_up(office.workspace, backup)
    office.hand_in(1, trade("A"), trade("B"))
    receipt = Receipt(office.reports()[0].name, None, datetime.now(UTC), True, "", {2: Verdict(False)})
    (office.receipts / "a.xml").write_bytes(write_receipt(receipt))
    lose_and_restore(office)
    office.hand_in(1, trade("B"), trade("A"))
    assert office.states() == {"accepted": 1, "rejected": 1}
    assert office.hand_in(1, trade("B", f35="1"))[0] == {"valid": 1}
    assert (office.sent(UTI), verify(office.workspace).faults) == (["A", "B", "B"], [])


def test_a_report_known_only_by_its_receipt_holds_sending_until_a_copy_is_given(office, backup, lose_and_restore):
    back_up(office.workspace, backup)
    file = office.file(1, trade())
    office.run(file)
    taken, _ = take_away(office)
    (doubt,) = lose_and_restore(office)
    assert doubt.endswith(
        "_000001.xml went after the backup, and its records cannot be told: put a copy in recovered/."
    )
    office.run(file)
    assert ([problem.exit_status for problem in office.done.problems], office.reports()) == ([3], [])
    shutil.copytree(taken, office.root / "recovered")
    office.hand_in(1, trade("T2"))
    assert (office.sent(UTI), office.reports()[0].stem[-1], office.states()) == (["T2"], "2", {"accepted": 2})


@pytest.mark.parametrize("kept", [True, False])
@pytest.mark.slow
def test_production_resumes_by_itself_only_where_the_server_keeps_reports(
    command, office, backup, lose_and_restore, tmp_path, kept
):
    make_key(tmp_path)
    office.set(signing__key=tmp_path / "officer.p12", signing__password=PASSWORD)
    office.set(workspace__code="ECRB-UA-20230601-998", workspace__mode="production")
    with Sshd(tmp_path / "server") as server:
        office.set(**{f"delivery__{key}": value for key, value in server.settings(attempts=1).items()})
        office.incoming = server.incoming
        office.hand_in(1, trade("A"))
        take_only(office, office.file(1, trade("B")))
        back_up(office.workspace, backup)
        office.run()
        server.stop()
        assert "the server is down" in lose_and_restore(office)[0]
        server.start()
        if kept:
            office.hand_in(1, trade("C"))
            assert office.sent(UTI) == ["A", "B", "C"]
            return
        take_away(office)
        ran = command("resume", "-w", office.root)
        assert (ran.status, "does not keep delivered reports" in ran.out) == (3, True)
        assert command("run", "-w", office.root, office.file(1, trade("C"))).status == 3
        assert office.reports() == []
        assert command("resume", "-w", office.root, "--sequence", 7).status == 2
        assert command("resume", "-w", office.root, "--sequence", 7, "--reason", "NEURC's letter").status == 0
        office.run()
        # Whether report 2 arrived cannot be known, so it goes again under its name.
        assert [report.stem[-1] for report in office.reports()] == ["2", "8"]


def test_the_commands_keep_keys_out_and_overwrite_nothing(command, day, backup, tmp_path):
    (day.root / "profiles/mine.toml").write_text("")
    (day.root / "inbox/unfinished.csv.part").write_text("annex")
    assert command("backup", "-w", day.root, backup).status == 0
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    with ZipFile(backup) as archive:
        held = b"".join(map(archive.read, archive.namelist()))
    assert not any(path.read_bytes().strip() in held for path in (day.root / "keys").iterdir())

    made = backup.read_bytes()
    for arguments, words in (
        (["backup", "-w", day.root, backup], "was not replaced"),
        (["restore", backup, day.root], "never overwritten"),
        (["restore", tmp_path / "none.zip", tmp_path / "new"], "There is no file"),
        (["restore", day.root / "remit.toml", tmp_path / "new"], "is not a backup"),
    ):
        ran = command(*arguments)
        assert (ran.status, words in ran.err, len(ran.err.splitlines())) == (2, True, 1)
    ran = command("backup", "-w", day.root, tmp_path / "no/folder.zip")
    assert (ran.status, backup.read_bytes()) == (3, made)

    assert command("restore", backup, tmp_path / "new").status == 0
    assert (tmp_path / "new/profiles/mine.toml").exists()
    assert not (tmp_path / "new/inbox/unfinished.csv.part").exists()
    command("run", "-w", tmp_path / "new")
    assert_arrived_once(tmp_path / "new/regulator/incoming")


def rewritten(backup, edit):
    with ZipFile(backup) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["manifest.json"])
    edit(members, manifest)
    with ZipFile(changed := backup.with_name("changed.zip"), "w") as archive:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)
    return changed


def test_a_backup_that_is_not_whole_leaves_nothing_behind(any_office, backup, tmp_path, request):
    any_office.hand_in(1, trade())
    back_up(any_office.workspace, backup)
    target = tmp_path / "new"
    if not any_office.workspace.ledger.is_sqlite:
        with pytest.raises(InputError, match="never overwritten"):
            restore(backup, target, "olena")
        any_office.set(ledger__url=request.getfixturevalue("new_database")())
    for edit, words in (
        (lambda members, manifest: manifest.update(revision="9999"), "later release"),
        (lambda members, manifest: members.pop("tables/lots.jsonl"), "damaged"),
        (lambda members, manifest: manifest["files"][0].update(path="../../outside"), "damaged"),
        (lambda members, manifest: manifest["tables"]["lots"].append("no column"), "damaged"),
    ):
        with pytest.raises(InputError, match=words):
            restore(rewritten(backup, edit), target, "olena")
    lacking = rewritten(backup, lambda members, _: members.pop(next(n for n in members if "sources" in n)))
    done = restore(lacking, target, "olena")
    assert (done.kept, [fault.kind for fault in done.proof.faults], list(target.iterdir())) == (False, ["source"], [])
    assert not (tmp_path / "outside").exists()
    assert restore(lacking, target, "olena", despite_faults=True).kept
    with Workspace(target) as workspace:
        assert status_of(workspace).on_hold


@pytest.mark.parametrize("files_in_backup", [1, 3])
def test_changes_of_one_instant_repeated_after_a_restore_leave_nothing_open(
    office, backup, lose_and_restore, files_in_backup
):
    changes = (trade(action="M", hour=10, f35=price) for price in ("5300", "5400"))
    files = [office.file(1, row) for row in (trade(), *changes, trade("T2"))]
    office.run(*files[:files_in_backup])
    back_up(office.workspace, backup)
    office.run(*files[files_in_backup:])
    lose_and_restore(office)
    for file in files:
        office.run(file)
    assert "rejected" not in office.states()
    assert office.sent("price") == ["5200.5", "5300", "5400", "5200.5"]
