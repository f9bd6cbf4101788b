import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.mappers.limits import MAX_CELL
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.xml import element_paths, stream
from remit_ua.mappers.xml.read import read_xml
from remit_ua.schemas.errors import InputError
from tests.support.needs import SAMPLES
from tests.support.xml import between, cells, read_one, sample, saved

ACER = sample("acer-table1.xml")
ACTION = "<actionType>N</actionType>"


def refusal(folder, text, **options):
    with pytest.raises(InputError) as caught:
        list(read_xml(saved(folder, text), ReadOptions(**options)))
    assert "\n" not in caught.value.text.en and caught.value.text.uk != caught.value.text.en
    return caught.value.text.en


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_doctype_is_refused_and_its_entity_is_not_read(tmp_path, encoding):
    (tmp_path / "secret").write_text("classified")
    doctype = f'<!DOCTYPE REMITTable1 [<!ENTITY x SYSTEM "{(tmp_path / "secret").as_uri()}">]>\n<REMITTable1'
    text = sample("acer-table1.xml", ("<REMITTable1", doctype), ("dnipro-01", "&x;"), ("UTF-8", encoding))
    message = refusal(tmp_path, text.encode(encoding))
    assert "DOCTYPE" in message and "classified" not in message


@pytest.mark.parametrize("bad", ["<actionType>N</action>", "<actionType>&nbsp;</actionType>", "<a>R & D</a>", "<x:a/>"])
def test_broken_xml_is_refused_with_its_line(tmp_path, bad):
    assert f"broken at line {line_of(ACER, ACTION)}:" in refusal(tmp_path, ACER.replace(ACTION, bad, 1))


@given(st.integers(0, len(ACER.rstrip()) - 1))
def test_a_file_that_is_cut_anywhere_is_refused(tmp_path, length):
    assert "line" in refusal(tmp_path, ACER[:length])


def test_a_cut_file_is_called_incomplete(tmp_path):
    message = refusal(tmp_path, ACER[: ACER.index("</TradeList>")])
    assert f"breaks off at line {line_of(ACER, '</TradeList>')}" in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<invoice/>", "root invoice"),
        (ACER.replace("_V3.xsd", "_V1.xsd"), "REMITTable1_V1.xsd"),
        (ACER[: ACER.index("<contractList>")] + "</REMITTable1>", "nothing to report"),
        (ACER + ACER[ACER.index("<REMITTable1") :], "broken"),
        (ACER.replace("<price>132.50", "<price>13<b/>2.50"), "text where an element should be"),
        (ACER.replace("<priceDetails>", "<priceDetails>99"), "text where an element should be"),
        (ACER.replace(ACTION, "<a>" * 70 + "</a>" * 70), "nesting"),
        (ACER.replace(ACTION, "<a>" * 5000), "nesting"),
        (ACER.replace("<TradeList>", "<TradeList>" * 70).replace("</TradeList>", "</TradeList>" * 70), "nesting"),
        (ACER.replace("dnipro-01", "x" * (MAX_CELL + 1)), "length of the text"),
        (ACER.replace(ACTION, f"<Extra>{'x' * (MAX_CELL + 1)}</Extra>", 1), "length of the text"),
    ],
    ids=range(11),
)
def test_unusable_xml_gets_one_sentence(tmp_path, text, words):
    assert words in refusal(tmp_path, text)


def test_an_endless_record_is_refused(tmp_path):
    assert "number of tags" in refusal(tmp_path, ACER.replace(ACTION, "<a/>" * 1_200_000, 1))


def test_another_annex_than_the_one_asked_for_is_refused(tmp_path):
    assert "under Annex 1, not Annex 2" in refusal(tmp_path, ACER, annex=2)


def test_rows_are_the_lines_of_the_file():
    lines = [n for n, line in enumerate(ACER.splitlines(), 1) if line.strip() in ("<OrderReport>", "<TradeReport>")]
    assert read_one(SAMPLES / "acer-table1.xml").rows.tolist() == lines


@pytest.mark.parametrize("encoding", ["windows-1251", "utf-16", "utf-8"])
def test_encodings_comments_and_escapes_keep_the_text(tmp_path, encoding):
    text = sample("acer-table1.xml", ("UTF-8", encoding), ("karpaty-02", "Ї<!-- -->жак &amp; <![CDATA[<Ко>]]>"))
    (batch,) = read_xml(saved(tmp_path, text.encode(encoding)), ReadOptions())
    assert cells(batch)[0]["f3"] == "Їжак & <Ко>"


def test_a_prefix_reads_like_a_default_namespace(tmp_path):
    body = ACER[ACER.index("<REMITTable1") :].replace("<", "<a:").replace("<a:/", "</a:").replace("xmlns", "xmlns:a")
    assert cells(read_one(saved(tmp_path, body))) == cells(read_one(SAMPLES / "acer-table1.xml"))


@given(st.sampled_from(["acer-table1.xml", "entsoe-allocations.xml", "edigas-nomres.xml"]), st.integers(1, 700))
def test_records_do_not_depend_on_where_blocks_end(name, block):
    whole = read_one(SAMPLES / name)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stream, "BLOCK", block)
        pieces = read_one(SAMPLES / name)
    assert (cells(pieces), pieces.rows.tolist()) == (cells(whole), whole.rows.tolist())


def test_a_long_file_comes_in_bounded_batches_with_each_finding_on_its_record(tmp_path, monkeypatch):
    monkeypatch.setattr(element_paths, "BATCH_ROWS", 100)
    trade = between(ACER, "TradeReport")
    trades = [trade.replace("XT-251007-0001", f"T{n}") for n in range(450)]
    trades[333] = trades[333].replace("EL_PEAK_2025_W42", "NOWHERE")
    shares = []
    path = saved(tmp_path, ACER.replace(between(ACER, "TradeList"), f"<TradeList>{''.join(trades)}</TradeList>"))
    batches = list(read_xml(path, ReadOptions(progress=shares.append)))
    assert [len(batch.rows) for batch in batches] == [100, 100, 100, 100, 51]
    assert [row.get("f31") for batch in batches for row in cells(batch)] == [None, *(f"T{n}" for n in range(450))]
    assert [cells(batch)[remark.index]["f31"] for batch in batches for remark in batch.remarks] == ["T333"]
    assert shares == sorted(shares) and shares[0] < shares[-1] == 1


def test_finished_elements_leave_the_tree(tmp_path):
    path = saved(tmp_path, "<a><list>" + "<b>some text</b>" * 100_000 + "</list></a>")
    sizes = [len(e.getparent()) for n, e in enumerate(stream.XmlFile.open(path).elements(["list"])) if n % 5000 == 0]
    assert len(sizes) == 20 and max(sizes) <= stream.BLOCK // len("<b>some text</b>") + 2
