from functools import cache

import pyarrow as pa
import pytest
import xmlschema
from hypothesis import given, settings
from hypothesis import strategies as st

from remit_ua.outbox.dialects.xsd import schema_text
from remit_ua.schemas.annexes import ANNEXES, layout
from tests.support.rules import table
from tests.support.wire import APD, dialect, example, plain, read_back, records, sent_fields, written

KINDS = [(annex, kind) for annex in ANNEXES for kind in layout(annex).kinds]
DIALECT = dialect()


@cache
def second_opinion(annex):
    return xmlschema.XMLSchema(schema_text(layout(annex)).decode())


def there_and_back(annex, rows):
    (report,) = written(annex, rows)
    DIALECT.check(layout(annex), report.data)
    second_opinion(annex).validate(report.data.decode())
    return read_back(annex, report.data)


@pytest.mark.parametrize("annex", ANNEXES)
@settings(max_examples=12)
@given(data=st.data())
def test_records_of_every_kind_come_back_as_they_went(annex, data):
    kinds = data.draw(st.permutations([*layout(annex).kinds] * (1 if annex in (1, 3, 7) else 2)))
    rows = [data.draw(records(annex, kind)) for kind in kinds]
    assert there_and_back(annex, rows) == rows


@pytest.mark.parametrize(("annex", "kind"), KINDS)
@settings(max_examples=2)
@given(data=st.data())
def test_every_numbered_field_has_a_place(annex, kind, data):
    row = data.draw(records(annex, kind, full=True))
    assert row.keys() - {"kind"} == {f.key for f in sent_fields(annex) if layout(annex).mark(f.key, kind) != "-"}
    assert there_and_back(annex, [row]) == [row]


@pytest.mark.parametrize(("annex", "kind"), KINDS)
def test_the_examples_come_back(annex, kind):
    assert there_and_back(annex, [example(annex, kind)]) == [example(annex, kind)]


@pytest.mark.parametrize(
    "changes",
    [
        {"f40": None, "f35": None},
        {"f56": "MW"},
        {"f22": "a\r\nb\tc\rd ]]> &amp; <e/>|f"},
        {"f25": "DAM|IDM", "f36": "|-2.5"},
        {"f54": "00:00:00/03:00:00|03:00:00/04:00:00|03:00:00/04:00:00", "f55": "|2|", "f57": "1||3", "f56": "MW"},
        {"f54": "00:00:00/24:00:00|00:00:00/24:00:00", "f49b": "|2026-03-16", "f50b": "2026-03-15|"},
    ],
)
def test_awkward_records_lose_nothing(changes):
    rows = [example(1, "trade", **changes), example(1, "order")]
    assert there_and_back(1, rows) == [{key: value for key, value in row.items() if value} for row in rows]


def test_one_mask_of_days_holds_for_every_interval():
    row = example(1, "trade", f53="WD XB", f54="08:00:00/09:00:00|10:00:00/11:00:00", f57="1|2")
    intervals = plain(written(1, [row])[0].data).xpath("//priceIntervalQuantityDetails")
    assert [[leaf.text for leaf in interval.iter() if leaf.text] for interval in intervals] == [
        ["WD", "XB", "08:00:00", "09:00:00", "1", "UAH"],
        ["WD", "XB", "10:00:00", "11:00:00", "2", "UAH"],
    ]


@pytest.mark.parametrize(
    ("annex", "given", "meant"),
    [
        (1, {"f25": "DAM|IDM", "f36": "0"}, {"f36": "0|0"}),
        (2, {"f26": "SO", "f29": "2026-12-31|"}, {"f26": "SO|SO"}),
        (2, {"f19": "1|2/3"}, {"f23": "2026-02-01/2026-12-31|2026-02-01/2026-12-31"}),
        (2, {"f32": "E", "f37": "A|B|", "f38": "SO", "f40": "1|2|3"}, {"f32": "E|E|E", "f38": "SO|SO|"}),
    ],
)
def test_a_single_value_holds_for_each_that_it_pairs_with(annex, given, meant):
    assert there_and_back(annex, [example(annex, **given)]) == [example(annex, **given | meant)]


def test_the_reporting_party_is_said_once():
    other = "ECRB-UA-20230601-900"
    (report,) = written(1, [example(1, f6=APD, f7="ECR"), example(1, f6=other, f7="ECR")])
    assert plain(report.data).xpath("//reportingEntityID/ecr/text()") == [APD, other]


def test_what_is_not_for_the_report_stays_out():
    extra = example(1, "order", f31="TRD-1", intragroup="Y", standard="why", ident="x")
    assert written(1, [extra]) == written(1, [example(1, "order")])


def test_dictionaries_chunks_slices_and_null_columns_give_the_same_bytes():
    rows = [example(1, kind, f35=str(price)) for price in range(5) for kind in layout(1).kinds]
    halves = [table(half) for half in (rows[:8], rows[8:])]
    encoded = [pa.table({key: half[key].dictionary_encode() for key in half.column_names}) for half in halves]
    given = pa.concat_tables(encoded).append_column("f47", pa.nulls(20)).append_column("row", pa.array(range(20)))
    assert list(DIALECT.write(layout(1), given.slice(3, 14), APD)) == written(1, rows[3:17])


def test_rows_become_documents_series_periods_and_points():
    later = {"f25": "2025-10-14T08:00:00Z", "f26": "2025-10-14T09:00:00Z"}
    rows = [example(6, **changes) for changes in ({}, {"f28": "2"}, later, {"f23": "CAI-2"}, {"f2": "2"})]
    documents = plain(written(6, rows)[0].data).findall("DocumentList/Document")
    points = [
        [[period.xpath("Point/RecordSeqNumber/text()") for period in s.iter("Period")] for s in document.iter("Series")]
        for document in documents
    ]
    assert points == [[[["1", "2"], ["3"]], [["4"]]], [[["5"]]]]
    assert there_and_back(6, rows) == rows


def test_one_document_holds_series_of_several_kinds():
    header = {field.key: example(3).get(field.key) for field in sent_fields(3) if field.level == "document"}
    rows = [example(3, kind, **header) for kind in layout(3).kinds]
    assert [row["kind"] for row in there_and_back(3, rows)] == list(layout(3).kinds)
    assert len(plain(written(3, rows)[0].data).findall("*/Document")) == 1
