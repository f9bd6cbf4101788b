"""The commands, run as a user runs them."""

import json
import os
import pty
import subprocess
import sys

import pytest
from lxml import etree

from tests.support.deals import example, trade
from tests.support.needs import SAMPLES
from tests.support.office import remit_ua, write_csv

COUNTS = ("records", "valid", "rejected", "held", "duplicate")


def test_from_init_to_status(tmp_path):
    root = tmp_path / "new"
    assert remit_ua("init", root).returncode == 0
    assert remit_ua("init", root).returncode == 2
    write_csv(root / "inbox/deals.csv", 1, [trade("A"), trade("B", f52="BLL"), trade("A")])
    ran = remit_ua("run", "-w", root, "--json", "--rejected", tmp_path / "mend.xlsx")
    said = json.loads(ran.stdout)
    assert (ran.returncode, ran.stderr, [said[name] for name in COUNTS]) == (1, "", [3, 1, 1, 0, 1])
    (finding,) = said["findings"]
    place = {"severity": "error", "file": "deals.csv", "row": 3, "record": "B", "fields": ["f52"]}
    assert place.items() <= finding.items() and "Did you mean BL?" in finding["message"]
    assert sorted(path.suffix for path in (root / "regulator/incoming").iterdir()) == [".p7s", ".xml"]

    shown = remit_ua("status", cwd=root).stdout
    assert "rehearsal" in shown and "Overdue: 1" in shown and "2026-02-18 23:59" in shown
    status = json.loads(remit_ua("status", "-w", root, "--json").stdout)
    assert status["overdue"] == [{"due": "2026-02-18T23:59:59+02:00", "annex": 1, "state": "rejected", "records": 1}]
    again = json.loads(remit_ua("check", tmp_path / "mend.xlsx", "--json").stdout)
    assert (again["records"], again["findings"][0]["record"]) == (1, "B")


def test_check_speaks_ukrainian_and_keeps_users_text_from_the_terminal(tmp_path):
    path = write_csv(tmp_path / "[red]a.csv", 1, [trade(f52="\x1b[2J[bold]")])
    checked = remit_ua("check", path, "--lang", "uk", "--report", tmp_path / "a.html")
    assert checked.returncode == 1
    assert "[red]a.csv" in checked.stdout and "рядок 2" in checked.stdout and "\x1b" not in checked.stdout
    assert "Тип навантаження" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "no such file"), ("", "empty"), ("colour,size\nred,1\n", "colour"), ("<a><b></a>", "XML")],
)
def test_an_unusable_file_gets_one_sentence(office, tmp_path, content, cause):
    path = tmp_path / "in.csv"
    if content is not None:
        path.write_text(content)
    for command in (["check"], ["run", "-w", office.root], ["convert", "--to", "csv", "-o", tmp_path / "out.csv"]):
        ran = remit_ua(*command, path)
        (sentence,) = ran.stderr.splitlines()
        assert (ran.returncode, sentence.startswith("in.csv: "), cause in sentence) == (2, True, True)
    assert not (tmp_path / "out.csv").exists()


def test_convert_gives_each_record_with_its_verdict_and_deadline(tmp_path):
    rows = [trade(f35="4 445,32", f30="2026-01-30T22:30:00Z"), example(1, "bilateral", f30="31.01.2026", f52="?")]
    ran = remit_ua("convert", write_csv(tmp_path / "a.csv", 1, rows), "--to", "jsonl", "--headers", "number")
    valid, rejected = map(json.loads, ran.stdout.splitlines())
    # 22:30 UTC on Friday is Saturday in Kyiv, and March 2026 has 743 hours.
    expected = {"annex": 1, "kind": "trade", "verdict": "valid", "due": "2026-02-02T23:59:59+02:00"}
    assert (expected | {"f35": "4445.32", "f41": "7430", "f38": "33028727.6"}).items() <= valid.items()
    assert (rejected["verdict"], rejected["due"], rejected["f52"]) == ("rejected", "2026-02-28T23:59:59+02:00", "?")
    assert ran.returncode == 1


def test_convert_names_what_acer_cannot_hold():
    ran = remit_ua("convert", SAMPLES / "annex1-day-ahead.csv", "--to", "acer")
    assert "REMITTable1" in etree.fromstring(ran.stdout.encode()).tag
    assert ran.returncode == 1 and "UAH" in ran.stderr


def test_schema_template_and_explain(tmp_path):
    assert etree.XMLSchema(etree.fromstring(remit_ua("schema", "--annex", 4).stdout.encode())) is not None
    assert [remit_ua("template", "--annex", 2, cwd=tmp_path).returncode for _ in range(2)] == [0, 2]
    assert "clause 6.3" in remit_ua("explain", "lifecycle.older").stdout
    unknown = remit_ua("explain", "lifecycle.old")
    assert unknown.returncode == 2 and "lifecycle.older" in unknown.stderr


def test_the_register_turns_an_edrpou_into_a_code_and_names_the_rows_that_it_cannot_read(office, tmp_path):
    (tmp_path / "register.csv").write_text(
        "Registration code (ECRB),Name of the Participant,EIC code of the Participant,BIC code of the Participant,"
        "LEI code of the Participant,Identification code / ITN,Date of exclusion from the Register\n"
        "ECRB-UA-20230601-001,Dnipro,null,-,-,99000011,null\n"
        "ECRB-UA-20230601-002,Desna,null,-,-,99000028,null\n"
        "nonsense,Buh,null,-,-,99000034,null\n"
    )
    loaded = remit_ua("load", "register", tmp_path / "register.csv", "-w", office.root)
    assert loaded.returncode == 1 and "loaded: 2" in loaded.stdout and "row 4" in loaded.stdout
    assert office.hand_in(1, trade(f1="99000011", f2="")) == ({"valid": 1}, [])
    assert "ECRB-UA-20230601-001" in office.sent("ecr")


def test_a_terminal_shows_a_progress_bar():
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "remit_ua", "check", SAMPLES / "annex1-day-ahead.csv"]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=theirs, env=os.environ | {"TERM": "xterm"}, check=True)
    assert "━" in os.read(ours, 65536).decode(errors="replace")
