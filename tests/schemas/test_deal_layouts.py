"""The layouts of Annexes 1, 2 and 5, held against the Procedure's text."""

import re

import pytest

from remit_ua.schemas.annexes import layout
from remit_ua.schemas.annexes.deal_examples import EXAMPLES
from remit_ua.schemas.codes import latin
from remit_ua.schemas.types import Code
from tests.support.deal_cases import checked
from tests.support.needs import shared
from tests.support.rules import fired, values

COUNTS = {1: 58, 2: 45, 5: 9}


def printed(annex):
    """Each row of the annex's table by its number, from the field's name on."""
    text = shared(f"procedure/annex-{annex}.txt").read_text(encoding="utf-8")
    rows = re.findall(r"^(?:[^\t\n]*\t)??(\d+)\t([^\t\n]+\t.*)$", text, re.MULTILINE)
    return {int(number): rest.split("\t") for number, rest in rows}


@pytest.mark.parametrize("annex", COUNTS)
def test_fields_are_numbered_without_gaps_and_named_once(annex):
    fields = layout(annex).fields
    assert [f.number for f in fields if f.number and not f.key.endswith("b")] == list(range(1, COUNTS[annex] + 1))
    assert len({f.name for f in fields}) == len({f.uk for f in fields}) == len(fields)


@pytest.mark.parametrize("annex", COUNTS)
def test_names_are_the_official_ones(annex):
    rows = printed(annex)
    assert len(rows) == COUNTS[annex]
    assert [layout(annex).by_key[f"f{n}"].uk for n in rows] == [row[0].rstrip("*") for row in rows.values()]


@pytest.mark.parametrize(("annex", "read_otherwise"), [(1, [5, 42]), (2, [])])
def test_marks_are_the_printed_ones(annex, read_otherwise):
    kinds = len(layout(annex).kinds)
    marks = {n: latin(" ".join(row[1 : 1 + kinds])) for n, row in printed(annex).items()}
    assert [n for n in marks if layout(annex).by_key[f"f{n}"].marks != marks[n]] == read_otherwise


@pytest.mark.parametrize("annex", COUNTS)
def test_the_codes_are_the_printed_ones(annex):
    for number, row in printed(annex).items():
        types = [f.type for f in layout(annex).fields if f.number == number]
        lists = [type_.codes for type_ in types if isinstance(type_, Code)]
        if not lists:
            continue
        allowed = row[-4].replace(" <sup>3</sup>", "³").replace("³ /", "³/").replace("100 MJ", "100MJ")
        codes = re.findall(r"([\w/³]+) =", allowed) or allowed.split()
        taken = {code: next(filter(None, (each.match(code) for each in lists)), None) for code in codes}
        assert None not in taken.values(), (number, taken)
        added = {code for each in lists for code in each.codes} - set(taken.values())
        assert added == ({"tcm", "tcm/d"} if (annex, number) == (2, 20) else set())


@pytest.mark.parametrize("annex", COUNTS)
def test_each_kind_has_a_valid_example_in_its_written_form(annex):
    assert list(EXAMPLES[annex]) == list(layout(annex).kinds)
    for (example,) in EXAMPLES[annex].values():
        records = checked(annex, example)
        assert fired(records) == []
        assert values(records).items() >= example.items()
