"""Whose records share a report, and reports as workbooks."""

import io
import shutil
import zipfile

import openpyxl
import pyarrow as pa
import pytest

from remit_ua.maintenance.backup import back_up
from remit_ua.maintenance.restore import restore
from remit_ua.maintenance.verify import verify
from remit_ua.monitoring.status import status_of
from remit_ua.outbox.dialects import workbook
from remit_ua.pipeline import full_pass
from remit_ua.pipeline.ingest import Submission
from remit_ua.schemas.annexes import layout
from tests.support.deals import SELLER, flow, trade
from tests.support.desk import BUYER, Desk, deal, other_side

UTI = "uniqueTransactionIdentifier"


def take(office, *rows):
    full_pass.take_all(
        office.workspace, full_pass.Request(Submission("test"), [office.file(1, *rows)]), full_pass.Pass()
    )


def by_report(office):
    return [office.sent(UTI, [report]) for report in office.reports()]


def sheet_of(source):
    header, *rows = openpyxl.load_workbook(source).active.iter_rows()
    assert {cell.data_type for row in rows for cell in row if cell.value is not None} == {"s"}
    return [{title.value: cell.value for title, cell in zip(header, row, strict=True)} for row in rows]


def test_each_client_has_reports_of_its_own(office):
    take(office, deal("B1"), other_side("S1"))
    office.hand_in(1, other_side("S2"), deal("B2"))
    assert sorted(by_report(office)) == [["B1", "B2"], ["S1", "S2"]]


@pytest.mark.parametrize("setting", [{"delivery__per_client": False}, {"signing__method": "manual"}])
def test_reports_stay_whole_where_that_is_set_or_a_person_handles_each(office, setting):
    office.set(**setting)
    take(office, deal("B1"), other_side("S1"))
    full_pass.packing.pack(office.workspace)
    assert [report.records for report in status_of(office.workspace).unsent] == [2]


def test_a_venues_feed_stays_whole_and_no_event_overtakes_another(office):
    theirs = {"f1": SELLER, "f11": "S"}
    take(office, trade("X", **theirs), trade("A"))
    take(office, trade("A", "M", hour=10))
    take(office, trade("A", "M", hour=11), trade("Y", **theirs))
    office.run()
    assert [sorted(deals) for deals in by_report(office)] == [["A", "X"], ["A"], ["A", "Y"]]
    events = zip(office.sent(UTI), office.sent("transactionTime"), strict=True)
    assert [time[11:13] for uti, time in events if uti == "A"] == ["09", "10", "11"]


@pytest.fixture
def in_workbooks(office):
    with (office.root / "remit.toml").open("a") as settings:
        settings.write("[format]\nworkbook = [1, 7]\n")
    office.set()
    return office


@pytest.mark.parametrize("text", ["=1+1", "007", "<r><t>a</t></r>", "_x0041_", "1e5", "http://a", "{=A1}", "Київ & <"])
def test_text_stays_text_in_a_workbook(text):
    (report,) = workbook.write(layout(1), pa.table({"kind": ["trade"], "f31": [text]}), 10**6)
    assert [row["f31"] for row in workbook.rows_of(layout(1), report.data)] == [text]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(report.data)).read("xl/worksheets/sheet1.xml")


def test_a_workbook_has_the_annexs_columns_and_is_signed_answered_and_proved(in_workbooks):
    office, fields = in_workbooks, layout(1).by_key
    office.hand_in(1, trade("007", f35="5200.5"), trade("S", f1=SELLER, f11="S"))
    (report,) = office.incoming.glob("*.xlsx")
    rows = sheet_of(report)
    assert len(rows[0]) == 58 + 3  # Fields 42, 49 and 50 each hold two things.
    assert (rows[0][fields["f31"].uk], rows[0][fields["f35"].uk]) == ("007", "5200.5")
    assert office.states() == {"accepted": 2} and verify(office.workspace).whole
    client = Desk(office.workspace).person("buyer", "client", BUYER)
    pack = zipfile.ZipFile(io.BytesIO(client.get(f"/evidence?participant={BUYER}&deal=007").content))
    assert sheet_of(io.BytesIO(pack.read(f"extracts/{report.stem}.extract-1.xlsx"))) == rows[:1]


def test_workbooks_that_went_after_a_backup_do_not_go_again(in_workbooks, tmp_path):
    office = in_workbooks
    office.hand_in(1, trade("A"))
    back_up(office.workspace, tmp_path / "backup.zip")
    later = office.file(1, trade("B"), trade("C")), office.file(7, flow("1000"))
    office.run(*later)
    shutil.rmtree(office.root / "ledger")
    restore(tmp_path / "backup.zip", office.root, "olena")
    office.set()
    office.run(*later, office.file(1, trade("D")))
    assert not office.done.problems
    uti = layout(1).by_key["f31"].uk
    assert [row[uti] for path in sorted(office.incoming.glob("*Annex1*.xlsx")) for row in sheet_of(path)] == [*"ABCD"]
    assert len(list(office.incoming.glob("*Annex7*.xlsx"))) == 1
    assert office.states() == {"accepted": 5} and verify(office.workspace).whole
