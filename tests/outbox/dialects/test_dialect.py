from concurrent.futures import ThreadPoolExecutor
from datetime import date
from itertools import pairwise
from unittest.mock import patch

import pytest
import xmlschema
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from remit_ua.outbox.dialects import lines
from remit_ua.outbox.dialects.dialect import InvalidReport
from remit_ua.outbox.dialects.settings import FormatSettings
from remit_ua.outbox.dialects.xsd import schema_text
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError
from tests.support.wire import APD, dialect, example, read_back, written

DIALECT = dialect()


def assert_split_well(annex, rows, limit, starts):
    with patch.object(lines, "BLOCK", 7):
        reports = written(annex, rows, dialect(max_bytes=limit))
    assert [row for report in reports for row in read_back(annex, report.data)] == rows
    assert [report.start for report in reports] + [len(rows)] == [0] + [report.stop for report in reports]
    for report in reports:
        DIALECT.check(layout(annex), report.data)
        assert report.start in starts
        assert len(report.data) <= limit or not starts & set(range(report.start + 1, report.stop))
    for report, following in pairwise(reports):
        stop = min(start for start in starts | {len(rows)} if start > following.start)
        # Room is kept for the tags of a list that may stay empty.
        assert len(written(annex, rows[report.start : stop])[0].data) > limit - len("<OrderList>\n</OrderList>\n")


@settings(max_examples=12)
@given(st.lists(st.sampled_from(list(layout(1).kinds)), min_size=1, max_size=20), st.integers(1, 25_000))
def test_files_are_full_but_within_the_size(kinds, limit):
    rows = [example(1, kind, f35=str(index)) for index, kind in enumerate(kinds)]
    assert_split_well(1, rows, limit, set(range(len(rows))))


@settings(max_examples=15)
@given(st.lists(st.integers(1, 12), min_size=1, max_size=6), st.integers(1, 8000))
def test_a_document_is_never_split(sizes, limit):
    rows = [example(6, f2=str(n + 1), f28=str(p + 1), f23=f"C{p // 4}") for n, k in enumerate(sizes) for p in range(k)]
    assert_split_well(6, rows, limit, {sum(sizes[:n]) for n in range(len(sizes))})


def test_the_size_is_kept_to_the_byte():
    rows = [example(5, f1=f"Base {n}") for n in range(120)]
    size = len(written(5, rows)[0].data)
    assert [report.stop for report in written(5, rows, dialect(max_bytes=size))] == [120]
    assert [report.stop for report in written(5, rows, dialect(max_bytes=size - 1))] == [119, 120]


def test_no_rows_give_no_file():
    assert written(1, []) == []


@pytest.mark.parametrize(
    ("annex", "kind", "changes", "named"),
    [
        (1, "order", {"f52": "BLL"}, "loadType"),
        (1, "order", {"f13": None}, "orderId"),
        (1, "order", {"f13": "x" * 101}, "uniqueOrderIdentifier"),
        (1, "order", {"f35": "1.123456"}, "price"),
        (1, "order", {"f35": "1" * 21}, "price"),
        (1, "order", {"f1": "ECRB-UA-2023-1"}, "ecr"),
        (1, "order", {"f30": "2026-02-17T09:15:00"}, "transactionTime"),
        (1, "order", {"f49": "2026-02-30"}, "deliveryStartDate"),
        (1, "order", {"f54": "00:00:00/24:00:01"}, "loadDeliveryEndTime"),
        (1, "order", {"f54": "00:00:00"}, "loadDeliveryEndTime"),
        (1, "order", {"f53": "MOtoXB"}, "daysOfTheWeek"),
        (1, "order", {"f48": "10Y1001C--00018"}, "deliveryPointOrZone"),
        (1, "trade", {"f31": "TRD 1"}, "uniqueTransactionIdentifier"),
        (1, "bilateral", {"f4": None}, "otherMarketParticipant"),
        (1, "execution", {"f32": None}, "linkedTransactionId"),
        (2, "contract", {"f23": "2026-02-01"}, "endDate"),
        (3, "allocation", {"f47": "0"}, "position"),
        (4, "secondary", {"f41": None}, "Expected"),
        (5, "product", {"f6": "1234567"}, "venueEdrpou"),
        (6, "nomination", {"f27": "15M"}, "resolution"),
        (6, "nomination", {"f1": None}, "documentId"),
        (9, "facility", {"f7": None}, "Expected"),
    ],
)
def test_the_xsd_refuses_a_wrong_record_and_names_it(annex, kind, changes, named):
    (report,) = written(annex, [example(annex, kind), example(annex, kind, **changes)])
    with pytest.raises(InvalidReport, match=f"at record 2: .*{named}") as caught:
        DIALECT.check(layout(annex), report.data)
    assert caught.value.record == 2
    assert not xmlschema.XMLSchema(schema_text(layout(annex)).decode()).is_valid(report.data.decode())


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-30],
        lambda data: data[: data.index(b"</Annex1>")],
        lambda data: data + b"<more/>",
        lambda data: data.replace(b"annex1:1", b"annex2:1"),
        lambda data: data.replace(b"Base month", b"Base \xff"),
        lambda data: data.replace(b"Base month", b"Base &month;"),
        lambda data: data.replace(b' xsi:type="trade"', b""),
        lambda data: data.replace(b'"trade"', b'"execution"'),
        lambda data: data.replace(b"<Annex1", b'<!DOCTYPE Annex1 [<!ENTITY e "x">]><Annex1'),
    ],
)
def test_a_damaged_file_is_refused(damage):
    (report,) = written(1, [example(1, "trade")])
    with pytest.raises(InvalidReport):
        DIALECT.check(layout(1), damage(report.data))


def test_threads_do_not_mix_their_verdicts():
    good, bad = (written(1, [example(1)] * 50 + [example(1, f52=load)])[0].data for load in ("BL", "BLL"))
    shared = dialect()

    def faulty_record(data):
        try:
            return shared.check(layout(1), data)
        except InvalidReport as error:
            return error.record

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(faulty_record, [good, bad] * 20)) == [None, 51] * 20


def test_chapter_3_need_only_be_well_formed():
    DIALECT.check(layout(0), b"<GL_MarketDocument/>")
    with pytest.raises(InvalidReport):
        DIALECT.check(layout(0), b"<GL_MarketDocument>")
    with pytest.raises(InputError, match="sent as they are"):
        schema_text(layout(0))


@pytest.mark.parametrize(
    ("pattern", "annex", "name", "told"),
    [
        (None, 1, f"20260301_Annex1_V1_{APD}_000012", 1),
        (None, 0, f"20260301_Chapter3_V1_{APD}_000012", 0),
        ("D{number:02}-{date:%d.%m.%y}-{sequence}.xml", 7, "D07-01.03.26-12", 7),
        ("{sender}_{sequence:04}", 7, f"{APD}_0012", None),
    ],
)
def test_names(pattern, annex, name, told):
    named = dialect(file_name=pattern) if pattern else DIALECT
    assert named.file_name(annex, date(2026, 3, 1), APD, 12) == name
    assert named.annex_named(name) == told


@pytest.mark.parametrize(
    "wrong",
    [
        *({"file_name": p} for p in ("{date}", "{sequence}{x}", "../{sequence}", "{sequence", "{sequence:q}")),
        {"max_bytes": 0},
        {"xslt": {"1": "a.xsl"}},
        {"xsd": {"10": "a.xsd"}},
        {"xsd": {"0": "a.xsd"}, "xslt": {"0": "a.xsl"}},
        {"size": 1},
    ],
)
def test_unusable_settings_are_refused(wrong):
    with pytest.raises(ValidationError):
        FormatSettings(**wrong)
