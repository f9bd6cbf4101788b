"""Valid records of Annexes 1, 2 and 5, to change one thing in."""

from datetime import UTC, datetime

import pytest

from remit_ua.schemas.annexes.deal_examples import EXAMPLES
from remit_ua.schemas.calendar import KYIV
from remit_ua.validators.engine import runner
from remit_ua.validators.engine.context import Context
from tests.support.rules import batch, covers, validate

ORDER, TRADE, BILATERAL, EXECUTION = (rows[0] for rows in EXAMPLES[1].values())
CONTRACT, PRODUCT = EXAMPLES[2]["contract"][0], EXAMPLES[5]["product"][0]
BUYER, SELLER, THIRD, APD = (f"ECRB-UA-20230601-{number}" for number in ("001", "002", "003", "999"))
ZONE, GAS_ZONE, POLAND = "10Y1001C--000182", "21Z000000000507L", "10YPL-AREA-----S"
BLANK_TOTALS = dict.fromkeys(("f38", "f39", "f41", "f42b", "f51"))
OPEN = TRADE | BLANK_TOTALS
"""A trade that leaves its totals and duration to be worked out."""
GAS = OPEN | {"f24": "NG", "f48": GAS_ZONE, "f52": "GD", "f54": "07:00/07:00", "f42": "tcm/d"}
NOW = datetime(2026, 12, 1, tzinfo=UTC)


def checked(annex, *rows, **settings):
    return validate(batch(annex, *rows), Context(now=NOW, **settings))


def due(annex, row, **settings):
    """The Kyiv date at whose last second a record is due."""
    moment = runner.due_times(checked(annex, row, **settings))[0].item().replace(tzinfo=UTC).astimezone(KYIV)
    assert f"{moment:%X}" == "23:59:59"
    return str(moment.date())


def case(rule, record, **changes):
    """A parameter set: a valid record, a change to it, and the one rule that the change breaks."""
    return pytest.param(rule, record, changes, id=rule, marks=covers(rule))


def hours(*starts):
    return "|".join(f"{hour:02}:00/{hour + 1:02}:00" for hour in starts)
