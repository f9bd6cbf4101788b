"""A workspace knows its database and its mode, and notices when the database has gone back in time."""

import shutil
import sqlite3
import subprocess
import tarfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest
from sqlalchemy import event

from remit_ua.ledger import database
from remit_ua.ledger.faults import storage_faults
from remit_ua.ledger.mark import MARK_FILE
from remit_ua.maintenance.verify import verify
from remit_ua.outbox.signing.testkey import make_test_key
from remit_ua.schemas.errors import OutOfStorage
from remit_ua.workspace.workspace import Workspace
from tests.support.day import UTI
from tests.support.deals import BUYER, trade
from tests.support.keep_format import FORMATS
from tests.support.needs import program
from tests.support.office import remit_ua
from tests.support.postgres import BINARIES


@pytest.mark.parametrize("made_by", ["this release", "an earlier release"])
def test_without_its_url_a_workspace_does_nothing_and_says_so(office, hook, new_database, monkeypatch, made_by):
    url, file = new_database(), office.file(1, trade("A"))
    office.set(ledger__url=url)
    office.run(file)
    if made_by == "an earlier release":
        (office.root / MARK_FILE).unlink()
    monkeypatch.delenv("REMIT_UA_LEDGER__URL")

    backup = office.root.parent / "backup.zip"
    for command, status in ((["run", file], 2), (["status"], 2), (["verify"], 1), (["backup", backup], 2)):
        done = remit_ua(*command, "-w", office.root)
        assert (done.returncode, "restore into a new folder" in done.stdout + done.stderr) == (status, True)
    assert (office.sent(UTI), backup.exists()) == (["A"], False)
    (message,) = hook.messages
    assert "records are in another database" in message and "remit@" not in message

    office.set(ledger__url=url)
    office.hand_in(1, trade("A"), trade("B"))
    assert (office.sent(UTI), (office.root / MARK_FILE).exists()) == (["A", "B"], True)


def test_another_database_is_refused_whether_empty_or_in_use(any_office, new_workspace, new_database, monkeypatch):
    office, file = any_office, any_office.file(1, trade("A"))
    office.run(file)
    empty, in_use = new_database(), new_database()
    monkeypatch.setenv("REMIT_UA_LEDGER__URL", in_use)
    other = shutil.copytree(new_workspace, office.root.parent / "other")
    assert remit_ua("run", office.file(1, trade("THEIRS")), "-w", other).returncode == 0
    for url in (empty, in_use):
        monkeypatch.setenv("REMIT_UA_LEDGER__URL", url)
        assert remit_ua("run", file, "-w", office.root).returncode == 2
    assert office.sent(UTI) == ["A"]


def test_a_used_rehearsal_cannot_become_production_nor_can_its_backup(office, monkeypatch, tmp_path):
    office.hand_in(1, trade("A"))
    assert remit_ua("backup", tmp_path / "backup.zip", "-w", office.root).returncode == 0
    monkeypatch.setenv("REMIT_UA_WORKSPACE__MODE", "production")
    monkeypatch.setenv("REMIT_UA_WORKSPACE__CODE", BUYER)
    run = ["run", office.file(1, trade("B")), "-w", office.root]
    refusals = [remit_ua(*run), remit_ua("restore", tmp_path / "backup.zip", tmp_path / "new")]
    (office.root / MARK_FILE).unlink()
    for done in [*refusals, remit_ua(*run)]:
        assert (done.returncode, "cannot become production" in done.stderr) == (2, True)
    assert office.sent(UTI) == ["A"]


def test_an_unused_rehearsal_may_become_production_and_then_stays_so(office, monkeypatch):
    assert remit_ua("run", "-w", office.root).returncode == 0
    office.set(workspace__mode="production", workspace__code=BUYER)
    assert office.run(office.file(1, trade())).counts()["valid"] == 1
    monkeypatch.delenv("REMIT_UA_WORKSPACE__MODE")
    assert "cannot rehearse" in remit_ua("run", "-w", office.root).stderr
    assert office.reports() == []


def test_a_rehearsal_of_an_earlier_release_is_known_by_its_signatures(tmp_path, monkeypatch):
    with tarfile.open(FORMATS / "0003.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    make_test_key(tmp_path / "workspace/keys")
    monkeypatch.setenv("REMIT_UA_WORKSPACE__MODE", "production")
    monkeypatch.setenv("REMIT_UA_WORKSPACE__CODE", BUYER)
    assert "cannot become production" in remit_ua("status", "-w", tmp_path / "workspace").stderr


def dump_of(office):
    """Copy the database with its own tools. Returns a function that puts the copy back."""
    ledger, copy = office.workspace.ledger, office.root.parent / "dump"
    if ledger.is_sqlite:

        def transfer(source, target):
            with closing(sqlite3.connect(source)) as one, closing(sqlite3.connect(target)) as other:
                one.backup(other)

        transfer(ledger.folder / "ledger.sqlite", copy)
        return lambda: transfer(copy, ledger.folder / "ledger.sqlite")
    url = office.workspace.settings.ledger.url.get_secret_value()
    subprocess.run([program("pg_dump", *BINARIES), "-Fc", "-f", copy, url], check=True)
    return lambda: subprocess.run([program("pg_restore", *BINARIES), "--clean", "-d", url, copy], check=True)


@pytest.mark.parametrize("before", [["A"], []])
def test_an_older_dump_holds_sending_until_a_person_resumes(any_office, hook, before):
    office = any_office
    office.states()
    for deal in before:
        office.hand_in(1, trade(deal))
    put_back = dump_of(office)
    lost = office.file(1, trade("LOST"))
    office.run(lost)
    put_back()

    assert remit_ua("status", "--check", "-w", office.root).returncode == 1
    assert "it is an older copy" in verify(office.workspace).faults[0].text.en
    for files in ([office.file(1, trade("NEW"))], [lost], []):
        assert remit_ua("run", *files, "-w", office.root).returncode == 3
    remit_ua("alerts", "-w", office.root)
    assert "Sending on hold" in hook.messages[-1]
    assert "older than the workspace's mark" in remit_ua("resume", "-w", office.root).stdout
    assert office.sent(UTI) == [*before, "LOST"]

    assert remit_ua("resume", "--reason", "all is handed in again", "-w", office.root).returncode == 0
    office.set()
    office.run()
    assert office.sent(UTI) == [*before, "LOST", "NEW"]
    assert (office.states(), verify(office.workspace).faults) == ({"accepted": len(before) + 2}, [])
    assert remit_ua("status", "--check", "-w", office.root).returncode == 0


@pytest.mark.parametrize("way", ["an old copy of the folder", "restore"])
def test_a_name_is_not_used_twice_though_the_receiver_shows_no_trace_of_it(office, tmp_path, way):
    office.hand_in(1, trade("A"))
    office.workspace.ledger.close()
    shutil.copytree(office.root / "ledger", tmp_path / "old")
    remit_ua("backup", tmp_path / "backup.zip", "-w", office.root)
    office.hand_in(1, trade("B"))
    office.workspace.ledger.close()
    gone = [report.name for report in office.reports()]
    for path in (*office.incoming.iterdir(), *office.receipts.iterdir()):
        path.unlink()
    shutil.rmtree(office.root / "ledger")
    if way == "restore":
        assert remit_ua("restore", tmp_path / "backup.zip", office.root).returncode == 3
    else:
        shutil.copytree(tmp_path / "old", office.root / "ledger")

    assert remit_ua("run", office.file(1, trade("C")), "-w", office.root).returncode == 3
    assert "1 of them cannot be found" in remit_ua("resume", "--reason", "asked NEURC", "-w", office.root).stdout
    remit_ua("run", "-w", office.root)
    assert office.sent(UTI) == ["C"]
    assert office.reports()[0].name not in gone


def test_a_lock_outlives_the_servers_limit_on_idle_transactions(office, new_database):
    url = new_database()
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"ALTER DATABASE {url.rpartition('/')[2]} SET idle_in_transaction_session_timeout = 100")
    office.set(ledger__url=url)
    with office.workspace.ledger.lock("deliver 1"), Workspace(office.root) as other:
        time.sleep(0.4)
        with other.ledger.lock("deliver 1", wait=False) as got_it_too:
            assert not got_it_too


def test_a_lock_whose_connection_is_cut_fails_its_step(office, new_database):
    office.set(ledger__url=(url := new_database()))
    with (
        pytest.raises(OutOfStorage),
        storage_faults(),
        office.workspace.ledger.lock("deliver 1"),
        psycopg.connect(url) as admin,
    ):
        own = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"
        admin.execute(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_locks WHERE locktype = 'advisory' AND {own}")


@pytest.mark.parametrize(
    ("version", "affected"),
    [("3.40.1", True), ("3.44.6", False), ("3.45.0", True), ("3.50.7", False), ("3.51.2", True), ("3.51.3", False)],
)
def test_doctor_names_an_sqlite_that_has_the_wal_reset_bug(office, monkeypatch, version, affected):
    monkeypatch.setattr(sqlite3, "sqlite_version", version)
    monkeypatch.setattr(sqlite3, "sqlite_version_info", tuple(map(int, version.split("."))))
    assert (f"SQLite {version} has the WAL-reset bug" in remit_ua("doctor", "-w", office.root).stdout) == affected


def test_with_that_bug_no_writer_begins_until_the_last_ones_commit_has_returned(office, monkeypatch):
    monkeypatch.setattr(database, "sqlite_with_wal_reset_bug", lambda: "3.40.1")
    ledger, steps = office.workspace.ledger, []
    event.listen(ledger.engine, "begin", lambda _: steps.append("begin"))
    event.listen(ledger.engine, "checkin", lambda *_: (time.sleep(0.01), steps.append("end")))

    def write(_):
        with ledger.writing():
            pass

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(8)))
    assert steps == ["begin", "end"] * 8


def test_the_banner_says_where_reports_really_go(office, tmp_path):
    def banner():
        return remit_ua("status", "-w", office.root).stdout.splitlines()[0]

    assert banner().endswith("nothing goes to NEURC. Reports go to its own folder regulator/incoming.")
    office.set(delivery__folder=tmp_path / "share")
    assert banner() == f"This workspace is a rehearsal, but its reports really go to the folder {tmp_path / 'share'}."
    office.set(workspace__mode="production", workspace__code=BUYER)
    assert banner() == f"Production: reports go to the folder {tmp_path / 'share'}."
