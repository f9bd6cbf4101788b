"""`serve` and `worker` as real processes, with real Prefect and PostgreSQL servers."""

import json
import os
import signal
import socket
import sys
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import select

from remit_ua.ledger.tables import audit, files
from tests.support.deals import BUYER, series, trade
from tests.support.office import remit_ua_process, write_csv
from tests.support.service import Prefect, all_gone, get, running, until

pytestmark = [
    pytest.mark.slow,
    pytest.mark.xdist_group("prefect"),
    pytest.mark.skipif(sys.platform != "linux", reason="reads /proc"),
]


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

    arrive(office, "SECRET.csv", 1, trade("SECRET-DEAL"))
    with running(tmp_path / "second.log", *serve) as service:
        started = service.wait_for("started")
        prefect, pool = Prefect(f"{started['prefect']}/api"), started["pool"]
        assert started["mode"] == "rehearsal"
        assert until(lambda: get(f"{started['desk']}/healthz")).status_code == 200
        service.wait_for("working")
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
        assert service.end() == 0
    assert service.events("stopped") and len(service.events("done", step="deliver")) == 2
    assert not any(secret in service.log.read_text() for secret in ("SECRET", BUYER))


def group_of(pid):
    try:
        return os.getpgid(pid)
    except ProcessLookupError:
        return None


def test_two_workers_of_which_one_is_killed_in_mid_task(office, prefect, new_database, tmp_path):
    office.set(ledger__url=new_database(), format__max_bytes=20_000)
    deals = [f"T{file}-{row}" for file in range(24) for row in range(10)]

    def hand_in(numbers):
        for number in numbers:
            (office.workspace.inbox / f"sender{number % 4}").mkdir(exist_ok=True)
            arrive(office, f"sender{number % 4}/{number}.csv", 1, *map(trade, deals[10 * number : 10 * number + 10]))

    # This worker's signing program never answers, so the worker is caught with a package and its locks in hand.
    stuck = tmp_path / "stuck"
    hang = [sys.executable, "-c", "import os,sys,time; open(sys.argv[1],'w').write(str(os.getpid())); time.sleep(300)"]
    signing = {"method": "command", "command": json.dumps([*hang, str(stuck), "{input}"]), "timeout": 300}
    work = ("worker", "-w", office.root, "--pool", "shared")
    hand_in(range(4))
    with running(tmp_path / "doomed.log", *work, **{f"signing__{k}": v for k, v in signing.items()}) as doomed:
        signer = int(until(lambda: stuck.exists() and stuck.read_text()))
        with running(tmp_path / "survivor.log", *work) as survivor:
            survivor.wait_for("working")
            hand_in(range(4, 20))
            until(lambda: not any(office.workspace.inbox.rglob("*.csv")))
            until(lambda: len(workers_of(prefect.runs("shared", "COMPLETED"))) == 2)
            assert not office.reports()
            family = doomed.family() - {signer}
            doomed.process.kill()
            until(lambda: all_gone(family))
            os.kill(signer, signal.SIGKILL)
            hand_in(range(20, 24))
            until(lambda: office.states() == {"accepted": 240})
            assert survivor.end() == 0

    assert sorted(office.sent("uniqueTransactionIdentifier")) == sorted(deals)
    with office.workspace.ledger.reading() as tx:
        assert sorted(tx.sql.scalars(select(files.c.name))) == sorted(f"{number}.csv" for number in range(24))
        steps = select(audit.c.action, audit.c.subject).where(audit.c.action.in_(("pack", "sign", "deliver")))
        handled = tx.sql.execute(steps).all()
    assert len(handled) == len(set(handled)) == 3 * len(office.reports()) > 3
    assert remit_ua_process("verify", "-w", office.root).returncode == 0


def workers_of(runs):
    return {run["labels"]["prefect.worker.name"] for run in runs}


def test_after_an_outage_one_late_run_goes_and_old_runs_are_cleared(office, prefect, tmp_path):
    prefect.post("work_pools/", name="outage", type="remit-ua")
    flow = prefect.post("flows/", name="remit-ua-sweep")["id"]
    deployment = prefect.post("deployments/", name="outage", flow_id=flow, work_pool_name="outage")["id"]

    def run_of(hours_ago, state=None):
        details = {"scheduled_time": (datetime.now(UTC) - timedelta(hours=hours_ago)).isoformat()}
        made = prefect.post(
            f"deployments/{deployment}/create_flow_run", state={"type": "SCHEDULED", "state_details": details}
        )
        if state:
            prefect.post(f"flow_runs/{made['id']}/set_state", state={"type": state}, force=True)
        return made["id"]

    late = [run_of(hours) for hours in range(15, 0, -1)]
    old, recent, lost = run_of(24 * 4, "COMPLETED"), run_of(24, "COMPLETED"), run_of(5, "RUNNING")

    def states():
        found = prefect.post("flow_runs/filter", flow_runs={"id": {"any_": [*late, old, recent, lost]}})
        return {run["id"]: run["state_type"] for run in found}

    with running(tmp_path / "log", "serve", "-w", office.root, "--port", 0, "--pool", "outage") as service:
        until(lambda: states().get(late[-1]) == "COMPLETED")
        assert states() == {late[-1]: "COMPLETED", recent: "COMPLETED", lost: "CRASHED"}
        assert "prefect" not in service.wait_for("started")
        assert service.end(signal.SIGINT) == 0


def test_reports_leave_while_prefect_is_out_of_reach(office, tmp_path, monkeypatch):
    impatient = "from remit_ua.flows import service; service._SILENCE_SECONDS = 0; import remit_ua.__main__"
    arrive(office, "urgent.csv", 6, *series(1))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}/api")
        with running(tmp_path / "log", "serve", "-w", office.root, "--port", 0, program=("-c", impatient)) as service:
            until(lambda: office.states() == {"accepted": 1})
            assert "remit_ua_prefect_up 0" in get(service.wait_for("started")["metrics"]).text
            assert service.events("without-prefect") and service.end() == 0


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
