"""Slips in the operators' annexes."""

from datetime import UTC, datetime

import pytest

from remit_ua.validators.engine.context import Context
from tests.support.operators import checked, example
from tests.support.rules import covers, fired

CONTEXT = Context(now=datetime(2026, 12, 1, tzinfo=UTC))
LATER = "2035-10-24T04:00:00Z"
A_LATER_DAY = f"{LATER}/2035-10-25T04:00:00Z"


def slip(rule, kind, **changes):
    return pytest.param(rule, kind, changes, id=rule, marks=covers(rule))


def rules_of(annex, kind, **changes):
    return set(fired(checked(annex, example(annex, kind, **changes), CONTEXT)))


@pytest.mark.parametrize(
    ("rule", "kind", "changes"),
    [
        slip("a3.implausible-quantity", "bid", f48="50000"),
        slip("a3.price.implausible", "bid", f49="21000"),
        slip("a3.future-time", "bid", event_time=LATER),
        slip("a4.implausible-quantity", "secondary", f21="800000000"),
        slip("a4.quantity.zero", "secondary", f21="0"),
        slip("a4.future-time", "secondary", f12=LATER),
        slip("a6.implausible-quantity", "nomination", f29="25000"),
        slip("a6.implausible-quantity", "nomination", f29="25", f24="GWH"),
        slip("a6.future-time", "nomination", event_time=LATER),
        slip("a7.implausible-quantity", "flow", f12="98000000", f9="GWH"),
        slip("a7.future-period", "flow", f5=None, f11=A_LATER_DAY),
        slip("a7.future-time", "unavailability", f20=LATER),
        slip("a8.implausible-quantity", "allocation", f19="4890000", f20="TQD"),
        slip("a8.future-period", "allocation", f5=None, f9=A_LATER_DAY),
        slip("a8.future-time", "nomination", f5=None, f9=A_LATER_DAY, f22=LATER),
        slip("a9.implausible-quantity", "participant", f7="48200000"),
        slip("a9.implausible-quantity", "facility", f8="18240500"),
        slip("a9.future-period", "participant", f3=LATER, f4="2035-10-25T04:00:00Z"),
        slip("a9.future-time", "unavailability", f14=LATER),
    ],
)
def test_a_slip_is_queried(rule, kind, changes):
    assert (rules_of(int(rule[1]), kind), rules_of(int(rule[1]), kind, **changes)) == (set(), {rule})


@pytest.mark.parametrize(
    ("annex", "kind", "changes"),
    [
        (6, "nomination", {"f29": "25000", "f24": "KWT"}),
        (7, "flow", {"f12": "2900000000", "f9": "KWH"}),
        (7, "flow", {"f5": None, "f11": "2026-11-30T05:00:00Z/2026-12-01T05:00:00Z"}),
        (7, "capacity", {"f5": None, "f11": A_LATER_DAY}),
    ],
)
def test_a_sound_figure_is_left_alone(annex, kind, changes):
    assert rules_of(annex, kind, **changes) == set()
