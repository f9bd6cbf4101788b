"""A real Prefect server, and the service as a process with a log."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest

from remit_ua.flows import server


def until(found, seconds=180):
    """The first true value that a function gives. The limit only ends a test that has failed."""
    limit = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < limit, "it never happened"
        time.sleep(0.2)
    return value


def get(url):
    """A page of a server of ours, or none while it is down."""
    with suppress(httpx.TransportError):
        return httpx.get(url, timeout=60, trust_env=False)


class Prefect:
    def __init__(self, url):
        self.url = url

    def send(self, method, path, body=None):
        def answer():
            response = httpx.request(method, f"{self.url}/{path}", json=body, timeout=60, trust_env=False)
            return response.status_code != 503 and response  # Prefect's word for "busy, ask again".

        return until(answer).raise_for_status()

    def post(self, path, **body):
        return self.send("POST", path, body).json()

    def get(self, path):
        return self.send("GET", path).json()

    def state(self, run):
        return self.get(f"flow_runs/{run}")["state_type"]

    def runs(self, pool, *states):
        wanted = {"state": {"type": {"any_": states}}}
        return self.post("flow_runs/filter", work_pools={"name": {"any_": [pool]}}, flow_runs=wanted)

    def last_run(self, flow):
        return self.post("flow_runs/filter", flows={"name": {"any_": [flow]}}, sort="START_TIME_DESC", limit=1)[0]

    def tasks(self, run, last):
        """A run's tasks in order, once the last of them is on record and all have ended."""

        def ended():
            tasks = self.post(
                "task_runs/filter", flow_runs={"id": {"any_": [run["id"]]}}, sort="EXPECTED_START_TIME_ASC"
            )
            over = tasks and all(task["state_type"] in ("COMPLETED", "FAILED") for task in tasks)
            return over and tasks[-1]["name"].startswith(last) and tasks

        return until(ended)


@pytest.fixture(scope="session")
def prefect_server(tmp_path_factory):
    port = server.free_port()
    child = server.start_server(tmp_path_factory.mktemp("prefect"), port)
    try:
        server.wait_for(child, port)
        yield Prefect(server.api_url(port))
    finally:
        child.stop()


@pytest.fixture
def prefect(prefect_server, monkeypatch):
    """The server that the commands of this test use."""
    monkeypatch.setenv("PREFECT_API_URL", prefect_server.url)
    return prefect_server


def _living():
    """Each process with its parent."""
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent = path.read_text().rsplit(")", 1)[1].split()[:2]
            if state != "Z":
                yield int(path.parent.name), int(parent)


def all_gone(pids):
    return not pids & dict(_living()).keys()


class Running:
    def __init__(self, process, log):
        self.process, self.log = process, log

    def events(self, event, **fields):
        """The log's lines of one kind. Every whole line must be JSON."""
        lines = map(json.loads, self.log.read_text().split("\n")[:-1])
        return [line for line in lines if line["event"] == event and fields.items() <= line.items()]

    def wait_for(self, event, **fields):
        def found():
            assert self.process.poll() is None, self.log.read_text()
            return self.events(event, **fields)

        return until(found)[-1]

    def family(self):
        """The process and all its descendants."""
        parents, found = dict(_living()), {self.process.pid}
        while more := {pid for pid, parent in parents.items() if parent in found} - found:
            found |= more
        return found

    def end(self, number=signal.SIGTERM):
        """Signal the main process alone, and see all the others go too. Returns the exit status."""
        family = self.family()
        self.process.send_signal(number)
        status = self.process.wait(240)
        until(lambda: all_gone(family))
        return status


@contextmanager
def running(log, *arguments, program=("-m", "remit_ua"), **settings):
    """A command in the background, with settings of its own such as `service__pass_seconds=1`."""
    env = os.environ | {f"REMIT_UA_{name.upper()}": str(value) for name, value in settings.items()}
    with log.open("w") as file:
        process = subprocess.Popen([sys.executable, *program, *map(str, arguments)], stdout=file, stderr=file, env=env)
    try:
        yield Running(process, log)
    finally:
        process.kill()
        process.wait()
