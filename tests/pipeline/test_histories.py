"""Corrections over several files, judged by the delivered XML."""

import pytest
from lxml import etree

from remit_ua.outbox.receipts import Verdict
from remit_ua.pipeline import corrections
from remit_ua.pipeline.check import checker
from remit_ua.schemas.errors import InputError
from tests.pipeline.test_delivery import answer
from tests.support.deals import example, flow, series, trade
from tests.support.office import remit_ua
from tests.support.rules import batch, covers

NO_HEADER = ("f1", "f2", "f4", "f5")
EXIT = {"f10": "Z03"}
A, B = trade(action="M", hour=10, f35="5300"), trade(action="M", hour=10, f35="5400")


def do(office, action, *arguments):
    with office.workspace.ledger.writing() as tx:
        action(office.workspace, tx, *arguments, "olena", "per the contract")
    office.run()


def holds(office, element="quantity"):
    """An element's values in the last delivered version of each document."""
    last = {}
    for path in office.reports():
        for document in etree.parse(path).iter("{*}Document"):
            last[document.findtext("{*}documentId")] = sorted(each.text for each in document.iter(f"{{*}}{element}"))
    return sorted(last.values())


def is_open(office):
    return office.states().get("rejected", 0)


def test_a_change_and_its_reversal_in_one_instant_all_go_and_the_same_file_again_sends_none(office):
    assert office.hand_in(1, trade(), A, B, A) == ({"valid": 4}, [])
    assert office.hand_in(1, trade(), A, B, A) == ({"duplicate": 4}, [])
    assert office.hand_in(1, trade(), A, B, A, B) == ({"duplicate": 4, "valid": 1}, [])
    assert office.hand_in(1, trade(), A) == ({"duplicate": 2}, [])
    assert office.sent("price") == ["5200.5", "5300", "5400", "5300", "5400"]


@pytest.mark.parametrize("settle", ["file", "desk"])
def test_a_change_back_that_may_be_an_old_file_is_open_until_a_person_sends_it(any_office, settle):
    for row in (trade(), A, B):
        any_office.hand_in(1, row)
    assert any_office.hand_in(1, A) == ({"rejected": 1}, ["lifecycle.change-back"])
    if settle == "file":
        any_office.hand_in(1, A, anew=True)
    else:
        do(any_office, corrections.send_anew, *any_office.ids("rejected"))
    assert (any_office.sent("price")[1:], is_open(any_office)) == (["5300", "5400", "5300"], 0)
    # The next one is no less in doubt for the first having been settled.
    any_office.hand_in(1, B, anew=True)
    any_office.hand_in(1, A)
    assert is_open(any_office) == 1


def test_old_files_handed_in_again_in_their_order_leave_nothing_open(office):
    for row in (trade(), A, B) * 2:
        office.hand_in(1, row)
    assert (len(office.sent("price")), is_open(office)) == (3, 0)


def test_an_event_with_an_earlier_time_is_provably_old(office):
    office.hand_in(1, trade(), A, trade(action="M", hour=11))
    assert office.hand_in(1, A) == ({"duplicate": 1}, [])


@covers("lifecycle.withdrawn")
def test_what_a_person_withdrew_stays_a_duplicate_with_a_warning(office):
    office.hand_in(1, trade())
    do(office, corrections.withdraw, *office.ids("accepted"))
    assert office.hand_in(1, trade()) == ({"duplicate": 1}, ["lifecycle.withdrawn"])


@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_sequence_is_matched_across_the_borders_of_batches(size):
    rows = [trade(), A, B, A, B]

    def counts(some):
        list(check.batches("a", [batch(1, *some[start : start + size]) for start in range(0, len(some), size)]))
        file = check.result.files[-1]
        return file.valid, file.duplicate, file.rejected

    with checker(None) as check:
        assert [counts(some) for some in (rows[:4], rows[:4], rows, rows[1:], [A])] == [
            *[(4, 0, 0), (0, 4, 0), (1, 4, 0)],
            *[(0, 4, 0), (0, 0, 1)],
        ]


@pytest.mark.parametrize("mend", ["file", "row", "desk"])
@pytest.mark.parametrize(("first", "second"), [(1, 2), (10, 2), (1, 20), (10, 20)])
def test_the_last_version_has_every_row_once_a_typo_is_mended(office, first, second, mend):
    office.hand_in(7, flow(1), flow(2, **EXIT))
    rows = [flow(first, f2="2"), flow(second, f2="2", **EXIT)]
    office.hand_in(7, rows[0], rows[1] | {"f9": "kilo"})
    if mend == "desk":
        do(office, corrections.mend, {office.ids("rejected")[0]: {"f9": rows[1]["f9"]}})
    else:
        office.hand_in(7, *rows[mend == "row" :])
    assert (holds(office), is_open(office)) == ([sorted([str(first), str(second)])], 0)


def test_a_whole_file_drops_what_it_leaves_out(office):
    office.hand_in(7, flow(1, "f2"), flow(2, "f2", **EXIT))
    assert office.hand_in(7, flow(1, "f2")) == ({"duplicate": 1}, [])
    assert office.hand_in(7, flow(1, "f2"), whole=True) == ({"valid": 1}, [])
    assert holds(office) == [["1"]]


def test_a_person_withdraws_a_row_but_not_the_last(any_office):
    rows = flow(1, "f2"), flow(2, "f2", **EXIT)
    any_office.hand_in(7, *rows)
    first, second = any_office.ids("accepted")
    do(any_office, corrections.withdraw, second)
    assert holds(any_office) == [["1"]]
    assert any_office.hand_in(7, *rows) == ({"duplicate": 2}, ["lifecycle.withdrawn"])
    with pytest.raises(InputError, match="no empty document"):
        do(any_office, corrections.withdraw, first)
    with pytest.raises(corrections.Conflict):
        do(any_office, corrections.withdraw, second)


def test_a_venues_list_goes_whole_and_a_product_can_leave_it(office):
    day, month, year = (example(5, "product", f1=name) for name in ("Day", "Month", "Year"))
    office.hand_in(5, day, month)
    assert office.hand_in(5, year) == ({"valid": 1}, ["document.carried"] * 2)
    office.run(office.file(5, day, year), office.file(5, year), whole=True)
    lists = [sorted(office.sent("contractName", [report])) for report in office.reports()]
    assert lists == [["Day", "Month"], ["Day", "Month", "Year"], ["Day", "Year"], ["Year"]]
    assert set(office.workspace.context().products.values()) == {"Year"}


def outage(day, quantity, *without, until=None, **changes):
    start, end = (f"2025-10-{each}T04:00:00Z" for each in (day, until or day + 1))
    times = {"f11": f"{start}/{end}", "f19": start, "f20": start, "f21": "62G"}
    return example(7, "unavailability", *without, f12=str(quantity), **times | changes)


def test_two_outages_of_one_type_both_stand_and_an_update_replaces_its_own(office):
    office.hand_in(7, outage(10, 100, *NO_HEADER), outage(10, 30, *NO_HEADER, f17="ZFA"))
    office.hand_in(7, outage(20, 200, *NO_HEADER))
    office.hand_in(7, outage(20, 250, *NO_HEADER, until=23, f20="2025-10-20T09:00:00Z", f21="66G"))
    assert holds(office) == [["100", "30"], ["250"]]
    assert office.hand_in(7, outage(20, 200, *NO_HEADER)) == ({"duplicate": 1}, [])


@covers("document.unclear")
def test_a_first_report_never_replaces_another_event_under_the_same_id(office):
    office.hand_in(7, outage(10, 100, *NO_HEADER, f1="OUT") | {"f1": "OUT"})
    assert office.hand_in(7, outage(20, 200, *NO_HEADER) | {"f1": "OUT"}) == ({"rejected": 1}, ["document.unclear"])
    assert holds(office) == [["100"]]


HOUR = "2025-10-14T05:00:00Z/2025-10-14T06:00:00Z"


def transfer(quantity, number, **told):
    return example(3, "rights", "f1", "f2", "f8", "event_time", f45=HOUR, f48=str(quantity), f31=number) | told


@pytest.mark.parametrize(
    "told", [("event_time", "2025-10-01T10:00:00Z", "2025-10-02T10:00:00Z"), ("f1", "R-1", "R-2")], ids=lambda t: t[0]
)
def test_two_transfers_under_one_contract_both_stand(office, told):
    key, *values = told
    for quantity, value in zip((15, 7), values, strict=True):
        office.hand_in(3, transfer(quantity, "TS", **{key: value}))
    office.hand_in(3, transfer(8, "TS-9", **{key: values[1]}))
    assert holds(office) == [["15"], ["8"]]


def test_transfers_in_one_document_may_be_renumbered_and_nameless_ones_are_open(office):
    office.hand_in(3, transfer(15, "1", f1="R"), transfer(7, "2", f1="R"))
    office.hand_in(3, transfer(15, "4", f1="R"), transfer(8, "3", f1="R"))
    assert holds(office) == [["15", "8"]]
    assert office.hand_in(3, transfer(9, "5", f1="R"))[1] == ["document.unclear"]
    assert office.hand_in(3, transfer(9, "5"))[1] == ["document.unclear"]


def test_one_bid_in_two_rounds_is_two_records(office):
    bid = example(4, "primary")
    assert office.hand_in(4, bid | {"f45": "1", "f21": "0"}, bid | {"f45": "2"})[0] == {"valid": 2}
    assert office.sent("auctionRound") == ["1", "2"]


@covers("document.provisional")
def test_a_provisional_figure_replaces_a_final_one_only_when_a_person_says_so(office):
    office.hand_in(7, flow(100, *NO_HEADER, f14="05G"))
    provisional = flow(90, *NO_HEADER, f14="04G")
    assert office.hand_in(7, provisional) == ({"rejected": 1}, ["document.provisional"])
    assert holds(office) == [["100"]]
    office.hand_in(7, provisional, anew=True)
    assert (holds(office), is_open(office)) == ([["90"]], 0)


@covers("document.outranked")
@pytest.mark.parametrize("without", [(), NO_HEADER])
def test_within_a_file_the_final_figure_stands_wherever_its_row_is(office, without):
    rows = flow(100, *without, f14="05G"), flow(0, *without, f14="04G")
    assert office.hand_in(7, *rows)[1] == ([] if without else ["document.outranked"])
    assert office.hand_in(7, *rows)[0] == {"duplicate": 2}
    assert (holds(office), is_open(office)) == ([["100"]], 0)


@covers("document.older")
@pytest.mark.parametrize("without", [("f2",), ("f1", "f2")])
def test_time_ranks_the_words_about_one_thing(office, without):
    def made(quantity, hour):
        return flow(quantity, *without, f4=f"2025-10-15T{hour}:00:00Z")

    assert office.hand_in(7, made(1, 15), made(2, 12), made(1, 10))[0] == {"valid": 3}
    assert office.sent("quantity") == ["1", "2", "1"]
    assert office.hand_in(7, made(2, 12)) == ({"duplicate": 1}, [])
    assert office.hand_in(7, made(3, 13)) == ({"rejected": 1}, ["document.older"])
    assert office.hand_in(7, made(2, 16)) == ({"valid": 1}, [])


def test_a_tie_is_open_without_a_document_id_too(office):
    for _ in range(2):
        assert office.hand_in(7, flow(1, *NO_HEADER), flow(2, *NO_HEADER))[1] == ["document.said-twice"]
    office.hand_in(7, flow(2, *NO_HEADER))
    assert (holds(office), is_open(office)) == ([["2"]], 0)


def test_a_series_that_covers_only_a_part_of_an_earlier_one_is_open(office):
    office.hand_in(6, *series(1, 2, 3))
    assert office.hand_in(6, *series(5, 6, without=("f2",)))[0] == {"rejected": 2}
    office.hand_in(6, *series(5, 6, 7, 8, without=("f2",)))
    assert holds(office) == [["5", "6", "7", "8"]]


def test_a_period_that_starts_a_second_short_is_the_same_period(office):
    header = ("f1", "f2", "f10", "f11", "f12")
    office.hand_in(6, *series(1, 2, without=header, f25="2025-10-14T04:59:59Z", f26="2025-10-14T06:59:59Z"))
    office.hand_in(6, *series(3, 4, without=header))
    assert holds(office) == [["3", "4"]]


@covers("look-alike.document")
def test_the_same_nomination_in_a_new_document_is_warned_of(office):
    office.hand_in(6, *series(1, 2))
    assert office.hand_in(6, *series(1, 2, f1="OTHER")) == ({"duplicate": 2}, [])
    assert office.hand_in(6, *series(1, 3, f1="OTHER")) == ({"valid": 2}, ["look-alike.document"])


def test_each_storage_report_goes_under_an_id_of_its_own(office):
    def notice(volume, hour):
        return example(9, "unavailability", f6="N", f18=str(volume), f2=f"2025-11-05T{hour}:00:00Z")

    office.hand_in(9, notice(10, 10))
    office.hand_in(9, notice(20, 12))
    assert office.hand_in(9, notice(10, 10)) == ({"duplicate": 1}, [])
    assert office.hand_in(9, notice(30, 11)) == ({"rejected": 1}, ["document.older"])
    office.hand_in(9, example(9, "facility", f6="N"))
    assert office.sent("reportId") == ["N", "N~r2", "N~r3"]


def test_a_check_of_several_files_finds_what_a_run_of_them_finds(office):
    files = [
        office.file(7, flow(1, "f2"), flow(2, "f2", **EXIT)),
        office.file(7, flow(3, "f2")),
        office.file(7, flow(1, "f2")),
        office.file(7, flow(4, "f2", **EXIT)),
        office.file(1, example(1, "bilateral")),
        office.file(1, example(1, "bilateral", f11="S")),
    ]
    office.run(files[0])
    with checker(office.workspace) as check:
        for path in files[1:]:
            list(check.file(path, check.options()))
    checked = sorted((found.file, found.rule, found.record) for found in check.result.details.findings())
    assert checked == sorted((f.file, f.rule, f.record) for f in office.run(*files[1:]).details.findings())
    assert {"document.carried", "lifecycle.change-back", "lifecycle.twin"} <= {rule for _, rule, _ in checked}


@pytest.fixture
def two_versions(office):
    """Two delivered versions that no receipt has answered yet."""
    office.set(workspace__stand_in="false")
    office.hand_in(7, flow(1, "f2"), flow(2, "f2", **EXIT))
    office.hand_in(7, flow(3, "f2"), flow(4, "f2", **EXIT))
    return office


def test_a_refusal_in_a_version_that_a_later_one_replaced_leaves_nothing_open(two_versions):
    answer(two_versions, accepted=False, file=two_versions.reports()[0].name)
    assert two_versions.states() == {"resolved": 2, "delivered": 2}


def test_a_row_that_the_receiver_refused_goes_again_in_a_whole_version(two_versions):
    answer(two_versions, records={2: Verdict(False, "E1", "no such point")})
    assert two_versions.hand_in(7, flow(4, "f2", **EXIT))[0] == {"valid": 1}
    assert (holds(two_versions), is_open(two_versions)) == ([["3", "4"]], 0)


def test_after_a_whole_version_is_refused_the_one_before_is_carried_and_the_rest_stays_open(two_versions):
    answer(two_versions, accepted=False)
    do(two_versions, corrections.mend, {two_versions.ids("rejected")[0]: {"f12": "5"}})
    assert (holds(two_versions), is_open(two_versions)) == ([["2", "5"]], 1)
    # The export still has the row that the person mended.
    assert two_versions.hand_in(7, flow(3, "f2"), flow(4, "f2", **EXIT))[0] == {"valid": 1, "duplicate": 1}
    assert (holds(two_versions), is_open(two_versions)) == ([["4", "5"]], 0)


def test_a_profile_may_say_that_its_files_are_whole(office):
    (office.root / "profiles/lists.toml").write_text("annex = 5\nwhole = true\n")
    day, month = (example(5, "product", f1=name) for name in ("Day", "Month"))
    office.hand_in(5, day, month)
    assert remit_ua("run", office.file(5, day), "--profile", "lists", "-w", office.root).returncode == 0
    assert office.sent("contractName") == ["Day", "Month", "Day"]


def test_the_sheets_of_a_whole_file_do_not_leave_out_each_others_rows():
    day, month, year = (batch(5, example(5, "product", f1=name)) for name in ("Day", "Month", "Year"))
    with checker(None) as check:
        list(check.batches("a", [day, month, year]))
        *_, last = [each for each in check.batches("b", [day, month], whole=True) if each.mask("valid").any()]
    assert sorted(last.checked.identity.ident.text.to_pylist()) == ["Day", "Month"]
    assert check.result.counts()["rejected"] == 0
