"""The metrics for Prometheus."""

from prometheus_client import CollectorRegistry, generate_latest

from remit_ua.monitoring.metrics import Metrics
from tests.support.deals import BUYER, trade
from tests.support.jobs import DAY, aged, arrive, job


def test_metrics_count_the_ledger_and_name_nobody(any_office):
    office = any_office
    office.hand_in(1, trade("SECRET1"), trade("SECRET2"), trade("SECRET3", f52="BLL"))
    assert job(office) == []
    office.set(delivery__folder="nowhere")
    arrive(office, "SECRET.csv", 1, trade("SECRET4", f35="77"))
    assert job(office) == ["DeliveryError"]
    aged(office.root / "service/pass.ok", DAY)
    registry = CollectorRegistry()
    registry.register(Metrics(office.workspace))

    def value(name, **labels):
        return registry.get_sample_value(f"remit_ua_{name}", labels)

    assert [value("records", state=state) for state in ("accepted", "rejected", "packed", "held")] == [2, 1, 1, 0]
    assert (value("overdue_records"), value("late_records"), value("files", outcome="taken")) == (2, 2, 2)
    assert (value("unsent_reports", state="signed"), value("report_failures"), value("ledger_up")) == (1, 1, 1)
    assert value("last_success_age_seconds", job_name="pass") >= DAY
    text = generate_latest(registry).decode()
    assert "SECRET" not in text and BUYER not in text

    with office.workspace.ledger.writing() as tx:
        tx.sql.exec_driver_sql("ALTER TABLE lots RENAME TO lost")
    assert (value("ledger_up"), value("overdue_records")) == (0, None)
