"""A day's inbox with a little of everything, and what must have come of it whatever went wrong on the way."""

import os
import shutil
from collections import Counter

from lxml import etree

from remit_ua.maintenance.verify import verify
from remit_ua.monitoring.status import status_of
from tests.support.deals import series, trade
from tests.support.needs import SAMPLES
from tests.support.office import write_csv

UTI = "uniqueTransactionIdentifier"
OUTAGE = SAMPLES / "transparency-outage.xml"
STATES = {"accepted": 12, "rejected": 1, "duplicate": 1}
"""Of five new deals, three later events, three points and an outage; deal X; and deal A's second coming."""


def fill_inbox(root):
    inbox = root / "inbox"
    write_csv(inbox / "1.csv", 1, [*map(trade, "ABCDE"), trade("X", f52="BLL")])
    write_csv(inbox / "2.csv", 1, [trade("A"), trade("A", "M", 10), trade("B", "M", 10), trade("A", "C", 11)])
    write_csv(inbox / "3.csv", 6, series(10, 20, 30))
    shutil.copy(OUTAGE, inbox / "4.xml")
    (inbox / "5.csv").write_text("no,report\nis,here\n")
    for age, path in enumerate(sorted(inbox.iterdir()), 1):
        os.utime(path, (age, age))


def events_in(reports):
    """Each deal's actions, in the order in which they arrived."""
    events = {}
    for report in reports:
        for record in etree.parse(report).iter("{*}TradeReport"):
            deal = record.findtext(f"{{*}}{UTI}/{{*}}{UTI}") or record.findtext(f"{{*}}{UTI}")
            events[deal] = events.get(deal, "") + record.findtext("{*}actionType")
    return events


def reports_in(folder):
    return sorted(folder.glob("*.xml"), key=lambda path: path.stem.rsplit("_", 1)[1])


def assert_arrived_once(folder):
    reports = reports_in(folder)
    assert events_in(reports) == {"A": "NMC", "B": "NM", "C": "N", "D": "N", "E": "N"}
    series_sent = (etree.parse(report) for report in reports if "Annex6" in report.name)
    assert [found.text for tree in series_sent for found in tree.iter("{*}quantity")] == ["10", "20", "30"]
    assert [report.read_bytes() for report in reports if "Chapter3" in report.name] == [OUTAGE.read_bytes()]
    assert sorted(os.listdir(folder)) == sorted(name for r in reports for name in (r.name, f"{r.name}.p7s"))


def assert_all_is_well(workspace, folder):
    """Every valid record arrived once, every file was taken once and put away, and the ledger is whole."""
    assert_arrived_once(folder)
    assert +Counter(status_of(workspace).counts) == STATES
    put_away = [path.name[7:] for place in ("processed", "refused") for path in (workspace.root / place).iterdir()]
    assert sorted(put_away) == ["1.csv", "2.csv", "3.csv", "4.xml", "5.csv", "5.csv.txt"]
    assert os.listdir(workspace.inbox) == []
    proof = verify(workspace)
    assert (proof.faults, proof.counts["files"], proof.counts["rows_in"]) == ([], 5, 14)
