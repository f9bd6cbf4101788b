"""Files that arrive in the inbox, and the service's jobs run once, without Prefect."""

import json
import logging
import os
import time

import pytest

from remit_ua.flows.jobs import do_job
from remit_ua.pipeline.service_log import JsonLines
from tests.support.office import write_csv

DAY = 86_400


def aged(path, seconds):
    os.utime(path, (time.time() - seconds,) * 2)
    return path


def arrive(office, name, annex, *rows, age=60):
    return aged(write_csv(office.workspace.inbox / name, annex, rows), age)


def job(office, name="pass"):
    return [type(problem).__name__ for problem in do_job(office.root, name)]


@pytest.fixture
def logged(caplog):
    caplog.set_level(logging.INFO, "remit_ua.service")
    return lambda: [json.loads(JsonLines().format(record)) for record in caplog.records]
