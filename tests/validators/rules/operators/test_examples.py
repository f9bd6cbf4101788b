"""The examples and samples of Annexes 3, 4 and 6 to 9: whole, and with one cell spoilt."""

import csv

import pytest

from remit_ua.schemas.annexes import layout
from remit_ua.validators.engine import runner
from tests.support.needs import SAMPLES
from tests.support.operators import KINDS, checked, example, findings
from tests.support.rules import Known, fired, values


@pytest.mark.parametrize(("annex", "kind"), KINDS)
def test_an_example_is_valid_and_in_its_written_form(annex, kind):
    rows = example(annex, kind)
    records = checked(annex, rows)
    assert fired(records) == []
    assert values(records).items() >= rows[0].items()


@pytest.mark.parametrize(("annex", "kind"), KINDS)
def test_an_unreadable_cell_gets_one_finding(annex, kind):
    for key in example(annex, kind)[0]:
        rows = example(annex, kind, **{key: "?" * 2001})
        assert [(i, field) for i, _, field in findings(checked(annex, rows))] == [(i, key) for i in range(len(rows))]


@pytest.mark.parametrize(("annex", "kind"), KINDS)
def test_a_missing_cell_gets_one_finding_at_most(annex, kind):
    for key in example(annex, kind)[0]:
        rows = example(annex, kind, **{key: None})
        found = [(i, field) for i, _, field in findings(checked(annex, rows))]
        assert found in ([], [(i, key) for i in range(len(rows))])


@pytest.mark.parametrize(("annex", "kind"), KINDS)
def test_a_sample_is_valid(annex, kind):
    keys = {field.name: field.key for field in layout(annex).columns} | {"kind": "kind"}
    with (SAMPLES / f"annex{annex}-{kind}.csv").open(encoding="utf-8") as file:
        rows = [{keys[name]: cell for name, cell in row.items() if name != "annex"} for row in csv.DictReader(file)]
    records = checked(annex, rows)
    runner.compare(records, Known({}))
    assert fired(records) == []
    assert records.kind(kind).all()
