"""Annexes 3, 4 and 6 to 9, held against the Procedure's text and the lists that it refers to."""

import csv
import re

import pytest
from lxml import etree

from remit_ua.schemas import entsoe_codes, gas_codes
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.codes import CodeList, latin
from remit_ua.schemas.types import Code
from tests.support.needs import shared

COUNTS = {3: 58, 4: 47, 6: 29, 7: 21, 8: 22, 9: 22}
NUMBERED = [3, 4, 6, 7, 8]
XS = "{http://www.w3.org/2001/XMLSchema}"
ENTSOE_LISTS = {
    "Message": entsoe_codes.MESSAGE_TYPES,
    "Role": entsoe_codes.ROLES,
    "Status": entsoe_codes.STATUSES,
    "Business": entsoe_codes.BUSINESS_TYPES,
    "Contract": entsoe_codes.CONTRACT_TYPES,
    "UnitOfMeasure": entsoe_codes.UNITS,
    "Currency": entsoe_codes.CURRENCIES,
    "Curve": entsoe_codes.CURVE_TYPES,
    "Category": entsoe_codes.CATEGORIES,
    "ReasonCode": entsoe_codes.REASONS,
    "Indicator": entsoe_codes.INDICATORS,
    "Process": entsoe_codes.PROCESS_TYPES,
    "Classification": entsoe_codes.CLASSIFICATIONS,
    "EnergyProduct": entsoe_codes.PRODUCTS,
    "ObjectAggregation": entsoe_codes.AGGREGATIONS,
}


def printed_rows(annex):
    """The cells that follow each field's number in the annex's table."""
    rows = {}
    for line in shared(f"procedure/annex-{annex}.txt").read_text("utf-8").splitlines():
        cells = line.split("\t")
        if len(cells) > 5 and (at := next((i for i in (0, 1) if cells[i].isdigit()), None)) is not None:
            rows[f"f{cells[at]}"] = cells[at + 1 :]
    return rows


@pytest.mark.parametrize(("annex", "count"), COUNTS.items())
def test_fields_are_numbered_without_gaps_and_named_once(annex, count):
    fields = layout(annex).fields
    assert [field.number for field in fields if field.number] == list(range(1, count + 1))
    assert len({field.name for field in fields}) == len(fields)


@pytest.mark.parametrize("annex", NUMBERED)
def test_names_are_the_procedures(annex):
    ours = {field.key: field.uk for field in layout(annex).fields if field.number}
    assert ours == {key: cells[0] for key, cells in printed_rows(annex).items()}


def test_annex_9_has_every_name_that_the_procedure_prints():
    lines = shared("procedure/annex-9.txt").read_text("utf-8").splitlines()
    names = {line.split("\t")[1] for line in lines if line.startswith("\t") and "<b>" not in line.split("\t")[1]}
    assert {field.uk for field in layout(9).columns} == names


@pytest.mark.parametrize("annex", NUMBERED)
def test_every_printed_code_is_taken(annex):
    code = r"(?<![\w-])(?:[A-Z]\d\d|\d\dG|[A-Z]{2}[A-Z\d]|[MG]Wh|\d{13})(?![\w-])"
    rows, taken = printed_rows(annex), 0
    for field in layout(annex).fields:
        if isinstance(field.type, Code):
            values, example = rows[field.key][-4], rows[field.key][-1]
            # Annex 7 explains field 14 by the codes of field 13.
            others = {"ZFA", "ZEY", "ZFC"} if (annex, field.key) == (7, "f14") else {"CFO", "OTC"}
            for printed in set(re.findall(code, f"{values} {example}")) - others:
                assert field.type.codes.match(printed), (field.key, printed)
                taken += 1
    assert taken >= 20


@pytest.mark.parametrize("annex", [4, 7, 8])
def test_gas_lists_hold_no_code_that_is_not_printed(annex):
    rows = printed_rows(annex)
    for field in layout(annex).fields:
        if isinstance(field.type, Code):
            text = latin(" ".join(rows[field.key]))
            assert [code for code in field.type.codes.codes if code not in text] == [], field.key


def test_annex_4_marks_are_the_procedures():
    printed = {key: latin(" ".join(cells[1:3])).replace("--", "-") for key, cells in printed_rows(4).items()}
    assert {field.key: field.marks for field in layout(4).fields} == printed


@pytest.mark.parametrize(("name", "codes"), ENTSOE_LISTS.items())
def test_entsoe_lists_are_those_of_the_published_schema(name, codes):
    schema = etree.parse(shared("outside/entsoe/urn-entsoe-eu-wgedi-codelists.xsd"))
    listed = schema.iterfind(f"{XS}simpleType[@name='Standard{name}TypeList']//{XS}enumeration")
    assert set(codes.codes) == {element.get("value") for element in listed}
    assert schema.findtext(".//Version") == str(entsoe_codes.VERSION)


def test_every_entsoe_list_is_compared():
    assert {value for value in vars(entsoe_codes).values() if isinstance(value, CodeList)} == {*ENTSOE_LISTS.values()}


def test_interconnection_points_are_entsogs():
    with shared("outside/entsog/operator_point_directions_UA.csv").open(encoding="utf-8") as file:
        ours = [row for row in csv.DictReader(file) if row["operator_key"].startswith("UA")]
    border = {row["tso_item_identifier"] for row in ours if row["point_key"].startswith("ITP")}
    assert set(gas_codes.INTERCONNECTION_POINTS) == border - {""}


@pytest.mark.parametrize(
    ("annex", "key", "printed", "code"),
    [
        (3, "f23", "MAN", "MAH"),
        (6, "f24", "MWh", "MWH"),
        (4, "f15", "IMS", "ZSZ"),
        (4, "f22", "GWh", "GWH"),
        (9, "f21", "Планова", "PLANNED"),
        (9, "f21", "позапланова", "UNPLANNED"),
    ],
)
def test_printed_spellings_are_read(annex, key, printed, code):
    assert layout(annex).by_key[key].type.codes.match(printed) == code


@pytest.mark.parametrize("annex", COUNTS)
def test_an_id_is_made_of_key_fields_and_conditions_are_explained(annex):
    declared = layout(annex)
    for kind in declared.kinds:
        assert set(declared.ident[kind]) <= set(declared.key[kind])
        assert all(declared.mark(key, kind) != "-" for key in declared.key[kind] if key != "kind")
    assert [field.key for field in declared.fields if "M*" in field.marks and not field.help] == []
