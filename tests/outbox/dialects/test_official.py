import socket

import pytest
from lxml import etree

from remit_ua.outbox.dialects.dialect import InvalidReport
from remit_ua.outbox.receipts import UnreadableReceipt, Verdict
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import SettingsError
from tests.support.official import DEALS, XSD, official, stylesheet
from tests.support.wire import dialect, example, read_back, written


def test_reports_are_transformed_and_held_to_the_official_xsd(tmp_path):
    theirs = official(tmp_path)
    (good,), (bad,) = (written(1, [example(1), example(1, f35=price)], theirs) for price in ("7", "-7"))
    assert [dict(deal.attrib) for deal in etree.fromstring(good.data)] == [
        {"nomer": "1", "tsina": "5200.5"},
        {"nomer": "2", "tsina": "7"},
    ]
    theirs.check(layout(1), good.data)
    with pytest.raises(InvalidReport, match="tsina"):
        theirs.check(layout(1), bad.data)


def test_other_annexes_keep_our_format(tmp_path):
    assert read_back(2, written(2, [example(2)], official(tmp_path))[0].data) == [example(2)]


def test_the_size_holds_for_the_official_file(tmp_path):
    body = DEALS.replace("<Uhoda ", f'<Uhoda long="{"x" * 6000}" ')
    reports = written(1, [example(1)] * 9, official(tmp_path, body, max_bytes=15_000))
    assert [row for report in reports for row in range(report.start, report.stop)] == list(range(9))
    for report in reports:
        assert len(report.data) <= 15_000
        numbers = etree.fromstring(report.data).xpath("*/@nomer")
        assert numbers == ["1", "2"][: report.stop - report.start]


def test_their_receipts_are_read(tmp_path):
    theirs = official(tmp_path)
    data = (
        '<Kvytantsiia fail="a.xml" chas="2026-03-01T12:00:00+02:00"><Pomylka nomer="2" kod="E7">Ціна</Pomylka>'
        "</Kvytantsiia>"
    ).encode()
    receipt = theirs.read_receipt(data)
    assert (receipt.file, receipt.accepted, receipt.records) == ("a.xml", True, {2: Verdict(False, "E7", "Ціна")})
    for wrong in (data[:-5], b"<Other/>"):
        with pytest.raises(UnreadableReceipt):
            theirs.read_receipt(wrong)


@pytest.mark.parametrize(
    "body",
    [
        """<a><xsl:copy-of select="document('{folder}/types.xsd')"/></a>""",
        """<exsl:document href="{folder}/out.xml"><a/></exsl:document>""",
        """<xsl:message terminate="yes">no such product</xsl:message>""",
    ],
)
def test_a_stylesheet_that_reaches_for_files_or_stops_makes_no_report(tmp_path, body):
    with pytest.raises(InvalidReport, match="XSLT"):
        written(1, [example(1)], official(tmp_path, body.format(folder=tmp_path)))
    assert not (tmp_path / "out.xml").exists()


def test_neither_stylesheet_nor_xsd_reaches_the_network(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.xml"
        with pytest.raises(InvalidReport, match="denied"):
            written(1, [example(1)], official(tmp_path, f"""<a><xsl:copy-of select="document('{url}')"/></a>"""))
        with pytest.raises(SettingsError, match=r"format\.xsd\.1"):
            official(tmp_path, xsd=XSD.replace("types.xsd", url))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_unusable_files_are_named_with_their_setting(tmp_path):
    (tmp_path / "more.xsl").write_text(stylesheet("<a/>"))
    with pytest.raises(SettingsError, match=r"format\.xslt\.1.*xsl:include"):
        official(tmp_path, top=f'<xsl:include href="{tmp_path}/more.xsl"/>')
    with pytest.raises(SettingsError, match=r"format\.xslt\.1"):
        official(tmp_path, "<xsl:value-of/>")
    with pytest.raises(SettingsError, match=r"format\.xsd\.1"):
        official(tmp_path, xsd="<a/>")
    with pytest.raises(SettingsError, match=r"format\.xsd\.2.*No such file"):
        dialect(tmp_path, xsd={2: "lost.xsd"})
