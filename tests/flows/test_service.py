"""`serve` and `worker` as real processes, with real Prefect and PostgreSQL servers."""

import os
import signal
import socket
import sys
from datetime import UTC, datetime, timedelta

import pytest

from remit_ua.pipeline.ingest import Submission, take_file
from tests.support.day import UTI
from tests.support.deals import BUYER, series, trade
from tests.support.jobs import aged
from tests.support.office import remit_ua, remit_ua_process, write_csv
from tests.support.service import Prefect, all_gone, get, running, until

pytestmark = [
    pytest.mark.slow,
    pytest.mark.xdist_group("prefect"),
    pytest.mark.skipif(sys.platform != "linux", reason="reads /proc"),
]
IMPATIENT = ("-c", "from remit_ua.flows import service; service._SILENCE_SECONDS = 0; import remit_ua.__main__")


@pytest.fixture(autouse=True)
def _brisk(office):
    office.set(inbox__settle_seconds=0, service__pass_seconds=3, service__receipts_seconds=6)


def arrive(office, name, annex, *rows):
    write_csv(office.root / "draft", annex, rows).rename(office.workspace.inbox / name)


def test_the_whole_service_on_one_machine(office, tmp_path):
    serve = ("serve", "-w", office.root, "--port", 0)
    with running(tmp_path / "first.log", *serve) as first:
        first.wait_for("part-started", part="prefect")
        second = remit_ua_process(*serve)
        assert (second.returncode, second.stdout) == (2, "") and "already" in second.stderr
        assert first.end(signal.SIGKILL) == -signal.SIGKILL

    with running(tmp_path / "second.log", *serve) as service:
        started = service.wait_for("started")
        prefect, pool = Prefect(f"{started['prefect']}/api"), started["pool"]
        assert started["mode"] == "rehearsal"
        assert until(lambda: get(f"{started['desk']}/healthz")).status_code == 200
        service.wait_for("working")
        # Looks that find nothing leave no history, and yet count.
        until(lambda: 'last_success_age_seconds{job_name="pass"}' in get(started["metrics"]).text)
        assert not prefect.runs(pool, "PENDING", "RUNNING", "COMPLETED", "FAILED")
        arrive(office, "SECRET.csv", 1, trade("SECRET-DEAL"))
        until(lambda: office.states() == {"accepted": 1} and prefect.runs(pool, "COMPLETED"))
        jobs = sorted(flow["name"].removeprefix("remit-ua-") for flow in prefect.post("flows/filter"))
        assert jobs == ["deadlines", "pass", "quality", "receipts", "sweep"]

        # A worker that dies is replaced, and leaves nothing behind.
        worker = service.wait_for("part-started", part="worker")["process"]
        its_own = {pid for pid in service.family() if group_of(pid) == worker}
        os.kill(worker, signal.SIGKILL)
        until(lambda: all_gone(its_own))
        arrive(office, "urgent.csv", 6, *series(1, 2))
        until(lambda: office.states() == {"accepted": 3})
        metrics = get(started["metrics"]).text
        assert 'remit_ua_records{state="accepted"} 3' in metrics
        assert 'remit_ua_restarts_total{part="worker"} 1' in metrics
        assert "remit_ua_prefect_up 1" in metrics
        assert any(started["desk"] in artifact["data"] for artifact in prefect.post("artifacts/filter"))
        assert service.end() == 0
    assert service.events("stopped") and len(service.events("done", step="deliver")) == 2
    assert not any(secret in service.log.read_text() for secret in ("SECRET", BUYER))


def group_of(pid):
    try:
        return os.getpgid(pid)
    except ProcessLookupError:
        return None


def test_a_pool_of_the_first_release_is_taken_over_and_a_pause_holds(
    office, prefect, new_database, tmp_path, monkeypatch
):
    office.set(ledger__url=new_database())
    prefect.post("work_pools/", name="former", type="remit-ua")
    flow = prefect.post("flows/", name="remit-ua-pass")["id"]
    made = prefect.post(
        "deployments/", name="former", flow_id=flow, work_pool_name="former", schedules=[{"schedule": {"interval": 20}}]
    )
    deployment = f"deployments/{made['id']}"
    prefect.post(f"{deployment}/create_flow_run", state={"type": "SCHEDULED"})
    prefect.send("POST", f"{deployment}/pause_deployment")
    arrive(office, "a.csv", 1, trade("A"))

    def runs():
        return prefect.post("flow_runs/filter", deployments={"id": {"any_": [made["id"]]}})

    work = ("worker", "-w", office.root, "--pool", "former")
    with running(tmp_path / "first.log", *work) as worker:
        worker.wait_for("working")
        assert prefect.get("work_pools/former")["type"] == "process"
        prefect.send("PATCH", deployment, {"description": "Paused for the audit."})
        assert worker.end() == 0
    assert worker.events("late-runs-dropped") and worker.events("paused", job="pass")

    # Prefect is down, and cannot be asked. The other jobs go on, which shows that the pass had its chance.
    with monkeypatch.context() as down, socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        down.setenv("PREFECT_API_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}/api")
        take_file(
            office.workspace, office.file(1, trade(f52="BLL")), office.workspace.read_options(), Submission("desk")
        )
        with running(tmp_path / "down.log", *work, program=IMPATIENT) as worker:
            worker.wait_for("done", job="deadlines")
            assert worker.end() == 0
    assert not worker.events("without-prefect", job="pass")

    with running(tmp_path / "last.log", *work) as worker:
        worker.wait_for("working")
        now = prefect.get(deployment)
        assert (now["paused"], now["description"], now["schedules"]) == (True, "Paused for the audit.", [])
        assert (runs(), office.reports()) == ([], [])
        prefect.send("POST", f"{deployment}/resume_deployment")
        until(lambda: office.reports() and any(run["state_type"] == "COMPLETED" for run in runs()))
        assert worker.end(signal.SIGINT) == 0
    assert office.sent(UTI) == ["A"]


def test_reports_leave_while_prefect_is_out_of_reach(office, tmp_path, monkeypatch):
    arrive(office, "urgent.csv", 6, *series(1))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}/api")
        with running(tmp_path / "log", "serve", "-w", office.root, "--port", 0, program=IMPATIENT) as service:
            until(lambda: office.states() == {"accepted": 1})
            assert "remit_ua_prefect_up 0" in get(service.wait_for("started")["metrics"]).text
            assert service.events("without-prefect") and service.end() == 0


def test_runs_that_no_worker_takes_are_done_and_told_and_so_is_a_paused_pool(office, prefect, hook, tmp_path):
    def told(words):
        return sum(words in message for message in hook.messages)

    def needs_a_person():
        return remit_ua("status", "--check", "-w", office.root).returncode == 1

    # The service starts no worker for a pool of this type, and nobody else does.
    prefect.post("work_pools/", name="unmanned", type="docker")
    office.set(service__deadlines_seconds=2)
    brisk = ("-c", "from remit_ua.flows import service; service._SILENCE_SECONDS = 15; import remit_ua.__main__")
    serve = ("serve", "-w", office.root, "--port", 0, "--pool", "unmanned")
    arrive(office, "a.csv", 1, trade("A"))
    with running(tmp_path / "log", *serve, program=brisk) as service:
        until(lambda: office.states() == {"accepted": 1} and prefect.runs("unmanned", "SCHEDULED"))
        assert "remit_ua_prefect_up 1" in get(service.wait_for("started")["metrics"]).text
        aged(office.root / "service/pass.waiting", 4 * 60)
        until(lambda: told("Prefect's runs do not start"))
        assert needs_a_person()

        prefect.send("PATCH", "work_pools/unmanned", {"is_paused": True})
        until(lambda: told("Sending is paused in Prefect"))
        arrive(office, "b.csv", 1, trade("B"))
        take_file(
            office.workspace, office.file(1, trade(f52="BLL")), office.workspace.read_options(), Submission("desk")
        )
        until(lambda: told("rejected by our checks"))
        assert office.sent(UTI) == ["A"]

        prefect.send("PATCH", "work_pools/unmanned", {"is_paused": False})
        until(lambda: office.sent(UTI) == ["A", "B"])
        assert service.end() == 0
    assert told("Sending is paused") == 1 and not list((office.root / "service").glob("*.waiting"))


def test_the_service_skips_the_runs_of_our_schedules_and_leaves_a_person_s(office, prefect, tmp_path):
    prefect.post("work_pools/", name="timed", type="docker")
    flow = prefect.post("flows/", name="remit-ua-pass")["id"]
    schedules = [{"slug": slug, "schedule": {"interval": 30}} for slug in ("unless-served", "mine")]
    made = prefect.post("deployments/", name="timed", flow_id=flow, work_pool_name="timed", schedules=schedules)
    prefect.post(f"deployments/{made['id']}/schedule", min_runs=2, max_runs=2)

    def next_runs():
        soon = {"expected_start_time": {"before_": (datetime.now(UTC) + timedelta(seconds=45)).isoformat()}}
        runs = prefect.post("flow_runs/filter", deployments={"id": {"any_": [made["id"]]}}, flow_runs=soon)
        return {run["created_by"]["display_value"] for run in runs}

    assert next_runs() == {"unless-served", "mine"}
    with running(tmp_path / "log", "serve", "-w", office.root, "--port", 0, "--pool", "timed") as service:
        until(lambda: next_runs() == {"mine"})
        assert service.end() == 0
    assert all(schedule["active"] for schedule in prefect.get(f"deployments/{made['id']}")["schedules"])
    prefect.send("DELETE", f"deployments/{made['id']}")


def test_what_keeps_the_service_from_starting_is_one_sentence(office):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for arguments, words in (
            (("serve", "--port", port), f"Cannot listen on 127.0.0.1:{port}"),
            (("serve", "--pool", "a/b"), "pool's name"),
            (("worker",), "needs PREFECT_API_URL and a PostgreSQL"),
        ):
            refused = remit_ua_process(*arguments, "-w", office.root)
            assert (refused.returncode, refused.stdout, len(refused.stderr.splitlines())) == (2, "", 1)
            assert words in refused.stderr
