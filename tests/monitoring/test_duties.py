"""Days for which a report is owed."""

import json
from datetime import UTC, datetime

import pytest

from remit_ua.monitoring.status import status_of
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.errors import SettingsError
from remit_ua.schemas.fundamentals import PERIODIC
from tests.support.deals import flow, series
from tests.support.office import remit_ua


def test_a_gas_day_for_which_nothing_came_is_shown_once_it_has_ended(any_office):
    duties = [{"annex": 7, "kind": "flow", "since": "2025-10-13", "subject": "21Z000000000507L"}]
    any_office.set(duties=json.dumps(duties))
    any_office.hand_in(7, flow(1))  # The gas day of 14 October.
    any_office.hand_in(7, flow(2, f2="2"))
    # The gas day of Thursday the 16th ends on Friday at 04:00 UTC, and is due on Monday.
    before, after = (status_of(any_office.workspace, datetime(2025, 10, 17, hour, tzinfo=UTC)) for hour in (3, 4))
    assert [missing.day.day for missing in before.missing_days] == [13, 15]
    assert (after.missing_days[-1].day.day, after.missing_days[-1].due.isoformat()) == (16, "2025-10-20T23:59:59+03:00")


def missing(office, now):
    found = status_of(office.workspace, datetime.fromisoformat(now)).missing_days
    return [(str(each.day), f"{each.due.astimezone(KYIV):%d %H:%M}") for each in found]


def test_a_day_with_no_nominations_is_due_on_the_next_working_day(any_office, hook):
    rows = series(10, 20)  # Of Tuesday 14 October.
    zones = [rows[0]["f18"], "10YSK-SEPS-----K"]
    duties = [{"annex": 6, "since": "2025-10-14", "until": "2025-10-17", "subject": zone} for zone in zones]
    any_office.set(duties=json.dumps(duties[:1]))
    any_office.hand_in(6, *rows)
    assert missing(any_office, "2025-10-15T23:59+03:00") == []
    assert missing(any_office, "2025-10-18T00:00+03:00")[::2] == [
        ("2025-10-15", "16 23:59"),
        ("2025-10-17", "20 23:59"),
    ]
    remit_ua("alerts", "-w", any_office.root)
    assert "Annex 6: nothing came for day 2025-10-15 (nomination)" in hook.messages[0]
    any_office.set(duties=json.dumps(duties[1:]))
    assert missing(any_office, "2025-10-15T00:00+03:00") == [("2025-10-14", "15 23:59")]


def load_forecast(folder, process, start, end):
    path = folder / f"{process}.xml"
    path.write_text(
        '<GL_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-6:generationloaddocument:3:0">'
        f"<mRID>LOAD-{process}</mRID><revisionNumber>1</revisionNumber><type>A65</type>"
        f"<process.processType>{process}</process.processType>"
        '<sender_MarketParticipant.mRID codingScheme="A01">10X1001C--00001X</sender_MarketParticipant.mRID>'
        "<createdDateTime>2025-10-01T06:00:00Z</createdDateTime>"
        f"<time_Period.timeInterval><start>{start}</start><end>{end}</end></time_Period.timeInterval>"
        "</GL_MarketDocument>"
    )
    return path


def test_chapter_3s_forecasts_are_missed_by_their_own_terms(office, tmp_path):
    # A day by Central European time, and a week by Kyiv's.
    day = load_forecast(tmp_path, "A01", "2025-10-13T22:00Z", "2025-10-14T22:00Z")
    week = load_forecast(tmp_path, "A31", "2025-10-12T21:00Z", "2025-10-19T21:00Z")
    assert office.run(day, week).counts()["valid"] == 2
    # Two hours before the gate closes at noon: on the eve of the day, and on the Friday before the week.
    office.set(duties=json.dumps([{"item": 8, "since": "2025-10-14"}]))
    assert missing(office, "2025-10-14T09:40+03:00") == []
    assert missing(office, "2025-10-14T09:50+03:00") == [("2025-10-15", "14 10:00")]
    office.set(duties=json.dumps([{"item": 9, "since": "2025-10-08", "participant": "10X1001C--00001X"}]))
    assert missing(office, "2025-10-17T09:00+03:00") == [("2025-10-20", "17 10:00")]


def test_every_periodic_item_falls_due(office):
    office.set(duties=json.dumps([{"item": n, "since": "2024-01-01", "until": "2024-01-01"} for n in PERIODIC]))
    assert [day for day, _ in missing(office, "2025-06-01T00:00Z")] == ["2024-01-01"] * len(PERIODIC)


def test_an_outage_is_no_regular_duty(office):
    with pytest.raises(SettingsError, match="periodic item"):
        office.set(duties=json.dumps([{"item": 1, "since": "2024-01-01"}]))
