"""Files in the inbox."""

import shutil
import sys

import pytest

from remit_ua.pipeline import inbox
from tests.support.deals import trade
from tests.support.needs import SAMPLES
from tests.support.office import write_csv


def test_a_bad_file_is_put_aside_with_its_cause_and_does_not_block_the_rest(any_office):
    folder = any_office.workspace.inbox
    (folder / "a.xml").write_text("<REMITTable1")
    (folder / "b.csv").write_text("")
    write_csv(folder / "c.csv", 1, [trade()])
    result = any_office.run()
    assert [(file.name, bool(file.refusal), file.valid) for file in result.files] == [
        ("a.xml", True, 0),
        ("b.csv", True, 0),
        ("c.csv", False, 1),
    ]
    assert list(folder.iterdir()) == []
    assert (any_office.root / "refused/000001-a.xml").read_text() == "<REMITTable1"
    assert "empty" in (any_office.root / "refused/000002-b.csv.txt").read_text()
    assert (any_office.root / "processed/000003-c.csv").exists()


def test_nothing_is_taken_from_a_file_that_breaks_off(office):
    whole = (SAMPLES / "acer-table1.xml").read_bytes()
    (office.workspace.inbox / "a.xml").write_bytes(whole[: whole.rindex(b"<TradeReport>")])
    assert office.run().files[0].refusal
    assert office.states() == {}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells whether a file is open for writing")
def test_a_file_that_is_still_being_written_is_left(office):
    path = write_csv(office.workspace.inbox / "a.csv", 1, [trade()])
    for name in ("b.csv.part", "~$c.xlsx", ".d.csv"):
        shutil.copy(path, path.with_name(name))
    with path.open("a"):
        assert office.run().files == []
    assert inbox.complete_files(office.workspace, unattended=True) == []
    assert [file.name for file in office.run().files] == ["a.csv"]


def test_a_folder_is_tied_to_a_profile_and_its_files_wait_if_that_is_missing(office):
    office.set(inbox__profiles='{"gas": "edigas"}')
    (office.workspace.inbox / "gas/october").mkdir(parents=True)
    shutil.copy(SAMPLES / "edigas-nomres.xml", office.workspace.inbox / "gas/october")
    office.run()
    assert "no profile edigas" in str(office.done.problems[0])
    shutil.copy(SAMPLES / "profiles/edigas.toml", office.root / "profiles")
    office.run()
    assert set(office.states()) == {"accepted"}
