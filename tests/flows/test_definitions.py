"""The flows as a Prefect user has them: imported, or deployed with `prefect.yaml` and run by stock workers."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import yaml

from remit_ua import flows
from remit_ua.flows.environment import RUN_SETTINGS
from tests.support.day import UTI
from tests.support.deals import BUYER, series, trade
from tests.support.jobs import arrive
from tests.support.office import remit_ua
from tests.support.service import all_gone, running, until

PREFECT_YAML = Path(__file__).parents[2] / "prefect.yaml"


def python(script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)


def test_the_service_s_main_process_does_not_import_prefect_before_it_has_set_its_environment():
    done = python("import sys, remit_ua.flows.service, remit_ua.flows.single_pass; print('prefect' in sys.modules)")
    assert done.stdout == "False\n"


def test_prefect_yaml_deploys_every_flow_with_the_service_s_own_settings():
    deployments = yaml.safe_load(PREFECT_YAML.read_text())["deployments"]
    assert sorted(each["entrypoint"] for each in deployments) == [f"remit_ua.flows.{name}" for name in flows.__all__]
    assert all(each["work_pool"]["job_variables"]["env"] == RUN_SETTINGS for each in deployments)


def stuck_signer(note):
    """Settings for a signing program that never answers, so that a run is caught with a report and its locks."""
    hang = "import os,sys,time; open(sys.argv[1],'w').write(str(os.getpid())); time.sleep(600)"
    command = json.dumps([sys.executable, "-c", hang, str(note), "{input}"])
    return {"signing__method": "command", "signing__command": command, "signing__timeout": 600}


@pytest.mark.xdist_group("prefect")
def test_the_flows_called_from_python(office, prefect, tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "home"))
    arrive(office, "SECRET.csv", 1, trade("SECRET-DEAL"), trade("SECRET-BAD", f52="BLL"))
    arrive(office, "nomination.csv", 6, *series(1))
    script = """if True:
        import json, os, sys
        from remit_ua.flows import *
        root, stuck = sys.argv[1], json.loads(sys.argv[2])
        told = [ingest_inbox(root), deliver_ready(root, annex=6), collect_receipts(root), watch_deadlines(root)]
        os.environ.update({f"REMIT_UA_{name.upper()}": str(value) for name, value in stuck.items()})
        print(json.dumps([*told, deliver_ready(root, return_state=True).name]))
    """
    stuck = stuck_signer(tmp_path / "stuck") | {"service__run_limit_minutes": 0.1}
    done = python(script, office.root, json.dumps(stuck))
    assert done.returncode == 0, done.stderr
    taken, sent, collected, alerted, overrun = json.loads(done.stdout)
    assert (taken["files taken"], taken["records valid"], taken["records rejected"]) == (2, 2, 1)
    assert sent == {"reports packed": 1, "reports signed": 1, "reports delivered": 1}
    assert (collected, overrun) == ({"receipts collected": 1}, "TimedOut") and alerted["alerts sent"] > 0
    assert ["_Annex6_" in report.name for report in office.reports()] == [True]


@pytest.mark.xdist_group("prefect")
def test_a_chosen_file_and_a_pass_that_no_service_follows(office, prefect, tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "home"))
    arrive(office, "first.csv", 1, trade("FIRST"), age=90)
    arrive(office, "second.csv", 1, trade("SECOND"))
    script = """if True:
        import json, sys, time
        from remit_ua.flows import *
        from remit_ua.pipeline import inbox, scheduled_pass
        root, file = sys.argv[1:]
        told = [ingest_file(root, file), ingest_file(root, file + ".missing", return_state=True).message]

        # Each file outlasts a round and the service's interval.
        take, scheduled_pass._ROUND_SECONDS = inbox.take_from_inbox, 0.5
        inbox.take_from_inbox = lambda *given, **named: time.sleep(1) or take(*given, **named)
        print(json.dumps([*told, ingest_and_deliver(root)]))
    """
    office.set(service__pass_seconds=1)
    done = python(script, office.root, office.file(1, trade("CHOSEN"), trade("BAD", f52="BLL")))
    assert done.returncode == 0, done.stderr
    chosen, missing, passed = json.loads(done.stdout)
    assert (chosen["files taken"], chosen["records valid"], chosen["records rejected"]) == (1, 1, 1)
    assert missing.startswith("FileRefused") and passed["files taken"] == 2
    assert sorted(office.sent(UTI)) == ["CHOSEN", "FIRST", "SECOND"]


@pytest.mark.xdist_group("prefect")
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_of_two_stock_workers_one_is_killed_and_a_run_of_the_other_is_cancelled(
    office, prefect_server, new_database, tmp_path, monkeypatch
):
    prefect = prefect_server
    office.set(ledger__url=new_database(), format__max_bytes=20_000)
    deals = [f"SECRET-{file}-{row}" for file in range(12) for row in range(10)]

    def hand_in(numbers):
        for number in numbers:
            (office.workspace.inbox / f"SECRET{number % 4}").mkdir(exist_ok=True)
            arrive(office, f"SECRET{number % 4}/{number}.csv", 1, *map(trade, deals[10 * number : 10 * number + 10]))

    # Only a saved profile names the server.
    (home := tmp_path / "home").mkdir()
    (home / "profiles.toml").write_text(f'active = "office"\n[profiles.office]\nPREFECT_API_URL = "{prefect.url}"\n')
    for name, value in {"PREFECT_HOME": home, "REMIT_WORKSPACE": office.root, "DO_NOT_TRACK": 1}.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.setenv("PREFECT_WORKER_QUERY_SECONDS", "1")
    monkeypatch.delenv("PREFECT_PROFILES_PATH")

    def deploy(*which):
        command = [sys.executable, "-m", "prefect", "--no-prompt", "deploy", *which]
        done = subprocess.run(command, cwd=PREFECT_YAML.parent, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr

    def stock_worker(name):
        arguments = ("worker", "start", "--pool", "remit-ua", "--name", name)
        return running(tmp_path / f"{name}.log", *arguments, program=("-m", "prefect"))

    def start_pass(stuck=None):
        settings = stuck_signer(stuck) if stuck else {}
        env = {f"REMIT_UA_{name.upper()}": str(value) for name, value in settings.items()}
        return prefect.post(f"deployments/{passes}/create_flow_run", job_variables={"env": env})["id"]

    def logs_of(*runs):
        return prefect.post("logs/filter", logs={"flow_run_id": {"any_": runs}})

    def signer_in(stuck):
        return int(until(lambda: stuck.exists() and stuck.read_text()))

    prefect.post("work_pools/", name="remit-ua", type="process")
    deploy("--all")
    passes = prefect.get("deployments/name/remit-ua-pass/pass")["id"]

    # With no service, the schedules do the reporting. Here their runs would take the files that ours are to have.
    for job in ("pass", "receipts", "deadlines", "sweep", "quality"):
        deployment = prefect.get(f"deployments/name/remit-ua-{job}/{job}")
        (schedule,) = deployment["schedules"]
        assert schedule["active"] and not deployment["paused"]
        prefect.send("PATCH", f"deployments/{deployment['id']}/schedules/{schedule['id']}", {"active": False})

    hand_in(range(4))
    with stock_worker("doomed") as doomed:
        killed = start_pass(tmp_path / "first")
        signer_in(tmp_path / "first")
        with stock_worker("survivor"):
            until(lambda: len(prefect.post("work_pools/remit-ua/workers/filter")) == 2)
            machine = doomed.family()
            for pid in machine:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            until(lambda: all_gone(machine))

            hand_in(range(4, 8))
            cancelled = start_pass(tmp_path / "second")
            signer = signer_in(tmp_path / "second")
            prefect.post(f"flow_runs/{cancelled}/set_state", state={"type": "CANCELLING"})
            until(lambda: prefect.state(cancelled) == "CANCELLED" and all_gone({signer}))
            assert not office.reports()

            hand_in(range(8, 12))
            while len(office.sent(UTI)) < len(deals):
                last = start_pass()
                until(lambda: prefect.state(last) not in ("SCHEDULED", "PENDING", "RUNNING"))  # noqa: B023
                assert prefect.state(last) == "COMPLETED"
            until(lambda: any(line["message"].startswith("Reports delivered: [") for line in logs_of(last)))

    assert sorted(office.sent(UTI)) == sorted(deals)
    assert remit_ua("verify", "-w", office.root).returncode == 0
    runs = [prefect.get(f"flow_runs/{run}") for run in (killed, cancelled, last)]
    assert [run["labels"]["prefect.worker.name"] for run in runs] == ["doomed", "survivor", "survivor"]
    logs = logs_of(killed, cancelled, last)
    (artifact,) = prefect.post("artifacts/filter", artifacts={"flow_run_id": {"any_": [last]}})
    assert "| Reports delivered |" in artifact["data"] and "(http://127.0.0.1:8000/)" in artifact["data"]
    assert not any(secret in json.dumps([runs, logs, artifact]) for secret in ("SECRET", BUYER))

    # To deploy again is an edit too.
    prefect.send("POST", f"deployments/{passes}/pause_deployment")
    deploy("--name", "pass")
    again = prefect.get(f"deployments/{passes}")
    assert again["paused"] and [schedule["active"] for schedule in again["schedules"]] == [False]
