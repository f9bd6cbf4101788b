"""A full disk, a server that fails, and receipts that are not as they should be."""

import os
import shutil

import pyarrow as pa
import pytest

from remit_ua.maintenance.verify import verify
from remit_ua.monitoring.status import status_of
from remit_ua.outbox.dialects.dialect import open_dialect
from remit_ua.outbox.standin import answer
from remit_ua.workspace.workspace import Workspace
from tests.support.crashes import KILLED
from tests.support.day import STATES, assert_all_is_well, assert_arrived_once
from tests.support.sshd import Sshd, cutting_proxy, keygen

WAITING = {"packed": 12, "rejected": 1, "duplicate": 1}
UNANSWERED = {"delivered": 12, "rejected": 1, "duplicate": 1}


def troubles(ran):
    """What a pass complained of, but for the day's one unusable file."""
    return [line for line in ran.err.splitlines() if "5.csv" not in line or "workspace cannot" in line]


def stand_in(office, incoming, receipts):
    answer(incoming, receipts, open_dialect(office.workspace.settings.format, office.root), None)


def assert_waits_for_room(command, ran, root):
    (sentence,) = troubles(ran)
    assert ran.status == 3
    assert any(cause in sentence for cause in ("No space left", "disk is full", "disk I/O error", "File too large"))
    assert command("run", "-w", root).status in (0, 1, 2)
    with Workspace(root) as workspace:
        assert_all_is_well(workspace, root / "regulator/incoming")


def test_a_full_disk_stops_the_pass_with_one_sentence_and_loses_nothing(command, day, small_disk, tmp_path):
    root, ballast = small_disk / "workspace", small_disk / "ballast"
    regulator = (day.root / "regulator").rename(tmp_path / "regulator")
    step = 50 if "KILLS" in os.environ else 250
    for room in range(0, 8192, step):
        shutil.copytree(day.root, root)
        (root / "regulator").symlink_to(shutil.copytree(regulator, tmp_path / f"regulator-{room}"))
        ballast.write_bytes(bytes(shutil.disk_usage(small_disk).free - room * 1024))
        ran = command("run", "-w", root)
        ballast.unlink()
        if not troubles(ran):
            break
        assert_waits_for_room(command, ran, root)
        shutil.rmtree(root)
    assert room >= 3 * step


@pytest.mark.parametrize("limit", [40_000, 400_000])
def test_so_does_a_limit_on_the_size_of_files(command, day, limit):
    assert_waits_for_room(command, command("run", "-w", day.root, file_limit=limit), day.root)


@pytest.fixture
def server(day, tmp_path):
    with Sshd(tmp_path / "server") as sshd:
        day.set(**{f"delivery__{key}": value for key, value in sshd.settings(attempts=1).items()})
        yield sshd


def assert_recovers(command, day, server):
    assert command("run", "-w", day.root).status in (0, 1, 2)
    assert_arrived_once(server.incoming)
    stand_in(day, server.incoming, server.receipts)
    assert command("run", "-w", day.root).status == 0
    assert_all_is_well(day.workspace, server.incoming)


def test_a_connection_cut_in_mid_upload_never_shows_half_a_report(command, day, server):
    cut_uploads = 0
    for after in (5000, 7000, 9000, 11_000):
        with cutting_proxy(server.port, after) as proxy:
            day.set(delivery__port=proxy.port)
            # Where packing is slow, the head start would meet the one cut, and the pass would then deliver everything.
            ran = command("run", "-w", day.root, head_start=False)
        (sentence,) = troubles(ran)
        assert (ran.status, proxy.cuts) == (3, 1)
        assert sentence.endswith("the connection was cut.")
        cut_uploads += any(server.incoming.glob(".*.part"))
        stored = {pa.input_stream(path).read() for path in (day.root / "ledger").glob("[ps]*/*/*")}
        assert all(path.read_bytes() in stored for path in server.incoming.glob("[!.]*"))
    assert cut_uploads
    day.set(delivery__port=server.port)
    assert_recovers(command, day, server)


def test_reports_wait_for_a_server_that_is_down_and_survive_kills_on_the_way_to_it(command, day, server):
    server.stop()
    ran = command("run", "-w", day.root)
    (sentence,) = troubles(ran)
    assert (ran.status, day.states()) == (3, WAITING)
    assert sentence.endswith("the server is down or refuses connections.")
    server.start()
    kills = [command("run", "-w", day.root, kill_at=point) for point in ("after write", "after rename") * 2]
    assert [(ran.status, ran.points[-1]) for ran in kills] == [(KILLED, "after write"), (KILLED, "after rename")] * 2
    assert_recovers(command, day, server)


def test_nothing_goes_to_a_server_whose_key_has_changed(command, day, server):
    server.change_host_key()
    ran = command("run", "-w", day.root)
    (sentence,) = troubles(ran)
    assert (ran.status, day.states(), os.listdir(server.incoming)) == (3, WAITING, [])
    assert sentence.startswith("The host key of 127.0.0.1 has changed")
    assert "Ключ хоста 127.0.0.1 змінився" in command("doctor", "-w", day.root, "--lang", "uk").out
    day.set(delivery__host_key=server.host_keys["ed25519"])
    assert f"@127.0.0.1:{server.incoming} and deleted" in command("doctor", "-w", day.root).out
    assert_recovers(command, day, server)


def test_a_wrong_password_of_either_key_is_named_and_never_shown(command, day, server):
    server.authorized.write_text(keygen(server.key, phrase="right phrase"))
    day.set(signing__password="hunter2", delivery__password="hunter2")
    for begins in ("The password of the key", "The SSH key"):
        ran = command("run", "-w", day.root)
        assert (ran.status, day.states()) == (3, WAITING)
        assert troubles(ran)[0].startswith(begins)
        assert "hunter2" not in ran.out + ran.err
        day.set(signing__password=(day.root / "keys/signer.password").read_text().strip())
    day.set(delivery__password="right phrase")
    assert_recovers(command, day, server)


def test_receipts_that_are_late_cut_short_repeated_or_for_an_unknown_file(any_day, tmp_path):
    office = any_day
    office.set(workspace__stand_in=False)

    def passed():
        office.run()
        assert not office.done.problems and verify(office.workspace).whole
        return office.states(), sorted({receipt.outcome for receipt in status_of(office.workspace).troubled_receipts})

    assert passed() == passed() == (UNANSWERED, [])
    stand_in(office, office.incoming, tmp_path / "late")
    late = {path.name: path.read_bytes() for path in (tmp_path / "late").iterdir()}
    for name, data in late.items():
        (office.receipts / name).write_bytes(data[:-9])
    (office.receipts / "other.xml").write_bytes(data.replace(b"_V1_", b"_V7_"))
    assert passed() == (UNANSWERED, ["unknown", "unreadable"])
    for prefix in ("", "again-"):
        for name, data in late.items():
            (office.receipts / f"{prefix}{name}").write_bytes(data)
        assert passed() == (STATES, ["unknown"])
    assert_all_is_well(office.workspace, office.incoming)
