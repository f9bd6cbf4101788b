"""Each type's readings, and each cause of an unreadable cell alone."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from remit_ua.schemas import types as t
from remit_ua.schemas.annexes import layout
from remit_ua.validators.engine.cells import CellReader
from remit_ua.validators.engine.cells.parties import scheme_of
from remit_ua.validators.engine.context import Context
from tests.support.cells import read_cells, read_column
from tests.support.rules import covers, fired, values

TRADER, UKRENERGO, ZONE = "ECRB-UA-20230601-001", "10X1001C--00001X", "10Y1001C--000182"
GLEIF = "506700GE1G29325QX363"
LOAD = layout(1).by_key["f52"].type
NUMBER, INSTANT, PARTY = t.Number(), t.Instant(), t.Party()

READINGS = [
    (LOAD, "bl", "BL"),
    (LOAD, "ВН", "BH"),
    (t.Words(20), "№ 12/ЕЕ-26 | а", "№ 12/ЕЕ-26 | а"),
    (t.Identifier(20), "007", "007"),
    (t.Identifier(20), "1E17", "1E17"),
    (t.Identifier(20), "#12", "#12"),
    (NUMBER, "4 445,32", "4445.32"),
    (NUMBER, "4\u00a0445,320", "4445.32"),
    (NUMBER, "−1\u202f200", "-1200"),
    (NUMBER, "+1200.50", "1200.5"),
    (NUMBER, "-0,00", "0"),
    (NUMBER, "1.234", "1.234"),
    (NUMBER, "0,234", "0.234"),
    (NUMBER, "1,234.50", "1234.5"),
    (NUMBER, "1.234.567", "1234567"),
    (NUMBER, "0.30000000000000004", "0.3"),
    (NUMBER, "0.319999999999709", "0.32"),
    (NUMBER, "1.5000000", "1.5"),
    (NUMBER, "1E-05", "0.00001"),
    (t.Integer(1, 100), "07", "7"),
    (t.Integer(1, 100), "7.0", "7"),
    (t.NumberOrFormula(30), "12,5", "12.5"),
    (t.NumberOrFormula(30), "РДН * 0,95", "РДН * 0,95"),
    (t.NumberOrRange(20), "100,5 / 200", "100.5/200"),
    (t.Date(), "01.02.2026", "2026-02-01"),
    (t.Date(), "01-02-2026", "2026-02-01"),
    (t.Date(), "1.2.26 р.", "2026-02-01"),
    (t.Date(), "03/31/2026", "2026-03-31"),
    (t.Date(), "2026-03-31 00:00:00", "2026-03-31"),
    (t.Date(), "1900-01-01", "1900-01-01"),
    (t.DateSpan(), "01.01.2026 - 31.03.2026", "2026-01-01/2026-03-31"),
    (t.DateSpan(), "2026-01-01/2026-03-31", "2026-01-01/2026-03-31"),
    (INSTANT, "31.03.2026 14:05", "2026-03-31T11:05:00Z"),
    (INSTANT, "15.01.2026 4:05", "2026-01-15T02:05:00Z"),
    (INSTANT, "2026-03-31Т14:05:00.050+0200", "2026-03-31T12:05:00.05Z"),
    (INSTANT, "2026-03-31T14:05:00.123456789Z", "2026-03-31T14:05:00.123456Z"),
    (INSTANT, "2026-03-31 24:00", "2026-03-31T21:00:00Z"),
    (INSTANT, "3/31/2026 2:05 PM", "2026-03-31T11:05:00Z"),
    (INSTANT, "2025-10-26T03:30+02:00", "2025-10-26T01:30:00Z"),
    (INSTANT, "26.10.2025 02:59", "2025-10-25T23:59:00Z"),
    (INSTANT, "26.10.2025 04:00", "2025-10-26T02:00:00Z"),
    (t.Instant("00:01:00"), "31.03.2026", "2026-03-31T00:01:00Z"),
    (t.Span(), "2026-03-30T21:00Z/01.04.2026 00:00", "2026-03-30T21:00:00Z/2026-03-31T21:00:00Z"),
    (t.ClockSpan(), "8:00-20:00", "08:00:00/20:00:00"),
    (t.ClockSpan(), "00:00/00:00", "00:00:00/24:00:00"),
    (t.ClockSpan(), "23:00:00/23:59:59", "23:00:00/24:00:00"),
    (t.ClockSpan(), "07:00/06:59", "07:00:00/07:00:00"),
    (t.TradingHours(), "00:00Z/24:00Z", "00:00Z/24:00Z"),
    (t.TradingHours(), "00:00/24:00", "00:00Z/24:00Z"),
    (t.TradingHours(), "01:00:00+02:00/17:00:30+02:00", "23:00Z/15:00:30Z"),
    (t.Weekdays(), "від МО до WE", "MOtoWE"),
    (t.Weekdays(), "motowe", "MOtoWE"),
    (t.Weekdays(), "Пн-Пт, xb", "MOtoFR XB"),
    (t.Resolution(), "рт15м", "PT15M"),
    (PARTY, "есrв–ua–20230601–001", TRADER),
    (PARTY, GLEIF.lower(), GLEIF),
    (PARTY, "4006381333931", "4006381333931"),
    (t.Eic("Y"), "10Y1001С--000182", ZONE),
    (t.Edrpou(), "00100227", "00100227"),
]

FAULTS = {
    "value.code": (LOAD, "BLL"),
    "value.too-long": (t.Words(3), "абвг"),
    "value.digits": (t.Number(5, point_counts=True), "123.45"),
    "value.integer": (t.Integer(1, 100), "101", "0", "1.5"),
    "value.spaces": (t.Identifier(20, spaces=False), "a b", "a\u00a0b"),
    "value.control-character": (t.Words(20), "a\x00b", "a\x1bb", "a\uffffb"),
    "value.excel-id": (t.Identifier(20), "1.23E+17", "1,23457E+11", "1E+17", "TRD-1.23E+17", "1,2E+17/B"),
    "value.excel-error": (t.Words(20), "#N/A", "#ЗНАЧ!", "#######"),
    "value.span": (t.Span(), "2026-03-31T00:00Z", "2026-03-31T00:00Z/"),
    "value.weekdays": (t.Weekdays(), "MONDAY", "WDtoFR", ","),
    "value.resolution": (t.Resolution(), "15", "PT", "PT0M", "P1H"),
    "value.number": (NUMBER, "12 34", "1,2,3", "NaN", "1_000", "-", "5 грн", "1|2", "٣", "1.234.5"),
    "value.ambiguous-number": (NUMBER, "1,234", "-12,500"),
    "value.exponent": (NUMBER, "1.23E+11"),
    "value.decimals": (NUMBER, "1.000001", "1.0000000001", "0.333333333333333", "12345678901234.123456"),
    "value.date": (t.Date(), "30.02.2026", "46112", "2026-03-31 14:05", "31-03-26", "2100-02-29"),
    "value.ambiguous-date": (t.Date(), "01/02/2026"),
    "value.year": (INSTANT, "9999-12-31T23:59:59Z", "0001-01-01T00:00:00+03:00"),
    "value.time": (INSTANT, "31.03.2026 24:01", "31.03.2026 14:60", "2026-03-31T14:05 CET"),
    "value.no-time": (INSTANT, "31.03.2026"),
    "value.repeated-hour": (INSTANT, "26.10.2025 03:00", "2025-10-26T03:59:59"),
    "value.missing-hour": (INSTANT, "29.03.2026 03:30"),
    "party.code": (PARTY, "A0000001A.EU", "NAFTOGAZ", "ECRB-UA-20231301-001", "XBIL"),
    "party.eic-type": (t.Eic("Y"), UKRENERGO),
    "party.edrpou": (t.Edrpou(), "100227"),
}


@pytest.mark.parametrize("times", [1, 200], ids=["few", "many"])
@pytest.mark.parametrize(("type_", "text", "written"), READINGS)
def test_a_cell_takes_its_written_form(type_, text, written, times):
    records = read_column(type_, [text], pad=times)
    assert (fired(records), values(records)) == ([], {"f1": written})


@pytest.mark.parametrize("times", [1, 200], ids=["few", "many"])
@pytest.mark.parametrize("rule", [pytest.param(rule, marks=covers(rule)) for rule in FAULTS])
def test_an_unreadable_cell_gets_one_finding_and_is_set_aside(rule, times):
    type_, *texts = FAULTS[rule]
    for text in texts:
        records = read_column(type_, [text], pad=times)
        assert (text, fired(records), values(records)) == (text, [rule], {})
        assert records.unread["f1"][0]
        assert records.hits[0].rule.fixed


def column(type_, *texts, **options):
    return read_column(type_, texts, **options).columns["f1"].text.to_pylist()


@pytest.mark.parametrize(
    ("neighbour", "comma", "point"),
    [
        ("12,5", "1.234", None),
        ("4 445,320", "1.234", None),
        ("1.000,50", "1.234", "1234"),
        ("12.5", None, "1.234"),
        ("1,000.50", "1234", "1.234"),
        ("1.000.000", "1.234", "1234"),
        ("12", None, "1.234"),
    ],
)
def test_the_column_settles_a_number_or_it_is_refused(neighbour, comma, point):
    assert column(NUMBER, "1,234", neighbour)[0] == comma
    assert column(NUMBER, "1.234", neighbour)[0] == point


def test_a_column_that_mixes_its_forms_settles_nothing():
    assert column(NUMBER, "1,234", "12,5", "12.5") == [None, "12.5", "12.5"]
    assert column(t.Date(), "01/02/2026", "13/02/2026", "02/13/2026") == [None, "2026-02-13", "2026-02-13"]


def test_an_exact_field_is_never_ambiguous():
    assert column(NUMBER, "1.234", "12,5", "1e+16", exact=True) == ["1.234", "12.5", "1" + "0" * 16]


def test_what_a_column_showed_is_remembered_across_batches():
    numbers, dates = CellReader(), CellReader()
    assert column(NUMBER, "1,234", reader=numbers) == [None]
    column(NUMBER, "12,5", reader=numbers)
    assert column(NUMBER, "1,234", reader=numbers) == ["1.234"]
    column(t.Date(), "02/13/2026", reader=dates)
    assert column(t.Date(), "01/02/2026", reader=dates) == ["2026-01-02"]


def test_an_assumed_zone_is_noted():
    reader = CellReader()
    column(t.Instant("00:01:00"), "2026-03-31T14:05:00+03:00", "2026-03-31 14:05Z", "31.03.2026", reader=reader)
    assert reader.assumed_zones == set()
    assert column(INSTANT, "31.03.2026 14:05", reader=reader, zone="Europe/Warsaw") == ["2026-03-31T12:05:00Z"]
    assert reader.assumed_zones == {"Europe/Warsaw"}


def test_repeated_values_keep_their_places_and_a_cell_gets_one_finding():
    records = read_column(NUMBER, ["1,5| |2,50|", None, "1|x|y|0.0000001", "|", "3"], repeats=True)
    assert records.columns["f1"].text.to_pylist() == ["1.5||2.5|", None, None, None, "3"]
    assert fired(records) == ["value.number"]
    assert records.hits[0].index.tolist() == [2]
    assert records.hits[0].values["value"].text.to_pylist() == ["x"]


@covers("value.float-id")
def test_an_id_that_a_program_may_have_written_as_a_float_is_kept_and_named():
    records = read_column(t.Identifier(20), ["8552448.0"])
    assert (fired(records), values(records)) == (["value.float-id"], {"f1": "8552448.0"})
    assert fired(read_column(t.Identifier(20), ["12.05", "A-12.0", "3E+12AbC"])) == []


@covers("value.hours-zone")
def test_trading_hours_with_no_zone_are_utc_and_say_so():
    records = read_column(t.TradingHours(), ["09:00/17:00"])
    assert (fired(records), values(records)) == (["value.hours-zone"], {"f1": "09:00Z/17:00Z"})


@covers("party.check-digit")
@pytest.mark.parametrize(
    ("type_", "code"),
    [(t.Eic(), ZONE[:-1] + "3"), (PARTY, GLEIF[:-1] + "4"), (PARTY, "4006381333932"), (t.Edrpou(), "00100228")],
)
def test_a_wrong_check_digit_is_an_error_that_keeps_the_code(type_, code):
    records = read_column(type_, [code])
    assert (fired(records), values(records)) == (["party.check-digit"], {"f1": code})
    assert records.rejected().all()


REGISTER = Context(
    registered={TRADER: None, "10X1001C--00001Y": None, GLEIF: date(2026, 1, 1), UKRENERGO: date(2027, 1, 1)},
    now=datetime(2026, 6, 1, tzinfo=UTC),
)


@pytest.mark.parametrize(
    ("rule", "code"),
    [
        pytest.param(rule, code, marks=covers(rule))
        for rule, code in [
            ("party.check-digit-registered", "10X1001C--00001Y"),
            ("party.unregistered", "ECRB-UA-20230601-002"),
            ("party.excluded", GLEIF),
        ]
    ],
)
def test_the_register_only_warns(rule, code):
    records = read_cells(1, {"f1": TRADER, "f4": code}, REGISTER)
    assert fired(records) == [rule]
    assert not records.rejected().any()


def test_venues_zones_and_parties_not_yet_excluded_get_no_warning():
    assert fired(read_cells(1, {"f1": UKRENERGO, "f27": "ECRB-UA-20230601-900", "f48": ZONE}, REGISTER)) == []


def test_a_translated_code_drops_its_stale_type():
    context = Context(codes={"A0000001A.EU": TRADER, UKRENERGO: "ECRB-UA-20230601-002"})
    row = {"f1": "a0000001a.eu", "f2": "ACE", "f4": UKRENERGO, "f5": "ECR", "f8": GLEIF, "f9": "EIC"}
    records = read_cells(1, row, context)
    assert fired(records) == []
    assert values(records) == {"f1": TRADER, "f4": "ECRB-UA-20230601-002", "f5": "ECR", "f8": GLEIF, "f9": "EIC"}


def test_a_translation_is_used_only_where_the_field_can_take_it():
    context = Context(codes={UKRENERGO: TRADER, "OEC": ZONE})
    assert column(t.Eic(), UKRENERGO, "ОЕС", context=context) == [UKRENERGO, ZONE]
    assert column(replace(PARTY, schemes=("EIC",)), UKRENERGO, context=context) == [UKRENERGO]


def test_a_scheme_is_known_by_its_shape():
    codes = [TRADER, GLEIF, "DEUTDEFF500", UKRENERGO, "4006381333931", "XEEE", "XBIL", "ABC81"]
    assert list(map(scheme_of, codes)) == ["ECR", "LEI", "BIC", "EIC", "GLN", "MIC", "BIL", None]
