"""An update of an unavailability is due an hour after its own time, not after the outage's start."""

from datetime import UTC, datetime, timedelta

import pytest

from remit_ua.monitoring.status import status_of
from tests.support.deals import example


@pytest.mark.parametrize(
    ("annex", "own_time", "end"),
    [(7, "f20", {"f21": "05G", "f12": "0"}), (9, "f14", {"f17": "CONFIRMED"})],
)
@pytest.mark.parametrize(("first_came", "minutes_ago", "late"), [(True, 10, 1), (True, 70, 2), (False, 10, 1)])
def test_an_old_outages_end_is_in_time_within_its_own_hour(office, annex, own_time, end, first_came, minutes_ago, late):
    first = example(annex, "unavailability", "f2", "f4")  # Of October 2025, so it is late itself.
    if first_came:
        office.hand_in(annex, first)
    time = datetime.now(UTC) - timedelta(minutes=minutes_ago)
    assert office.hand_in(annex, first | end | {own_time: f"{time:%Y-%m-%dT%H:%M:%SZ}"})[0] == {"valid": 1}
    assert status_of(office.workspace).late == late
