"""Days for which a report is owed."""

import json
from datetime import UTC, datetime

from remit_ua.monitoring.status import status_of
from tests.support.deals import flow


def test_a_gas_day_for_which_nothing_came_is_shown_once_it_has_ended(any_office):
    duties = [{"annex": 7, "kind": "flow", "since": "2025-10-13", "subject": "21Z000000000507L"}]
    any_office.set(duties=json.dumps(duties))
    any_office.hand_in(7, flow(1))  # The gas day of 14 October.
    any_office.hand_in(7, flow(2, f2="2"))
    # The gas day of Thursday the 16th ends on Friday at 04:00 UTC, and is due on Monday.
    before, after = (status_of(any_office.workspace, datetime(2025, 10, 17, hour, tzinfo=UTC)) for hour in (3, 4))
    assert [missing.day.day for missing in before.missing_days] == [13, 15]
    assert (after.missing_days[-1].day.day, after.missing_days[-1].due.isoformat()) == (16, "2025-10-20T23:59:59+03:00")
