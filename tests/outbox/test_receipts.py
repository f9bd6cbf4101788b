from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.outbox.receipts import Receipt, UnreadableReceipt, Verdict, read_receipt, write_receipt

AT = datetime(2026, 3, 1, 12, tzinfo=UTC)
TEXT = st.text('aї<&"\n ', max_size=8).map(str.strip)
DATA = b"""<Receipt xmlns="urn:remit-ua:receipt:1" file="a.xml" at="2026-03-01T14:00:00+02:00" status="partial">
<record number="2" status="rejected" code="E1">price</record><record number="3" status="accepted"/></Receipt>"""


@given(
    st.builds(
        Receipt,
        st.just("a.xml"),
        st.sampled_from([None, "ab" * 32]),
        st.just(AT),
        st.sampled_from([True, False, None]),
        TEXT,
        st.dictionaries(st.integers(1, 10**6), st.builds(Verdict, st.booleans(), TEXT, TEXT), max_size=3),
    )
)
def test_a_receipt_comes_back_as_it_was_written(receipt):
    assert read_receipt(write_receipt(receipt)) == receipt


def test_a_partial_receipt():
    assert read_receipt(DATA) == Receipt("a.xml", None, AT, None, "", {2: (False, "E1", "price"), 3: (True, "", "")})


def test_a_record_listed_for_each_fault_keeps_them_all():
    data = DATA.replace(b'"3" status="accepted"/>', b'"2" status="rejected" code="E2">zone</record>')
    assert read_receipt(data).records == {2: (False, "E1; E2", "price; zone")}


def test_a_receipt_cut_anywhere_is_unreadable():
    for length in range(len(DATA)):
        with pytest.raises(UnreadableReceipt):
            read_receipt(DATA[:length])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"receipt:1", b"receipt:2"),
        (b' status="partial"', b""),
        (b'file="a.xml"', b'file=""'),
        (b'file="a.xml"', b'file="a.xml" sha256="ab"'),
        (b"+02:00", b""),
        (b"2026-03-01T", b"yesterday "),
        (b'"2"', b'"0"'),
        (b'"3"', b'"2"'),
        (b'"rejected"', b'"partial"'),
        (b'<record number="3"', b'<rekord number="3"'),
        (b"price", b'<record number="4" status="rejected"/>'),
        (b"<Receipt", b'<!DOCTYPE Receipt [<!ENTITY e "x">]><Receipt'),
    ],
)
def test_a_doubtful_receipt_decides_nothing(old, new):
    with pytest.raises(UnreadableReceipt):
        read_receipt(DATA.replace(old, new))
