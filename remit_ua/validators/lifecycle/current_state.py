"""What stands: a deal's live reports, and the rows of a document's last version, less what a receipt refused.

It is one rule, asked of whichever events the caller counts: every valid one, or only those that were delivered.
"""

from typing import Literal, NamedTuple

import numpy as np

from remit_ua.schemas.layout import Layout
from remit_ua.validators.lifecycle.deal_state import deal_states
from remit_ua.validators.lifecycle.events import CANCEL, ERROR, NEW, Events, Ids, standing


class Deal(NamedTuple):
    """How one key of Annex 1, 2 or 4 stands."""

    state: Literal["live", "cancelled", "withdrawn"]
    live: list[int]
    """The reports that were not withdrawn, oldest first. The last one has the deal's terms."""
    records: list[int]
    """Every event that counts, withdrawals too, oldest first."""


def deals(events: Events) -> list[Deal]:
    """The state of each key that has a valid event."""
    valid = standing(events)
    records: dict[int, list[int]] = {}
    for key, record in valid[["key", "id"]].tolist():
        records.setdefault(key, []).append(record)
    states = deal_states(valid)
    found = []
    for key, ids in records.items():
        live = [event.id for event in states[key].live]
        found.append(Deal("withdrawn" if not live else "cancelled" if states[key].cancelled else "live", live, ids))
    return found


def what_stands(layout: Layout, events: Events) -> Ids:
    """The ids of the events that stand. Every event of their deals or documents must be given."""
    valid = standing(events)
    if layout.lifecycle:
        return _live_reports(valid)["id"]
    rows = _of_last_versions(valid)
    return _last_of_each(rows, rows["key"] + rows["document"])["id"]


def current(layout: Layout, events: Events) -> Ids:
    """The same, but for a deal only the report that has its present terms, and none if it was cancelled."""
    return present_terms(events) if layout.lifecycle else what_stands(layout, events)


def present_terms(events: Events) -> Ids:
    """The id of each key's last live report, for the keys that are not cancelled or withdrawn."""
    live = _live_reports(standing(events))
    going_on = live[~np.isin(live["key"], live["key"][live["action"] == CANCEL])]
    # A first report that was refused and sent again comes after the changes to it, and does not undo them.
    in_order = going_on[np.argsort(going_on["action"] != NEW, kind="stable")]
    return np.sort(_last_of_each(in_order, in_order["key"])["id"])


def _live_reports(valid: Events) -> Events:
    has_withdrawal = np.isin(valid["key"], valid["key"][valid["action"] == ERROR])
    left = [event.id for state in deal_states(valid[has_withdrawal]).values() for event in state.live]
    return valid[~has_withdrawal | np.isin(valid["id"], left)]


def _of_last_versions(valid: Events) -> Events:
    documents, numbers = np.unique(valid["document"], return_inverse=True)
    last = np.zeros(len(documents), valid["version"].dtype)
    np.maximum.at(last, numbers, valid["version"])
    return valid[valid["version"] == last[numbers]]


def _last_of_each(events: Events, groups: Ids) -> Events:
    from_the_end = np.unique(groups[::-1], return_index=True)[1]
    return events[np.sort(len(events) - 1 - from_the_end)]
