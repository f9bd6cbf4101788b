"""The obligations that a layout marks."""

from tests.support.deals import trade
from tests.support.rules import batch, covers, fired, validate, values


def found(row):
    records = validate(batch(1, row))
    return [(hits.rule.id, hits.fields) for hits in records.hits if len(hits.index)]


@covers("field.missing")
def test_a_missing_field_is_asked_for_but_not_what_would_follow_from_it():
    assert found(trade(f49="")) == [("field.missing", ("f49",))]


@covers("field.not-applicable")
def test_a_value_in_a_field_marked_with_a_dash_stays_out_even_if_it_is_wrong():
    records = validate(batch(1, trade(f14="nonsense")))
    assert fired(records) == ["field.not-applicable"]
    assert "f14" not in values(records)


@covers("record.kind")
def test_an_unknown_kind_is_one_finding():
    assert found(trade(kind="swap")) == [("record.kind", ("kind",))]


def test_all_of_a_records_faults_come_at_once_and_spare_its_neighbours():
    records = validate(batch(1, trade("A"), trade("B", f52="BLL", f35="dear", f10=""), trade("C")))
    assert fired(records) == ["field.missing", "value.code", "value.number"]
    assert records.rejected().tolist() == [False, True, False]
