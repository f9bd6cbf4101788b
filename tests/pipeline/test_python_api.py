"""The Python API."""

import pandas as pd
import pytest

import remit_ua
from tests.support.deals import trade
from tests.support.needs import SAMPLES


def test_a_dataframe_is_checked_in_one_call():
    frame = pd.DataFrame([trade("A"), trade("B", f52="BLL")]).astype({"f35": float, "f40": int})
    frame["f30"] = pd.to_datetime(frame["f30"])
    report = remit_ua.check(frame, annex=1, lang="uk")
    assert (report.records, report.valid, report.rejected) == (2, 1, 1)
    (finding,) = report.findings.to_dict("records")
    assert (finding["rule"], finding["row"], finding["record"], finding["fields"]) == ("value.code", 3, "B", ["f52"])
    assert "рядок 3" in finding["message"]


def test_a_file_is_checked_against_a_workspace_and_nothing_is_stored(office):
    sample = SAMPLES / "annex1-day-ahead.csv"
    assert remit_ua.check(sample, workspace=office.root).duplicate == 0
    assert office.states() == {}
    office.run(sample)
    report = remit_ua.check(sample, workspace=office.root)
    assert report.duplicate == report.records == len(sample.read_text("utf-8").splitlines()) - 1


def test_what_cannot_be_used_raises():
    with pytest.raises(remit_ua.RemitError):
        remit_ua.check(pd.DataFrame({"colour": ["red"]}))
