import pytest

from remit_ua.schemas.annexes import deal_examples, layout, operator_examples
from tests.support.rules import covers
from tests.support.tables import (
    CONTRACT,
    TRADE,
    cells,
    csv_text,
    findings,
    numbers,
    read,
    refusal,
    remarked,
    rows_of,
    saved,
    trades,
)

EXAMPLES = {annex: kinds for annex, kinds in (deal_examples.EXAMPLES | operator_examples.EXAMPLES).items() if annex}
KINDS = [(annex, kind) for annex, kinds in EXAMPLES.items() for kind in kinds]
STYLES = {
    "number": lambda field: field.key.upper(),
    "name": lambda field: f" {field.name.replace('_', ' ').title()} *",
    "uk": lambda field: field.uk.upper().replace("'", "’").replace("І", "I").replace(" ", " \n", 1),
    "both": lambda field: f"{field.key[1:]}. {field.uk}" if field.number else field.key,
}


def headed(annex, records, style):
    keys, *rows = rows_of(records)
    return [[key if key == "kind" else STYLES[style](layout(annex).by_key[key]) for key in keys], *rows]


def in_order(annex, records):
    keys = ["kind", *layout(annex).by_key]
    return [{key: record[key] for key in keys if key in record} for record in records]


def table(tmp_path, records):
    return saved(tmp_path, csv_text(rows_of(records)))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(("annex", "kind"), KINDS)
def test_each_kind_is_recognised_under_each_style_of_header(tmp_path, annex, kind, style):
    records = in_order(annex, EXAMPLES[annex][kind])
    batches = read(saved(tmp_path, csv_text(headed(annex, records, style))))
    assert ([batch.annex for batch in batches], cells(batches), remarked(batches)) == ([annex], records, [])


@pytest.mark.parametrize("annex", [1, 2, 3, 4, 5, 6, 7, 8, 9])
def test_numbered_columns_are_told_apart_by_their_contents_with_no_kind(tmp_path, annex):
    records = [{k: v for k, v in record.items() if k != "kind"} for record in next(iter(EXAMPLES[annex].values()))]
    assert [batch.annex for batch in read(table(tmp_path, records))] == [annex]


def test_numbered_columns_that_fit_several_annexes_are_refused_unless_one_is_stated(tmp_path):
    path = table(tmp_path, [{"f3": "x", "f4": "y"}])
    assert "--annex" in refusal(path)
    assert read(path, annex=4)[0].annex == 4


def test_one_ukrainian_name_goes_to_the_field_of_each_row_s_kind(tmp_path):
    records = [record for kind in EXAMPLES[3].values() for record in kind]
    named = [{key if key == "kind" else layout(3).by_key[key].uk: v for key, v in r.items()} for r in records]
    assert cells(read(table(tmp_path, named))) == records


def test_a_ukrainian_name_given_for_each_of_its_fields_goes_to_them_in_order(tmp_path):
    keys = [field.key for field in layout(3).columns]
    records = [dict.fromkeys(["kind", *keys], "") | record for kind in EXAMPLES[3].values() for record in kind]
    expected = [{key: cell for key, cell in record.items() if cell} for record in records]
    assert cells(read(saved(tmp_path, csv_text(headed(3, records, "uk"))))) == expected


@pytest.mark.parametrize("numbering", [lambda i, key: key, lambda i, key: key[1:] if i else "", lambda i, key: i + 1])
def test_a_row_of_numbers_under_the_header_is_no_record(tmp_path, numbering):
    header, *rows = headed(1, trades(), "uk")
    under = [numbering(index, key) for index, key in enumerate(TRADE)]
    batches = read(saved(tmp_path, csv_text([header, under, *rows])))
    assert (cells(batches), numbers(batches)) == (trades(), [3, 4, 5])


def test_rows_of_several_annexes_are_parted(tmp_path):
    batches = read(table(tmp_path, [{"annex": "1"} | TRADE, {"annex": "Додаток 2"} | CONTRACT, {"annex": "1"} | TRADE]))
    assert [(batch.annex, batch.rows.tolist()) for batch in batches] == [(1, [2, 4]), (2, [3])]
    assert (cells(batches), findings(batches)) == ([TRADE, TRADE, CONTRACT], [])


@covers("row.annex")
def test_a_row_that_names_no_annex_is_rejected(tmp_path):
    batches = read(table(tmp_path, [{"annex": "1"} | TRADE, {"annex": "12"} | TRADE, {"annex": ""} | TRADE]))
    assert (remarked(batches), findings(batches)) == ([("row.annex", 3)], ["row.annex"])


def test_a_file_of_another_annex_than_the_stated_one_is_refused(tmp_path):
    assert "Row 2 belongs to Annex 1" in refusal(table(tmp_path, [{"annex": "1"} | TRADE]), annex=2)
    assert "those of Annex 1" in refusal(saved(tmp_path, csv_text(headed(1, [TRADE], "name"))), annex=7)


def test_two_columns_for_one_field_are_refused(tmp_path):
    assert '"f35" and' in refusal(table(tmp_path, [TRADE | {"Ціна": "1"}]))


@covers("file.unknown-column")
def test_an_unknown_column_is_named_with_the_nearest(tmp_path):
    batches = read(table(tmp_path, [TRADE | {"benefisiary": "x", "verdict": "valid", "due": "x", "#price": "1"}]))
    assert findings(batches) == ["file.unknown-column"]
    assert batches[0].remarks[0].values == {"column": "benefisiary", "nearest": "beneficiary"}


@covers("file.unnamed-column")
def test_values_under_no_header_are_pointed_out_and_an_empty_column_is_not(tmp_path):
    header, row = rows_of([TRADE])
    batches = read(saved(tmp_path, csv_text([["", "", *header], ["", "note", *row]])))
    assert (findings(batches), batches[0].remarks[0].values) == (["file.unnamed-column"], {"column": "B"})
