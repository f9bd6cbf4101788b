from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.mappers.register import read_code_table, read_register
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.firms import Firm
from remit_ua.workspace.reference_data import REGISTER, firms_of, register_json
from tests.support.tables import saved

HEADER = (
    "No,Registration code (ECRB),Name of the Participant,EIC code of the Participant,BIC code of the Participant,"
    "LEI code of the Participant,Identification code / ITN,Date of exclusion from the Register\n"
)
A, B, C = (f"ECRB-UA-20230601-00{number}" for number in (1, 2, 3))


def register(tmp_path, *rows):
    return read_register(saved(tmp_path, HEADER + "\n".join(rows)))


def test_each_code_gives_its_participant(tmp_path):
    found = register(
        tmp_path,
        f'1,{A},"ТОВ ""Схід, Захід""","10Х1001C--00001X, 21X000000001397P",null,-,100227,null',
        f"2,{B},Південь,-,TESTUAUK,null,12345678,05.03.2025",
    )
    assert found.codes == {"10X1001C--00001X": A, "21X000000001397P": A, "00100227": A, "TESTUAUK": B, "12345678": B}
    assert {code for code, day in found.registered.items() if day == date(2025, 3, 5)} == {B, "TESTUAUK", "12345678"}
    assert (found.registered[A], found.registered["00100227"], found.unreadable) == (None, None, ())


def test_a_shared_code_goes_only_to_the_one_participant_that_is_not_excluded(tmp_path):
    found = register(
        tmp_path,
        f"1,{A},a,-,SAMEUAUK,-,11111111,2024-01-02",
        f"2,{B},b,-,SAMEUAUK,-,22222222,-",
        f"3,{C},c,-,-,-,22222222,-",
    )
    assert found.codes == {"SAMEUAUK": B, "11111111": A}
    assert (found.registered["SAMEUAUK"], found.registered["22222222"]) == (None, None)


def test_rows_that_cannot_be_read_are_named_and_the_rest_loaded(tmp_path):
    found = register(
        tmp_path,
        f"1,{A},Схід,-,11111111,-",
        f"2,{B},b,-,-,-,22222222,-",
        f"3,{C},c,-,-,-,-,soon",
        "4,-,d,-,-,-,-,-",
    )
    assert [(row.row, row.code) for row in found.unreadable] == [(2, A), (4, C), (5, None)]
    assert found.registered == {B: None, "22222222": None}


def test_another_table_is_no_register(tmp_path):
    with pytest.raises(InputError, match="Registration code"):
        read_register(saved(tmp_path, "a,b\n1,2\n"))


def test_the_table_of_codes_is_read_in_any_form(tmp_path):
    content = f"Source;Code\r\n a0000001.eu ;{A}\r\n\r\nСхід;{B}\r\n".encode("cp1251")
    assert read_code_table(saved(tmp_path, content)) == {"A0000001.EU": A, "CXIД": B}
    assert read_code_table(saved(tmp_path, "source,code\n")) == {}


@pytest.mark.parametrize("rows", [f"a,{A}\nA,{B}", f"a,{A}\nb,", f"a,{A}\nb, c,{B}"])
def test_a_mistake_in_the_table_of_codes_is_named_by_its_row(tmp_path, rows):
    with pytest.raises(InputError, match="Row 3"):
        read_code_table(saved(tmp_path, "source,code\n" + rows))


PUBLISHED = (
    "Number,Registration Authority,Registration code (ECRB),Name of the Participant,Legal form,Address*,ZIP Code*,"
    "Country,EIC code of the Participant,BIC code of the Participant,LEI code of the Participant,VAT Number,"
    "Identification code / ITN,Website of the Participant,Date of exclusion from the Register\n"
)
FIRMS = st.builds(
    Firm,
    ecrb=st.just(A),
    name=st.sampled_from(["ТОВ «Світло»", "Gas, Power and Light, Ltd", "ТОВ «Газ,Тепло»"]),
    edrpou=st.sampled_from([None, "00100227", "2345678901"]),
    eics=st.sampled_from([(), ("10X1001C--00001X",), ("10X1001C--00001X", "21X000000001397P")]),
    lei=st.sampled_from([None, "529900T8BM49AURSDO55"]),
    bic=st.sampled_from([None, "TESTUAUK"]),
    excluded=st.sampled_from([None, date(2025, 3, 5)]),
)


@given(
    FIRMS,
    st.sampled_from(["Київ", "Львівська область, Стрий", "BUDAPEST,12345678,Fo utca"]),
    st.sampled_from(["null", "123456789012"]),
    st.sampled_from(["null", "a.example, b.example ,null", "null,null"]),
)
def test_unquoted_commas_move_no_cell(tmp_path_factory, firm, address, vat, sites):
    codes = [", ".join(firm.eics), firm.bic, firm.lei, vat, firm.edrpou, sites, firm.excluded]
    row = f"1,Комісія, що регулює,{A},{firm.name},ТОВ,{address},79000,Україна," + ",".join(
        str(c or "null") for c in codes
    )
    found = read_register(saved(tmp_path_factory.mktemp("register"), PUBLISHED + row + "\n"))
    assert (found.firms, found.unreadable) == ((firm,), ())


def test_a_workspace_finds_a_firm_by_any_code(tmp_path):
    found = register(tmp_path, f"1,{A},Схід,10X1001C--00001X,-,-,100227,-", f"2,{B},Південь,-,-,-,-,05.03.2025")
    assert list(firms_of(tmp_path)) == []
    (tmp_path / REGISTER).parent.mkdir()
    (tmp_path / REGISTER).write_bytes(register_json(found.codes, found.registered, found.firms))
    firms = firms_of(tmp_path)
    east = Firm(A, "Схід", "00100227", ("10X1001C--00001X",))
    assert list(firms) == [east, Firm(B, "Південь", excluded=date(2025, 3, 5))]
    assert [firms.find(code) for code in (A.lower(), "00100227", "10Х1001C--00001X", C)] == [east, east, east, None]


def test_a_copy_stored_without_names_still_opens(tmp_path):
    (tmp_path / REGISTER).parent.mkdir()
    (tmp_path / REGISTER).write_text(
        f'{{"codes": {{"11111111": "{A}"}}, "registered": {{"11111111": null, "{A}": null}}}}'
    )
    assert firms_of(tmp_path).find("11111111") == Firm(A)
