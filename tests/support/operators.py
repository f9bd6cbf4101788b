"""The operators' examples, changed and checked."""

from datetime import UTC, datetime

from remit_ua.schemas.annexes.operator_examples import EXAMPLES
from remit_ua.schemas.calendar import KYIV
from remit_ua.validators.engine import runner
from tests.support.rules import batch, validate

KINDS = [(annex, kind) for annex, kinds in EXAMPLES.items() for kind in kinds]


def example(annex, name, /, **changes):
    """An example's rows, with these cells changed in each."""
    return [row | changes for row in EXAMPLES[annex][name]]


def checked(annex, rows, context=None):
    return validate(batch(annex, *rows), context)


def findings(records):
    """Each finding as (row index, rule id, first field)."""
    return sorted((int(i), hits.rule.id, next(iter(hits.fields), None)) for hits in records.hits for i in hits.index)


def cells(records, key):
    return records.peek(key).text.to_pylist()


def due(annex, rows, context=None):
    """The first row's deadline by Kyiv's clocks."""
    moment = runner.due_times(checked(annex, rows, context))[0].astype(datetime)
    return f"{moment.replace(tzinfo=UTC).astimezone(KYIV):%Y-%m-%d %H:%M:%S}"
