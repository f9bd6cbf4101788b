"""The pass that the service repeats: which file goes first, and what a fault stops."""

import errno
import json
import logging
import shutil
import socket
import subprocess
import sys
from itertools import count
from types import SimpleNamespace

import pytest

from remit_ua.pipeline import inbox, scheduled_pass
from remit_ua.pipeline.ingest import Submission, take_file
from remit_ua.pipeline.scheduled_pass import BACKLOG
from remit_ua.schemas.errors import InputError
from tests.support.deals import example, flow, series, trade
from tests.support.jobs import aged, arrive, job
from tests.support.needs import SAMPLES
from tests.support.sshd import Sshd


def test_a_pass_leaves_a_fresh_file_and_gets_past_a_bad_one(office):
    (office.workspace.inbox / "bad.xml").write_text("<broken")
    aged(office.workspace.inbox / "bad.xml", 90)
    arrive(office, "good.csv", 1, trade("T1"))
    office.set(inbox__settle_seconds=50)
    fresh = arrive(office, "fresh.csv", 1, trade("T2"), age=0)
    assert job(office) == []
    assert office.states() == {"delivered": 1}
    assert list(office.workspace.inbox.iterdir()) == [fresh]
    assert job(office, "receipts") == []
    assert office.states() == {"accepted": 1}


def test_what_was_taken_elsewhere_goes_with_the_next_pass(office):
    take_file(office.workspace, office.file(1, trade()), office.workspace.read_options(), Submission("desk"))
    assert (job(office), office.states()) == ([], {"delivered": 1})


def taken(office):
    return [path.name[7:] for path in sorted((office.root / "processed").iterdir())]


def test_only_an_urgent_report_passes_a_large_file_and_a_busy_annex(any_office):
    office = any_office
    office.set(service__large_file_mb=0.01)
    (office.workspace.inbox / "other").mkdir()
    arrive(office, "large.csv", 7, *(flow(n, f1=f"DOC{n}") for n in range(200)), age=90)
    arrive(office, "correction.csv", 7, flow(5, f1="DOC1", f2="2"), age=80)
    arrive(office, "other/deal.csv", 1, trade(), age=70)
    arrive(office, "urgent.csv", 9, example(9, "unavailability", "kind"))
    ledger = office.workspace.ledger
    with ledger.lock(f"large {socket.gethostname()}"), ledger.lock("send 1"), ledger.lock("pack 1"):
        assert job(office) == []
    assert (taken(office), office.states()) == (["urgent.csv", "deal.csv"], {"ready": 1, "delivered": 1})
    with ledger.lock("folder '.'"):
        assert (job(office), len(taken(office)), office.states()) == ([], 2, {"delivered": 2})
    while len(taken(office)) < 4:
        assert job(office) == []
    assert taken(office)[2:] == ["large.csv", "correction.csv"]


def test_urgent_files_are_found_in_a_backlog_and_sent_before_it_is_taken(office, logged):
    backlog = [arrive(office, f"{n}.csv", 1, trade(f"T{n}"), age=200 - n).name for n in range(BACKLOG)]
    arrive(office, "outage.csv", 7, example(7, "unavailability"), age=60)
    aged(shutil.copy(SAMPLES / "transparency-outage.xml", office.workspace.inbox), 50)
    while any(office.workspace.inbox.iterdir()):
        assert job(office) == []
    assert taken(office) == ["outage.csv", "transparency-outage.xml", *backlog]
    assert [line["step"] for line in logged()][:9] == ["take"] * 2 + ["pack", "sign", "deliver"] * 2 + ["take"]


def test_reports_leave_while_a_crowded_inbox_is_being_taken_and_folders_take_turns(office, monkeypatch, logged):
    clock = count(step=0.8)  # Time for two files in a round.
    monkeypatch.setattr(scheduled_pass, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    office.set(service__pass_seconds=3600)
    for number, folder in enumerate("aaab"):
        (office.workspace.inbox / folder).mkdir(exist_ok=True)
        arrive(office, f"{folder}/{number}.csv", 1, trade(f"T{number}"), age=200 - number)
    assert job(office) == []
    assert [line["step"] for line in logged()] == ["take", "take", "pack", "sign", "deliver"] * 2
    assert office.sent("uniqueTransactionIdentifier") == ["T0", "T3", "T1", "T2"]


def test_no_file_follows_one_for_which_the_disk_had_no_room(office, monkeypatch):
    def take(workspace, path, *more, **named):
        if path.name == "original.csv":
            raise OSError(errno.ENOSPC, "No space left on device")
        return take_file(workspace, path, *more, **named)

    monkeypatch.setattr(inbox, "take_file", take)
    arrive(office, "original.csv", 7, flow(1), age=90)
    arrive(office, "correction.csv", 7, flow(2))
    assert (job(office), office.states()) == (["OutOfStorage"], {})


@pytest.mark.slow
def test_a_file_that_kills_its_process_stops_blocking_the_rest(office):
    arrive(office, "poison.csv", 1, trade("P"), age=90)
    arrive(office, "good.csv", 1, trade("G"))
    script = """if True:
        import os, sys
        from pathlib import Path
        from remit_ua.pipeline import inbox
        from remit_ua.flows.jobs import do_job
        take = inbox.take_file
        inbox.take_file = lambda w, path, *a, **k: os._exit(9) if "poison" in path.name else take(w, path, *a, **k)
        do_job(Path(sys.argv[1]), "pass")
    """
    seen = []
    for _ in range(3):
        assert subprocess.run([sys.executable, "-c", script, office.root], check=False).returncode == 9
        seen.append(office.states())
    assert seen == [{}, {}, {"delivered": 1}]
    assert (job(office), job(office), office.states()) == ([], [], {"delivered": 2})


@pytest.mark.parametrize("error", [KeyError("SECRET"), InputError("SECRET", "SECRET"), OSError(13, "Shut", "SECRET")])
def test_a_fault_stops_one_step_and_is_logged_without_its_text(office, monkeypatch, logged, error):
    def take(workspace, path, *more, **named):
        if "SECRET" in path.name:
            raise error
        return take_file(workspace, path, *more, **named)

    monkeypatch.setattr(inbox, "take_file", take)
    arrive(office, "SECRET.csv", 1, trade("T1"), age=90)
    arrive(office, "good.csv", 1, trade("T2"))
    assert (len(job(office)), office.states()) == (1, {"delivered": 1})
    logging.getLogger("some.library").warning("price %s", "SECRET", exc_info=error)
    events = [(line["event"], line.get("step")) for line in logged()]
    assert events == [
        ("failed", "take"),
        *(("done", s) for s in ("take", "pack", "sign", "deliver")),
        ("library", None),
    ]
    assert "SECRET" not in json.dumps(logged())
    assert not (office.root / "service/pass.ok").exists()


@pytest.mark.slow
def test_a_server_that_refuses_us_is_left_alone_for_a_while(office, tmp_path):
    arrive(office, "deal.csv", 1, trade())
    arrive(office, "nomination.csv", 6, *series(1))
    with Sshd(tmp_path / "sshd") as sshd:
        office.set(**{f"delivery__{key}": value for key, value in sshd.settings().items()})
        sshd.change_host_key()
        assert (job(office), office.states()) == (["Refused"], {"packed": 2})
        office.set(delivery__host_key=sshd.settings()["host_key"])
        assert (job(office), office.states()) == (["Resting"], {"packed": 2})
        aged(office.root / "service/deliver.refused", 301)
        assert (job(office), office.states()) == ([], {"delivered": 2})
