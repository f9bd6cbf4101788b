import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.mappers import limits
from remit_ua.mappers.tables import delimited, text
from tests.support.rules import covers
from tests.support.tables import cells, csv_text, findings, numbers, read, refusal, remarked, rows_of, saved, trades

ROWS = rows_of(trades())
LINES = csv_text(ROWS, ";").splitlines()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"])
@pytest.mark.parametrize(("delimiter", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_every_form_gives_the_same_records(tmp_path, encoding, delimiter, end):
    batches = read(saved(tmp_path, csv_text(ROWS, delimiter, end).encode(encoding)))
    assert (cells(batches), numbers(batches), remarked(batches)) == (trades(), [2, 3, 4], [])


def test_a_stated_delimiter_a_title_and_empty_rows_keep_the_row_numbers(tmp_path):
    lines = ["sep=;", "Угоди, лютий 2026", "", LINES[0], LINES[1], "", " ", ";;;", LINES[2], LINES[0], LINES[3]]
    batches = read(saved(tmp_path, "\n".join(lines)))
    assert (cells(batches), numbers(batches), remarked(batches)) == (trades(), [5, 9, 11], [])


@pytest.mark.parametrize(("header", "row"), [(";", ""), ("", ";"), (";", ";")])
def test_a_delimiter_at_the_end_of_every_line_is_no_cell(tmp_path, header, row):
    batches = read(saved(tmp_path, "\n".join([LINES[0] + header, *(line + row for line in LINES[1:])])))
    assert (cells(batches), remarked(batches)) == (trades(), [])


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        pytest.param(";UAH;10;", ";10;", "row.too-few-cells", marks=covers("row.too-few-cells")),
        pytest.param("База,", "База;", "row.too-many-cells", marks=covers("row.too-many-cells")),
        pytest.param("База,", '"База,', "row.unclosed-quote", marks=covers("row.unclosed-quote")),
    ],
)
@pytest.mark.parametrize("faulty", [1, 2, 3])
def test_a_broken_row_is_rejected_alone(tmp_path, old, new, rule, faulty):
    lines = [line.replace(old, new) if index == faulty else line for index, line in enumerate(LINES)]
    batches = read(saved(tmp_path, "\n".join(lines)))
    assert (numbers(batches), remarked(batches), findings(batches)) == ([2, 3, 4], [(rule, faulty + 1)], [rule])
    assert [cells(batches)[i] for i in range(3) if i != faulty - 1] == [
        t for i, t in enumerate(trades(), 1) if i != faulty
    ]


def test_a_decimal_comma_with_no_quotes_is_not_taken_for_a_closing_delimiter(tmp_path):
    batches = read(saved(tmp_path, "annex,f31,f35,f36\n1,a,4445,32,\n1,b,10,5,\n"))
    assert remarked(batches) == [("row.too-many-cells", 2), ("row.too-many-cells", 3)]


def test_a_second_table_with_its_columns_in_another_order_is_refused(tmp_path):
    content = "annex,f35,f40\n1,100,2\n\ufeffannex,f40,f35\n1,2,100\n"
    assert "Row 3 is a second header" in refusal(saved(tmp_path, content))


def test_two_stray_quotes_do_not_swallow_the_rows_between_them(tmp_path):
    lines = [LINES[0], LINES[1].replace("База", '"База'), LINES[2], LINES[3].replace("місяць", 'місяць"')]
    batches = read(saved(tmp_path, "\n".join(lines)))
    assert (numbers(batches), remarked(batches)) == ([2, 3, 4], [("row.unclosed-quote", 2)])


@given(
    names=st.lists(st.text('aї ,;"\n', max_size=6), min_size=1, max_size=12),
    block=st.integers(700, 1500),
    most=st.integers(1, 4),
    encoding=st.sampled_from(["utf-8", "utf-16"]),
)
def test_what_a_csv_writer_wrote_comes_back_wherever_the_blocks_are_cut(tmp_path_factory, names, block, most, encoding):
    records = [trade | {"f22": f"<{name}>"} for trade, name in zip(trades(len(names)), names, strict=True)]
    path = saved(tmp_path_factory.mktemp("cut"), csv_text(rows_of(records), end="\r\n").encode(encoding))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "BLOCK", block)
        patch.setattr(delimited, "BATCH_ROWS", most)
        batches = read(path)
    assert (cells(batches), numbers(batches), remarked(batches)) == (records, list(range(2, len(names) + 2)), [])


def test_the_guard_against_formulas_is_taken_off_and_no_other_apostrophe(tmp_path):
    names = ["'=1+1", "'-5", "'@a", "'quoted'"]
    path = saved(tmp_path, csv_text(rows_of([trades()[0] | {"f22": name} for name in names])))
    assert [record["f22"] for record in cells(read(path))] == ["=1+1", "-5", "@a", "'quoted'"]


def test_windows_1251_is_found_after_blocks_of_plain_ascii(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 1000)
    records = [*(trade | {"f22": "Base"} for trade in trades(10)), *trades(1)]
    assert cells(read(saved(tmp_path, csv_text(rows_of(records)).encode("cp1251")))) == records


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "is empty"),
        (codecs.BOM_UTF8, "is empty"),
        (b"\n \r\n,,\n", "is empty"),
        (LINES[0], "a header but no rows"),
        ("name,age\nAnn,30\n", 'The columns ("name", "age") are those of no annex'),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a table"),
        (b"%PDF-1.7\nstream", "not a table"),
        (csv_text(ROWS).encode() + LINES[1].encode("cp1251"), "Line 5 is not in the encoding"),
        (csv_text(ROWS).encode("koi8-u"), "neither UTF-8"),
        (csv_text(ROWS).replace("і", "i").encode("cp866"), "neither UTF-8"),
        (csv_text(ROWS).replace("База, місяць", "Société").encode("cp1252"), "neither UTF-8"),
        (csv_text(ROWS).encode("utf-16")[:-1], "cut short"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_unusable_file_gets_one_sentence(tmp_path, content, said):
    assert said in refusal(saved(tmp_path, content))


def test_input_past_a_limit_is_refused(tmp_path, monkeypatch):
    assert "number of columns" in refusal(saved(tmp_path, LINES[0] + ";x" * limits.MAX_COLUMNS + "\n1"))
    long = "\n".join(LINES).replace("TRD-2", "x" * (limits.MAX_CELL + 1))
    assert "length of a cell in row 3" in refusal(saved(tmp_path, long))
    assert "length of a line" in refusal(saved(tmp_path, "x" * (limits.MAX_LINE + 1)))
    monkeypatch.setattr(limits, "MAX_FILE", 100)
    assert "file's size" in refusal(saved(tmp_path, "\n".join(LINES)))
