"""Our own reports are known again by name and by content."""

from datetime import date
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.outbox.dialects.dialect import open_dialect
from remit_ua.outbox.dialects.recognition import name_pattern, units_of
from remit_ua.outbox.dialects.settings import FormatSettings
from remit_ua.schemas.annexes import layout

PATTERNS = [FormatSettings().file_name, "{date:%y%m%d}{sequence}{sender}", "{sender}.{number}{sequence:08}-{date}"]


@given(st.sampled_from(PATTERNS), st.integers(0, 9), st.dates(date(2020, 1, 1)), st.integers(1, 10**12))
def test_a_name_gives_its_number_back_but_not_another_senders(pattern, annex, day, sequence):
    settings = FormatSettings(file_name=pattern)
    name = open_dialect(settings, Path()).file_name(annex, day, "APD-1", sequence) + ".xml"
    assert int(name_pattern(settings, "APD-1").fullmatch(name)[1]) == sequence
    assert name_pattern(settings, "APD-2").fullmatch(name) is None


def units(body):
    numbered = body.replace("[", "<RecordSeqNumber>").replace("]", "</RecordSeqNumber>")
    return units_of(layout(1), f"<file>{numbered}</file>".encode())


@pytest.mark.parametrize("frame", ["{}", "<list>{}</list>"])
def test_a_record_is_the_same_under_another_number(frame):
    (a, b), (c, d) = (
        units(frame.format(f"<r>[1]{x}</r><r>[2]{y}</r>")) for x, y in (("<a/>", "<b/>"), ("<b/>", "<c/>"))
    )
    assert (b.digest, b.numbers, c.numbers) == (c.digest, [2], [1])
    assert len({a.digest, b.digest, d.digest}) == 3


def test_a_header_beside_the_records_is_part_of_each():
    assert units("<doc><day>1</day><r>[1]</r></doc>") != units("<doc><day>2</day><r>[1]</r></doc>")


@pytest.mark.parametrize("body", ["<r/>", "<r>[2]</r>", "<r>[1]</r><r>[1]</r>", "<r>[x]</r>", "<r>"])
def test_a_file_whose_records_are_not_numbered_has_no_units(body):
    assert units(body) == []
