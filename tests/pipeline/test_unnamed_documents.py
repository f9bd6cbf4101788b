"""Rows whose source names no document: nothing stands twice, and a row that is a whole document can be withdrawn."""

import pytest

from remit_ua.pipeline import corrections
from remit_ua.schemas.annexes.operator_examples import EXAMPLES
from remit_ua.schemas.errors import InputError
from tests.pipeline.test_histories import NO_HEADER, do, holds, is_open
from tests.support.deals import example, series


def nomination(start, end, quantity, ends_at=None):
    period = {"f25": f"2025-10-20T{start:02}:00:00Z", "f26": ends_at or f"2025-10-20T{end:02}:00:00Z"}
    return [row | period for row in series(*[quantity] * (end - start), without=("f1", "f2", "f10", "f11", "f12"))]


def unnamed(annex, kind, **changes):
    return example(annex, kind, *NO_HEADER, **changes)


@pytest.mark.parametrize("ends_at", [None, "2025-10-20T02:59:00Z", "2025-10-20T02:59:59.999Z"])
@pytest.mark.parametrize("end", [3, 4])
def test_a_series_replaces_one_whose_points_it_covers(office, ends_at, end):
    office.hand_in(6, *nomination(1, 3, 5, ends_at))
    office.hand_in(6, *nomination(1, end, 6))
    assert (holds(office), is_open(office)) == ([["6"] * (end - 1)], 0)


def test_a_series_that_covers_part_of_another_or_several_is_open(office):
    office.hand_in(6, *nomination(1, 3, 5), *nomination(3, 4, 5))
    for start, end in ((2, 3), (1, 4)):
        counts, rules = office.hand_in(6, *nomination(start, end, 6))
        assert (counts, set(rules)) == ({"rejected": end - start}, {"document.unclear"})
    assert holds(office) == [["5"], ["5", "5"]]


def test_overlapping_series_of_one_file_do_not_both_go(office):
    office.hand_in(6, *nomination(1, 3, 5), *nomination(1, 4, 6))
    assert len(holds(office)) == 1
    assert is_open(office)


def test_an_update_that_gives_its_outage_another_time_is_open(office):
    office.hand_in(7, unnamed(7, "unavailability", f19="2025-10-14T04:00:00Z"))
    update = unnamed(7, "unavailability", f19="2025-10-14T04:05:00Z", f21="63G")
    assert office.hand_in(7, update) == ({"rejected": 1}, ["document.unclear"])


@pytest.mark.parametrize(
    ("annex", "rows", "element", "nil"),
    [
        (6, nomination(1, 3, 5), "quantity", ["0", "0"]),
        (7, [unnamed(7, "unavailability")], "eventStatus", ["63G"]),
        (8, [unnamed(8, "allocation")], "quantity", ["0"]),
        *(
            (3, EXAMPLES[3][kind], "quantity", ["0"] * len(EXAMPLES[3][kind]))
            for kind in ("bid", "allocation", "rights")
        ),
    ],
)
def test_the_last_row_of_a_document_is_withdrawn_as_nil(office, annex, rows, element, nil):
    office.hand_in(annex, *rows)
    do(office, corrections.withdraw, office.ids("accepted")[0])
    assert (holds(office, element), is_open(office)) == ([nil], 0)
    counts, rules = office.hand_in(annex, *rows)
    assert (counts, set(rules)) == ({"duplicate": len(rows)}, {"lifecycle.withdrawn"})
    with pytest.raises(corrections.Conflict):
        do(office, corrections.withdraw, office.ids("accepted")[-1])


@pytest.mark.parametrize(
    ("annex", "kind", "right"),
    [
        *((7, kind, {"f10": "Z03"}) for kind in ("flow", "nomination", "capacity")),
        (3, "no_bid", {"f29": "ANOTHER-AUCTION"}),
    ],
)
def test_a_last_row_that_has_no_nil_is_replaced_as_the_refusal_says(office, annex, kind, right):
    office.hand_in(annex, example(annex, kind, "f1", "f2"))
    (name,) = office.sent("documentId")
    with pytest.raises(InputError, match=f'the document id "{name}" and no version, and hand them in as whole'):
        do(office, corrections.withdraw, office.ids("accepted")[0])
    office.hand_in(annex, example(annex, kind, "f2", f1=name, **right), whole=True)
    assert (office.sent("documentId"), office.sent("documentVersion")) == ([name, name], ["1", "2"])
    assert office.sent("RecordSeqNumber", office.reports()[-1:]) == ["1"]
    assert f">{next(iter(right.values()))}<" in office.reports()[-1].read_text()


def test_a_venues_last_product_is_replaced_as_the_refusal_says(office):
    office.hand_in(5, example(5, "product"))
    with pytest.raises(InputError, match="hand in their list as whole"):
        do(office, corrections.withdraw, office.ids("accepted")[0])
    office.hand_in(5, example(5, "product", f1="Another"), whole=True)
    assert office.sent("contractName", office.reports()[-1:]) == ["Another"]
