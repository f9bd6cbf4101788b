"""One outage, one day's gas or one hour's nomination, told of under two keys."""

import json

import pytest

from remit_ua.pipeline import corrections
from tests.pipeline.test_histories import NO_HEADER, do, holds, is_open
from tests.support.deals import example, flow, series
from tests.support.office import remit_ua
from tests.support.rules import covers

UPDATE = {"f14": "2025-10-14T10:00:00Z", "f2": "2025-10-14T10:20:00Z", "f18": "70000"}
SERIES_HEADER = ("f1", "f2", "f10", "f11", "f12")
HAS_AN_ID = pytest.mark.parametrize("first", ["N-7", None])


def notice(report_id, **changes):
    return example(9, "unavailability", f6=report_id, **changes)


def the_other_way(report_id):
    return None if report_id else "N-7"


def standing_volumes(office):
    written = remit_ua("reported", "-w", office.root, "--to", "jsonl", "--headers", "number").stdout
    return [json.loads(line)["f18"] for line in written.splitlines()]


def hours(*without, **changes):
    periods = (f"2025-10-14T{hour:02}:00:00Z/2025-10-14T{hour + 1:02}:00:00Z" for hour in (4, 5))
    return [flow(4, *without, f11=period, **changes) for period in periods]


@HAS_AN_ID
def test_the_same_notice_with_and_without_its_id_goes_once(office, first):
    office.hand_in(9, notice(first))
    assert office.hand_in(9, notice(the_other_way(first))) == ({"duplicate": 1}, [])
    assert office.sent("unavailableVolume") == ["50000"]
    assert remit_ua("reconcile", office.file(9, notice(the_other_way(first))), "-w", office.root).returncode == 0


@covers("document.same-start")
@HAS_AN_ID
def test_its_update_is_open_until_it_is_named_as_the_first_was(office, first):
    office.hand_in(9, notice(first))
    update = notice(the_other_way(first), **UPDATE)
    assert office.hand_in(9, update) == ({"rejected": 1}, ["document.same-start"])
    assert office.hand_in(9, notice(first, **UPDATE)) == ({"valid": 1}, [])
    assert office.hand_in(9, update) == ({"duplicate": 1}, [])
    assert (standing_volumes(office), is_open(office)) == (["70000"], 0)


@HAS_AN_ID
def test_a_person_may_send_it_as_a_second_outage(office, first):
    office.hand_in(9, notice(first))
    office.hand_in(9, notice(the_other_way(first), **UPDATE))
    do(office, corrections.send_anew, *office.ids("rejected"))
    assert (standing_volumes(office), is_open(office)) == (["50000", "70000"], 0)


def test_of_the_two_in_one_file_that_with_no_id_is_open(office):
    counts, rules = office.hand_in(9, notice(None), notice("N-7"))
    assert (counts, "document.same-start" in rules) == ({"valid": 1, "rejected": 1}, True)
    assert office.sent("reportId") == ["N-7"]


@covers("look-alike.period")
def test_two_ids_are_two_outages_and_another_operators_are_not_looked_at(office):
    office.hand_in(9, notice("N-7"))
    assert office.hand_in(9, notice("N-8", **UPDATE)) == ({"valid": 1}, ["look-alike.period"])
    assert office.hand_in(9, notice(None, f1="ECRB-UA-20230601-011")) == ({"valid": 1}, [])


@covers("document.overlap")
def test_hours_of_a_day_that_stands_are_open_and_replace_it_in_its_document(office):
    office.hand_in(7, flow(100, *NO_HEADER))
    counts, rules = office.hand_in(7, *hours(*NO_HEADER))
    assert (counts, rules.count("document.overlap")) == ({"rejected": 2}, 2)
    (name,) = office.sent("documentId")
    office.hand_in(7, *hours("f2", "f4", "f5", f1=name), whole=True)
    assert office.hand_in(7, *hours(*NO_HEADER))[0] == {"duplicate": 2}
    assert (holds(office), is_open(office)) == ([["4", "4"]], 0)


@pytest.mark.parametrize("without", [NO_HEADER, ("f2",)])
def test_a_day_whose_hours_stand_is_open_until_it_is_sent_anew(office, without):
    office.hand_in(7, *hours(*without))
    assert office.hand_in(7, flow(100, *without)) == ({"rejected": 1}, ["document.overlap"])
    assert office.hand_in(7, flow(100, *without), anew=True)[0] == {"valid": 1}
    counts, rules = office.hand_in(7, flow(200, *without))
    assert (counts, "look-alike.period" in rules, is_open(office)) == ({"valid": 1}, True, 0)


def test_a_higher_version_may_replace_a_day_by_its_hours(office):
    office.hand_in(7, flow(100))
    assert set(office.hand_in(7, *hours(f2="2"))[1]) == {"a7.gas-day-hours"}
    assert holds(office) == [["4", "4"]]


def test_a_file_that_gives_both_has_a_warning_and_other_figures_of_the_day_have_none(office):
    counts, rules = office.hand_in(7, flow(100, *NO_HEADER), *hours(*NO_HEADER))
    assert (counts, rules.count("look-alike.period")) == ({"valid": 3}, 3)
    others = flow(100, *NO_HEADER, f10="Z03"), example(7, "nomination", *NO_HEADER)
    assert office.hand_in(7, *others) == ({"valid": 2}, [])


def quarters(start, end, **changes):
    """An Annex 6 nomination of two quarter-hours."""
    period = {"f25": f"2025-10-14T{start}:00Z", "f26": f"2025-10-14T{end}:00Z", "f27": "PT15M"}
    return series(6, 6, without=SERIES_HEADER, **period | changes)


@pytest.mark.parametrize("order", [1, -1])
def test_a_series_between_the_points_of_another_is_open(office, order):
    first, second = [series(5, 5, without=SERIES_HEADER), quarters("06:15", "06:45")][::order]
    office.hand_in(6, *first)
    assert office.hand_in(6, *second) == ({"rejected": 2}, ["document.overlap"] * 2)
    assert office.hand_in(6, *first, *second)[0] == {"duplicate": 2, "rejected": 2}
    assert len(holds(office)) == 1
    do(office, corrections.send_anew, office.ids("rejected")[0])
    assert (len(holds(office)), is_open(office)) == (2, 0)


def test_a_series_that_follows_another_or_is_of_another_contract_has_no_finding(office):
    office.hand_in(6, *series(5, 5, without=SERIES_HEADER))
    assert office.hand_in(6, *quarters("07:00", "07:30"), *quarters("06:15", "06:45", f23="C-2")) == ({"valid": 4}, [])


def test_a_bid_between_the_points_of_another_is_open(office):
    def bid(period):
        return example(3, "bid", "f1", "f2", "f9", f45=period, f46="PT60M")

    office.hand_in(3, bid("2025-10-14T05:00:00Z/2025-10-14T06:00:00Z"))
    counts, rules = office.hand_in(3, bid("2025-10-14T05:30:00Z/2025-10-14T06:30:00Z"))
    assert (counts, rules) == ({"rejected": 1}, ["document.overlap"])
