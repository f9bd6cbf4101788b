"""`run` as a Prefect flow."""

import json
import socket
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.day import UTI
from tests.support.deals import BUYER, series, trade
from tests.support.office import remit_ua_process
from tests.support.service import running
from tests.support.sshd import Sshd, cutting_proxy

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("prefect")]


def run(office, *arguments):
    done = remit_ua_process("run", "-w", office.root, "--json", *arguments)
    return done, json.loads(done.stdout)


def names(tasks):
    return [task["name"].rsplit("-", 1)[0] for task in tasks]


def deliver_by(office, settings):
    office.set(**{f"delivery__{key}": value for key, value in settings.items()})


def test_a_temporary_server_keeps_the_history_in_the_workspace_and_prints_nothing(office):
    done, result = run(office, "--prefect", office.file(1, trade("SECRET-DEAL")))
    assert (done.returncode, done.stderr, result["accepted"]) == (0, "", 1)
    with closing(sqlite3.connect(office.root / "prefect/prefect.db")) as history:
        assert history.execute("SELECT state_name FROM flow_run").fetchall() == [("Completed",)]
        tasks = history.execute("SELECT name FROM task_run ORDER BY start_time").fetchall()
        everything = "\n".join(history.iterdump())
    steps = ["ingest-file", "pack-reports", "sign-reports", "deliver-reports", "answer-as-stand-in", "collect-receipts"]
    assert names({"name": name} for (name,) in tasks) == steps
    assert not any(secret in everything for secret in ("SECRET-DEAL", BUYER, "file1.csv"))
    assert not (office.root / "prefect/storage").exists()


def test_a_cut_delivery_is_retried_by_prefect(office, prefect, tmp_path):
    with Sshd(tmp_path / "sshd") as sshd, cutting_proxy(sshd.port, after=12_000) as proxy:
        deliver_by(office, sshd.settings(port=proxy.port, attempts=1))
        # The first report is through before the cut, and must still be named.
        done, result = run(office, office.file(6, *series(1)), office.file(1, *(trade(f"T{n}") for n in range(30))))
    assert (done.returncode, done.stderr, proxy.cuts) == (0, "", 1)
    assert len(result["delivered"]) == 2
    assert sorted(result["delivered"]) == sorted(path.name for path in sshd.incoming.glob("*.xml"))
    flow = prefect.last_run("remit-ua-run")
    tasks = prefect.tasks(flow, "collect")
    assert flow["state_type"] == "COMPLETED"
    assert {name: task["run_count"] for name, task in zip(names(tasks), tasks, strict=True)}["deliver-reports"] == 2


def test_a_refusal_is_not_retried_and_fails_the_flow_without_its_text(office, prefect, tmp_path):
    with Sshd(tmp_path / "sshd") as sshd:
        deliver_by(office, sshd.settings())
        sshd.change_host_key()
        done, result = run(office, office.file(1, trade()))
    assert (done.returncode, done.stderr.splitlines()) == (3, result["problems"])
    assert office.states() == {"packed": 1}
    flow = prefect.last_run("remit-ua-run")
    tasks = prefect.tasks(flow, "collect")
    assert (flow["state_type"], flow["state"]["message"]) == ("FAILED", "Refused. See `remit-ua status`.")
    assert [(task["state_type"], task["run_count"]) for task in tasks if "deliver" in task["name"]] == [("FAILED", 1)]
    logs = prefect.post("logs/filter", logs={"flow_run_id": {"any_": [flow["id"]]}})
    assert "SHA256" in done.stderr and logs
    assert "SHA256" not in json.dumps([flow, tasks, logs])


def test_a_pass_that_cannot_reach_prefect_still_reports(office, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}/api")
        done, result = run(office, office.file(1, trade()))
    assert (done.returncode, result["accepted"], result["duplicate"]) == (0, 1, 0)
    assert len(done.stderr.splitlines()) == 1 and "Prefect's API could not be reached" in done.stderr


def test_a_run_that_no_worker_watches_heeds_cancel_before_it_delivers(office, prefect, tmp_path):
    # A person presses Cancel while the report is being signed.
    script = f"""if True:
        import sys
        sys.path.insert(0, {str(Path(__file__).parents[2])!r})
        from remit_ua.pipeline import signing
        from tests.support.service import Prefect
        prefect, sign = Prefect({prefect.url!r}), signing.sign

        def cancel_and_sign(workspace):
            run = prefect.last_run("remit-ua-run")["id"]
            prefect.post(f"flow_runs/{{run}}/set_state", state={{"type": "CANCELLING"}})
            return sign(workspace)

        signing.sign = cancel_and_sign
        import remit_ua.__main__
    """
    arguments = ("run", "-w", office.root, office.file(1, trade("A")))
    with running(tmp_path / "log", *arguments, program=("-c", script)) as command:
        assert command.process.wait(300) == 3
    assert "cancelled in Prefect" in command.log.read_text()
    assert (office.reports(), prefect.last_run("remit-ua-run")["state_type"]) == ([], "CANCELLED")
    office.run()
    assert office.sent(UTI) == ["A"]
