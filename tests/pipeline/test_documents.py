"""Document headers and versions, and series that stand or fall together."""

import pytest

from remit_ua.pipeline import group_documents
from remit_ua.pipeline.check import checker
from remit_ua.schemas.errors import InputError
from tests.support.deals import example, flow, series
from tests.support.rules import batch, covers

HEADER = ("f1", "f2", "f10", "f11", "f12")
NO_HEADER = ("f1", "f2", "f4", "f5")
EXIT = {"f10": "Z03"}
OTHER_RIGHT = {"f23": "CAI-251014-0008"}


def last(office, element):
    return office.sent(element, office.reports()[-1:])


def test_a_correction_finds_the_document_that_we_named_and_goes_whole(any_office):
    any_office.hand_in(6, *series(10, 20, 30, without=HEADER))
    assert any_office.hand_in(6, *series(10, 20, 30, without=HEADER))[0] == {"duplicate": 3}
    assert any_office.hand_in(6, *series(10, 25, 30, without=HEADER)) == ({"valid": 3}, [])
    first, second = any_office.sent("documentId")
    assert first == second
    assert any_office.sent("documentVersion") == ["1", "2"]
    assert last(any_office, "quantity") == ["10", "25", "30"]


def test_an_old_file_does_not_undo_a_correction(office):
    office.hand_in(7, flow(1, *NO_HEADER))
    office.hand_in(7, flow(2, *NO_HEADER))
    assert office.hand_in(7, flow(1, *NO_HEADER)) == ({"rejected": 1}, ["lifecycle.change-back"])
    assert office.hand_in(7, flow(1, *NO_HEADER), flow(2, *NO_HEADER)) == ({"duplicate": 2}, [])
    assert office.hand_in(7, flow(2, *NO_HEADER), anew=True)[0] == {"duplicate": 1}
    assert office.hand_in(7, flow(1, *NO_HEADER), anew=True)[0] == {"valid": 1}
    assert office.sent("documentVersion") == ["1", "2", "3"]


def test_a_figure_and_its_correction_in_one_file_are_two_versions(office):
    office.hand_in(7, flow(1, *NO_HEADER), flow(2, *NO_HEADER, f14="05G"))
    assert (office.sent("documentVersion"), office.sent("quantity")) == (["1", "2"], ["1", "2"])


@covers("document.version")
@pytest.mark.parametrize("version", ["1", "2"])
def test_other_content_under_an_older_or_equal_version_is_rejected(any_office, version):
    any_office.hand_in(7, flow(1, f2="2"))
    for _ in range(2):
        assert any_office.hand_in(7, flow(5, f2=version)) == ({"rejected": 1}, ["document.version"])
    assert any_office.hand_in(7, flow(1, f2="2", **EXIT))[1] == ["document.version"]
    assert any_office.hand_in(7, flow(5, f2="3"), flow(1, f2="3", **EXIT)) == ({"valid": 2}, [])
    assert any_office.sent("documentVersion") == ["2", "3"]
    assert "rejected" not in any_office.states()


def test_a_higher_version_goes_as_it_is_even_if_it_only_drops_a_row_or_goes_back(office):
    office.hand_in(7, flow(1), flow(2, **EXIT))
    assert office.hand_in(7, flow(1, f2="2"), flow(2, f2="2", **EXIT))[0] == {"duplicate": 2}
    assert office.hand_in(7, flow(1, f2="3"))[0] == {"valid": 1}
    assert last(office, "quantity") == ["1"]


@covers("document.carried")
@pytest.mark.parametrize("left_out", [("f2",), NO_HEADER])
def test_a_partial_correction_carries_the_rest_of_its_document(any_office, left_out):
    any_office.hand_in(7, flow(1), flow(2, **EXIT))
    assert any_office.hand_in(7, flow(5, *left_out)) == ({"valid": 1}, ["document.carried"])
    assert (last(any_office, "documentId"), last(any_office, "documentVersion")) == (["FLOW-251014"], ["2"])
    assert last(any_office, "quantity") == ["5", "2"]


@covers("series.hole")
def test_a_series_with_a_rejected_point_waits_and_its_neighbour_goes(any_office):
    good = series(1, 2, 3, **OTHER_RIGHT)
    counts, fired = any_office.hand_in(6, *series(10, "x", 30), *good)
    assert (counts, fired) == ({"valid": 3, "rejected": 3}, ["series.hole", "series.hole", "value.number"])
    assert any_office.sent("quantity") == ["1", "2", "3"]

    # The source mends its row and knows nothing of our having sent a part of version 1.
    assert any_office.hand_in(6, *series(10, 20, 30)) == ({"valid": 3}, ["document.carried"])
    assert last(any_office, "documentVersion") == ["2"]
    assert last(any_office, "quantity") == ["10", "20", "30", "1", "2", "3"]
    assert any_office.hand_in(6, *series(10, 20, 30), *good)[0] == {"duplicate": 6}
    assert any_office.hand_in(6, *series(10, 21, 30, f2="2"), *series(1, 2, 3, f2="2", **OTHER_RIGHT))[0] == {
        "valid": 6
    }
    assert last(any_office, "documentVersion") == ["3"]


@covers("document.header")
def test_a_row_that_contradicts_its_documents_header_is_rejected(office):
    rows = [flow(1, f7="ZUA"), flow(2, **EXIT), flow(3, f8="21Z000000000508J")]
    assert office.hand_in(7, *rows) == ({"valid": 2, "rejected": 1}, ["document.header"])
    assert office.sent("quantity") == ["2", "3"]


@covers("document.said-twice")
def test_one_document_cannot_give_two_figures_for_one_thing(office):
    assert office.hand_in(7, flow(1), flow(1), flow(2)) == (
        {"valid": 1, "duplicate": 1, "rejected": 1},
        ["document.said-twice"],
    )


def test_each_storage_report_gets_its_own_id(office):
    report = example(9, "facility", "f2", "f6")
    office.hand_in(9, report)
    office.hand_in(9, report | {"f7": "8412651"})
    assert len(set(office.sent("reportId"))) == 2


def test_series_that_are_interleaved_over_batches_are_checked_whole(monkeypatch):
    monkeypatch.setattr(group_documents, "BATCH_ROWS", 4)
    many = [series(1, 2, 3, without=HEADER, f23=f"CAI-{number}") for number in range(5)]
    with checker(None) as check:
        sizes = [
            len(judged.order) for judged in check.batches("a", [batch(6, *hour) for hour in zip(*many, strict=True)])
        ]
    assert (check.result.counts()["valid"], sizes) == (15, [6, 3, 3, 3])


def test_a_document_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(group_documents, "MAX_DOCUMENT_ROWS", 2)
    with pytest.raises(InputError, match="One document has 3 rows"):
        list(group_documents.whole_documents([batch(6, *series(1, 2, 3))]))
