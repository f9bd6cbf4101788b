"""The report page."""

import base64
import csv
import io
import zipfile

import lxml.html

from remit_ua.exports.findings_page import SAMPLE, write_report
from remit_ua.validators.engine.findings import Finding

CODE = Finding("value.code", "error", 1, "deals.csv", "", 2, "=T-1", ("f52",), {"f52": "<script>alert(1)</script>"})
WARNING = CODE._replace(rule="party.unregistered", severity="warning", fields=("f4",), values={"f4": "X"})


def page(findings, lang="en", rehearsal=False):
    out = io.BytesIO()
    write_report(iter(findings), {"records": 1200, "rejected": 150}, out, lang, rehearsal)
    return lxml.html.fromstring(out.getvalue().decode())


def test_findings_are_grouped_counted_in_full_and_all_there_to_download():
    report = page([WARNING] * 200 + [CODE._replace(row=row) for row in range(2, 152)])
    groups = [(group.find("summary").text_content(), len(group.xpath(".//tr[td]"))) for group in report.iter("details")]
    titles = ["error A value outside the list of codes (150)", "warning Not in the register (200)"]
    assert groups == [(title, SAMPLE) for title in titles]
    (link,) = report.xpath("//a[@download]/@href")
    listing = zipfile.ZipFile(io.BytesIO(base64.b64decode(link.partition(",")[2]))).read("findings.csv")
    rows = list(csv.DictReader(io.StringIO(listing.decode("utf-8-sig"))))
    assert (len(rows), rows[-1]["row"], rows[-1]["record"]) == (350, "151", "'=T-1")


def test_users_text_stays_text_and_nothing_is_loaded():
    report = page([CODE])
    assert "<script>alert(1)</script>" in report.text_content()
    assert report.xpath("//script | //link | //*[@src]") == []
    assert all(link.startswith(("#", "data:")) for link in report.xpath("//@href"))


def test_a_clean_rehearsal_says_so(tmp_path):
    write_report([], {"records": 3}, tmp_path / "report.html", "uk", True)
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Зауважень немає" in text
    assert "Тестовий режим" in text
    assert "This is a rehearsal" not in page([]).text_content()
