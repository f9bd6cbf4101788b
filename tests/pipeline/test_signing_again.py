"""A certificate that really runs out while its report waits."""

import time
from datetime import UTC, datetime

import pytest

from remit_ua.ledger.reports import all_reports
from remit_ua.maintenance.verify import verify
from remit_ua.monitoring.attention.listing import open_items
from remit_ua.pipeline import signing
from remit_ua.review.report_outcomes import Statement, record_delivery
from tests.support.deals import trade
from tests.support.desk import OPERATOR
from tests.support.keys import PASSWORD, make_key, openssl_accepts

pytestmark = pytest.mark.slow


@pytest.fixture
def waited(office):
    """The name, bytes and signature of an undelivered report whose certificate has ended, and when it was signed."""
    office.set(signing__key="officer.p12", signing__password=PASSWORD)
    make_key(office.root, days=(-2, -1))
    office.run(office.file(1, trade("A")))
    end = make_key(office.root, days=(-1, 3 / 86400)).not_valid_after_utc
    signed_at = datetime.now(UTC)
    assert signing.sign(office.workspace) == [1]
    time.sleep(max((end - datetime.now(UTC)).total_seconds(), 0) + 0.1)
    with office.workspace.ledger.reading() as tx:
        (report,) = all_reports(tx)
        return report.name, tx.store.read(report.blob), tx.store.read(report.signature), signed_at


@pytest.mark.parametrize("mode", ["rename", "direct"])
def test_it_waits_for_a_new_key_and_the_new_signature_replaces_the_old(office, waited, mode):
    name, data, old, _ = waited
    (office.incoming / f"{name}.p7s").write_bytes(old)
    office.set(delivery__mode=mode)
    office.run()
    (item,) = (item for item in open_items(office.workspace) if item.kind == "unsent")
    assert office.reports() == [] and "expired" in item.detail.en
    make_key(office.root)
    office.run()
    assert [report.read_bytes() for report in office.reports()] == [data]
    assert openssl_accepts(office.root, data, (office.incoming / f"{name}.p7s").read_bytes())
    assert office.states() == {"accepted": 1} and verify(office.workspace).whole


def test_one_that_had_arrived_unknown_to_us_is_left_alone(office, waited):
    name, data, old, _ = waited
    (office.incoming / f"{name}.p7s").write_bytes(old)
    (office.incoming / name).write_bytes(data)
    make_key(office.root)
    office.run()
    assert {path.read_bytes() for path in office.incoming.iterdir()} == {data, old}
    assert office.states() == {"accepted": 1} and verify(office.workspace).whole


def test_one_that_was_handed_over_in_time_keeps_the_signature_that_went(office, waited):
    name, _, old, signed_at = waited
    office.set(delivery__method="manual")
    make_key(office.root)
    office.run()
    assert (office.root / f"delivery/to-deliver/{name}.p7s").read_bytes() != old
    record_delivery(office.workspace, OPERATOR, name, Statement("forgot to say", signed_at))
    with office.workspace.ledger.reading() as tx:
        assert tx.store.read(all_reports(tx)[0].signature) == old
    assert office.states() == {"delivered": 1} and verify(office.workspace).whole
