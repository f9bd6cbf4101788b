"""Faults that stop the ledger itself still reach a person, and the heartbeat beats only while all is well."""

import shutil
import subprocess
import sys
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.support.day import UTI
from tests.support.deals import trade
from tests.support.hooks import SECRET, serving
from tests.support.jobs import arrive, job
from tests.support.needs import program
from tests.support.office import Office, remit_ua
from tests.support.postgres import free_port


@pytest.fixture
def pings(office):
    class Monitor(BaseHTTPRequestHandler):
        def do_GET(self):
            heard.append(self.path)
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    heard = []
    with serving(ThreadingHTTPServer(("127.0.0.1", 0), Monitor)) as server:
        office.set(alerts__heartbeat_url=f"http://127.0.0.1:{server.server_port}/{SECRET}")
        yield heard


@pytest.mark.parametrize("typo", ["[inbox]\nsetle_seconds = 1", "[inbox\n", "deadline_hour = 1"])
def test_a_typo_in_the_settings_is_told_once_through_the_channel_that_they_name(office, hook, monkeypatch, typo):
    monkeypatch.delenv("REMIT_UA_ALERTS__URLS")
    (office.root / "channels.txt").write_text(hook.url)
    settings = office.root / "remit.toml"
    right = settings.read_text() + '[alerts]\nurls_file = "channels.txt"\n'
    for episode, deal in enumerate("AB", 1):
        arrive(office, f"{deal}.csv", 1, trade(deal))
        settings.write_text(right + typo)
        assert [job(office), job(office), job(office, "receipts")] == [["SettingsError"]] * 3
        assert remit_ua("run", "-w", office.root).returncode == 2
        assert len(hook.messages) == episode
        settings.write_text(right)
        assert job(office) == []
    assert hook.messages[0].startswith("remit-ua ECRB-UA-20230601-999 (rehearsal): Reporting has stopped\nThe settings")
    assert office.sent(UTI) == ["A", "B"]


def test_a_database_that_is_down_is_told_as_soon_as_the_channel_listens(office, hook, pings, new_database):
    url = new_database()
    office.set(ledger__url=url)
    office.hand_in(1, trade("A"))
    arrive(office, "b.csv", 1, trade("B"))
    office.set(ledger__url=f"postgresql://remit:{SECRET}@127.0.0.1:{free_port()}/ledger")
    hook.down = True
    assert job(office) == ["OutOfStorage"]
    hook.down = False
    assert [remit_ua(command, "-w", office.root).returncode for command in ("run", "alerts")] == [3, 3]
    (message,) = hook.messages
    assert "the database is out of reach" in message and SECRET not in message
    assert pings == []
    office.set(ledger__url=url)
    assert (job(office), office.sent(UTI), pings) == ([], ["A", "B"], [f"/{SECRET}"])


def test_a_full_disk_is_told_once(office, hook, small_disk, monkeypatch):
    with ExitStack() as stack:
        office = Office(shutil.copytree(office.root, small_disk / "workspace"), monkeypatch, stack)
        arrive(office, "a.csv", 1, trade("A"))
        (ballast := small_disk / "ballast").write_bytes(bytes(shutil.disk_usage(small_disk).free))
        assert [job(office), job(office)] == [["OutOfStorage"]] * 2
        (message,) = hook.messages
        assert "The disk is full" in message
        ballast.unlink()
        assert (job(office), office.sent(UTI)) == ([], ["A"])


def test_the_heartbeat_follows_each_good_pass_and_its_failure_stops_nothing(office, pings, logged):
    assert (job(office), remit_ua("run", "-w", office.root).returncode, len(pings)) == ([], 0, 2)
    office.incoming.rmdir()
    arrive(office, "a.csv", 1, trade("A"))
    assert (job(office), len(pings)) == (["DeliveryError"], 2)
    office.incoming.mkdir()
    office.set(alerts__heartbeat_url=f"http://127.0.0.1:{free_port()}/{SECRET}")
    assert (job(office), office.sent(UTI)) == ([], ["A"])
    assert logged()[-1]["job"] == "heartbeat" and SECRET not in str(logged())


def with_clock(shift, *arguments):
    command = [program("faketime"), "-f", shift, sys.executable, "-m", "remit_ua", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)


@pytest.mark.slow
def test_a_clock_that_disagrees_with_the_database_server_stamps_nothing(office, hook, new_database):
    office.set(ledger__url=new_database())
    arrive(office, "a.csv", 1, trade("A"))
    done = with_clock("+1d", "run", "-w", office.root)
    assert (done.returncode, "min ahead of the database server" in done.stderr) == (3, True)
    assert (office.states(), office.reports()) == ({}, [])
    assert "ahead of the database server" in hook.messages[0]
    assert (job(office), office.sent(UTI)) == ([], ["A"])


@pytest.mark.slow
def test_times_from_the_future_stop_passes_until_a_person_vouches_for_the_clock(office, hook):
    assert with_clock("+1d", "run", office.file(1, trade("A")), "-w", office.root).returncode == 0
    arrive(office, "b.csv", 1, trade("B"))
    assert (job(office), remit_ua("run", "-w", office.root).returncode) == (["WrongClock"], 3)
    assert "behind the ledger's latest entry" in hook.messages[0]
    assert (remit_ua("status", "--check", "-w", office.root).returncode, office.sent(UTI)) == (1, ["A"])
    assert remit_ua("resume", "--reason", "NTP is back", "-w", office.root).returncode == 0
    assert (job(office), office.sent(UTI)) == ([], ["A", "B"])
