"""`reported`: what the regulator holds."""

import csv
import io
import json
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import update

from remit_ua.ledger.tables import packages
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline.ingest import Submission, take_file
from tests.support.deals import BUYER, EXAMPLES, SELLER, example, trade
from tests.support.office import remit_ua


def lines(*arguments):
    done = remit_ua(*arguments, "--to", "jsonl", "--headers", "number")
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def prices(office, *options):
    return [(line["f31"], line["f35"]) for line in lines("reported", "-w", office.root, *options)]


@pytest.mark.parametrize("annex", EXAMPLES)
def test_it_has_the_form_of_convert(office, annex):
    file = office.file(annex, *next(iter(EXAMPLES[annex].values())))
    office.run(file)
    assert lines("reported", "-w", office.root, "--annex", annex) == lines("convert", file, "-w", office.root)


def test_a_deal_has_its_delivered_live_reports_or_only_its_present_terms(any_office):
    office = any_office
    office.hand_in(1, trade("A"), trade("B"), trade("C"), example(1, "bilateral", on_request="1"))
    office.hand_in(1, trade("A", "M", 10, f35="1"), trade("B", "C", 10), trade("C", "E"))
    take_file(
        office.workspace, office.file(1, trade("D"), trade("A", "M", 11, f35="2")), ReadOptions(), Submission("t")
    )
    assert [line["f31"] + line["f58"] for line in lines("reported", "-w", office.root)] == ["AN", "BN", "AM", "BC"]
    assert prices(office, "--present-terms") == [("A", "1")]


def test_as_of_gives_what_had_been_delivered_by_then(office):
    office.hand_in(1, trade("A", f35="1"))
    with office.workspace.ledger.writing() as tx:
        tx.sql.execute(update(packages).values(delivered_at=datetime(2026, 2, 18, 10, tzinfo=UTC)))
    office.hand_in(1, trade("A", "M", 10, f35="2"))
    assert prices(office, "--as-of", "2026-02-18T11:59") == prices(office, "--as-of", "17.02.2026") == []
    assert prices(office, "--as-of", "2026-02-18T10:00Z") == prices(office, "--as-of", "2026-02-18") == [("A", "1")]
    soon = (datetime.now(UTC) + timedelta(minutes=1)).isoformat()
    assert prices(office, "--as-of", soon) == [("A", "1"), ("A", "2")]
    wrong = remit_ua("reported", "-w", office.root, "--to", "csv", "--as-of", "yesterday")
    assert (wrong.returncode, wrong.stdout, "yesterday" in wrong.stderr) == (2, "", True)


def test_a_participant_is_found_under_any_of_its_codes(office):
    eic = "62X-DNIPRO-TRD-F"
    office.hand_in(1, trade("A", f1=eic, f2=None), trade("B", f1=SELLER, f4=BUYER))
    (office.root / "codes.csv").write_text(f"source,code\n{eic},{BUYER}\n")
    for code in (eic, BUYER.lower()):
        written = remit_ua("reported", "-w", office.root, "--to", "csv", "--participant", code).stdout
        assert [row["uti"] for row in csv.DictReader(io.StringIO(written))] == ["A"]
