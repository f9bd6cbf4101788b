"""Prometheus metrics, read from the ledger at each scrape. They name no participant, file or deal."""

import logging
import os
from collections import Counter
from collections.abc import Iterator, Mapping

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from remit_ua.ledger.counts import count_files
from remit_ua.monitoring.attention.item import KINDS
from remit_ua.monitoring.attention.listing import open_items
from remit_ua.monitoring.status import status_of
from remit_ua.pipeline.job_run import JOB_NAMES, age_of, mark
from remit_ua.pipeline.service_log import described, log
from remit_ua.workspace.workspace import Workspace


def _gauge(name: str, meaning: str, values: float | Mapping[str, float], label: str = "") -> Metric:
    if not isinstance(values, Mapping):
        return GaugeMetricFamily(f"remit_ua_{name}", meaning, values)
    family = GaugeMetricFamily(f"remit_ua_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


class Metrics(Collector):
    """A workspace's figures, and those that the service itself keeps here."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.restarts: Counter[str] = Counter()
        self.prefect_up = False

    def collect(self) -> Iterator[Metric]:
        """All of them. A ledger that cannot be read is itself a figure, not a failed scrape."""
        try:
            read = [*self._from_ledger(), *self._from_folders(), self._open_items()]
        except Exception as error:
            log("failed", logging.ERROR, job="metrics", error=described(error))
            read = []
        yield from read
        yield _gauge("ledger_up", "Whether the workspace could be read.", bool(read))
        yield _gauge("prefect_up", "Whether the worker hears from Prefect.", self.prefect_up)
        yield _gauge("rehearsal", "Whether this workspace is a rehearsal.", self._workspace.rehearsal)
        restarts = CounterMetricFamily("remit_ua_restarts", "Parts of the service started again.", labels=["part"])
        for part, count in dict(self.restarts).items():
            restarts.add_metric([part], count)
        yield restarts

    def _from_ledger(self) -> Iterator[Metric]:
        status = status_of(self._workspace)
        with self._workspace.ledger.reading() as tx:
            files = count_files(tx)
        unsent = {state: sum(package.state == state for package in status.unsent) for state in ("packed", "signed")}
        failures = max((package.failures for package in status.unsent), default=0)
        yield _gauge("records", "Records by state.", dict(status.counts.items()), "state")
        yield _gauge("overdue_records", "Records owed past their deadline.", sum(o.records for o in status.overdue))
        yield _gauge("late_records", "Records delivered after their deadline.", status.late)
        for owed in status.upcoming[:1]:
            left = (owed.due - status.now).total_seconds()
            yield _gauge("next_deadline_seconds", "Time left until the next deadline of a record that is owed.", left)
        yield _gauge("files", "Files handed in.", {"taken": files.read, "refused": files.refused}, "outcome")
        yield _gauge("unsent_reports", "Reports that wait to be signed or delivered.", unsent, "state")
        yield _gauge("report_failures", "The most failures in a row of a report that waits.", failures)
        yield _gauge("unanswered_reports", "Delivered reports with no receipt.", status.unanswered)
        yield _gauge("troubled_receipts", "Receipts that decided nothing.", len(status.troubled_receipts))
        yield _gauge("missing_days", "Days or periods of a regular duty with no data.", len(status.missing_days))

    def _open_items(self) -> Metric:
        counts: dict[str, int] = dict.fromkeys(KINDS, 0)
        for item in open_items(self._workspace):
            counts[item.kind] += item.count
        return _gauge("needs_person", "Records, files and other things that need a person.", counts, "kind")

    def _from_folders(self) -> Iterator[Metric]:
        ages = {job: age for job in JOB_NAMES if (age := age_of(mark(self._workspace.root, job, "ok"))) is not None}
        yield _gauge("last_success_age_seconds", "Time since a job last ran with no fault.", ages, "job_name")
        waiting = sum(map(os.path.isfile, self._workspace.inbox.rglob("*")))
        yield _gauge("inbox_files", "Files in the inbox.", waiting)
