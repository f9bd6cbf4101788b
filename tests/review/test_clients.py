"""Client firms: their records, their mandates and their defaults."""

import json
import re
from datetime import datetime, timedelta

import pytest

from remit_ua.review import clients
from remit_ua.review.access import Viewer
from remit_ua.review.names import Names
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.firms import Firm
from remit_ua.workspace.reference_data import REGISTER, register_json
from tests.support.deals import example, trade
from tests.support.desk import BUYER, OPERATOR, OUTSIDER, SELLER, deal
from tests.support.office import remit_ua


def day(offset):
    return str(datetime.now(KYIV).date() + timedelta(days=offset))


def add(office, code=BUYER, **details):
    return clients.add_client(office.workspace, OPERATOR, code, {"name": "ТОВ «Світанок»"} | details)


def change(office, **details):
    return clients.change_client(office.workspace, OPERATOR, BUYER, details)


def listed(office):
    return json.loads(remit_ua("client", "list", "--json", "-w", office.root).stdout)["clients"]


def load_register(office):
    (office.root / REGISTER).parent.mkdir(exist_ok=True)
    codes = {SELLER: SELLER, "12345678": SELLER}
    (office.root / REGISTER).write_bytes(register_json(codes, {SELLER: None}, [Firm(SELLER, "АТ Заграва", "12345678")]))


def test_the_register_gives_a_clients_name_and_codes(office):
    assert "Give a name" in remit_ua("client", "add", SELLER, "-w", office.root).stderr
    load_register(office)
    contact = ["--contact", "Бухгалтерія <books@example.invalid> uk"]
    assert remit_ua("client", "add", SELLER.lower(), *contact, "-w", office.root).returncode == 0
    assert remit_ua("client", "add", "12345678", "--name", "Twin", "-w", office.root).returncode == 2
    assert remit_ua("client", "change", SELLER, "--until", "31.12.2030", "-w", office.root).returncode == 0
    (firm,) = listed(office)
    assert (firm["name"], firm["codes"], firm["until"]) == ("АТ Заграва", [SELLER, "12345678"], "2030-12-31")
    assert firm["contacts"] == [{"email": "books@example.invalid", "name": "Бухгалтерія", "language": "uk"}]


def test_an_import_is_whole_or_nothing_and_can_be_repeated(any_office, tmp_path):
    table, command = (
        tmp_path / "firms.csv",
        ("client", "import", tmp_path / "firms.csv", "--json", "-w", any_office.root),
    )
    rows = f"Код;Назва;Додатки;Діє з\n{BUYER};Світанок;1-2;01.01.2026\n{SELLER};Заграва;"
    table.write_text(f"{rows}5;\n", "cp1251")
    assert "Row 3: Annex 5 may be given only to a trading venue" in remit_ua(*command).stderr
    assert listed(any_office) == []
    table.write_text(f"{rows};\n", "cp1251")
    assert json.loads(remit_ua(*command).stdout) == {"added": 2, "changed": 0, "same": 0}
    assert json.loads(remit_ua(*command).stdout) == {"added": 0, "changed": 0, "same": 2}
    assert [(firm["name"], firm["annexes"], firm["from"]) for firm in listed(any_office)] == [
        ("Заграва", [0, 1, 2, 3, 4], None),
        ("Світанок", [1, 2], "2026-01-01"),
    ]


@pytest.mark.parametrize(
    "details",
    [
        {"annexes": "8"},
        {"kind": "venue", "annexes": "9"},
        {"kind": "operator", "annexes": "5"},
        {"from": "2026-02-01", "until": "2026-01-31"},
        {"until": "31.02.2026"},
        {"contacts": "nobody"},
        {"codes": "62XREHEARSAL-AP7"},
        {"capacity": "Z"},
    ],
)
def test_senseless_details_are_refused(office, details):
    with pytest.raises(InputError):
        add(office, **details)


@pytest.mark.covers("mandate.term")
def test_a_row_outside_the_term_stays_open_until_the_mandate_is_extended(office):
    add(office, until=day(-1))
    counts, rules = office.hand_in(1, deal("D-1"))
    assert (counts, "mandate.term" in rules, office.reports()) == ({"rejected": 1}, True, [])
    change(office, **{"from": day(0), "until": day(0)})
    assert office.hand_in(1, deal("D-1"))[0] == {"valid": 1}
    assert office.states() == {"accepted": 1, "resolved": 1}


@pytest.mark.covers("mandate.annex")
def test_a_mandate_is_for_some_annexes_but_a_venues_feed_is_its_own(office):
    add(office, annexes="2")
    assert "mandate.annex" in office.hand_in(1, deal("D-1"))[1]
    assert office.hand_in(1, trade("T-1", f1=BUYER), participants=frozenset([BUYER]))[0] == {"rejected": 1}
    assert office.hand_in(1, trade("T-2", f1=BUYER))[0] == {"valid": 1}
    assert office.hand_in(2, example(2, "contract") | {"f1": BUYER})[0] == {"valid": 1}
    assert "mandate.annex" not in office.hand_in(1, deal("D-2"), participants=frozenset([OUTSIDER]))[1]


def test_a_default_fills_a_blank_and_its_change_sends_nothing_twice(office):
    add(office, trader="desk-7")
    rows = [deal("D-1", f3=""), deal("D-2", f3="own")]
    assert office.hand_in(1, *rows)[0] == {"valid": 2}
    change(office, trader="desk-8")
    assert office.hand_in(1, *rows)[0] == {"duplicate": 2}
    assert re.findall(r">(desk-\d|own)<", "".join(path.read_text() for path in office.reports())) == ["desk-7", "own"]


def test_names_are_searched_and_a_client_learns_of_no_other_client(office):
    load_register(office)
    add(office)
    add(office, OUTSIDER, name="ТОВ Світло")
    names = Names(office.workspace)
    assert [names.code_for(typed) for typed in ("cвiтaнок", "загр", BUYER, "nobody")] == [
        BUYER,
        SELLER,
        BUYER,
        "nobody",
    ]
    with pytest.raises(InputError, match="Several firms"):
        names.code_for("тов світ")
    theirs = Names(office.workspace, Viewer("user:x", "client", frozenset([OUTSIDER])))
    assert [theirs.of(code) for code in (BUYER, SELLER, OUTSIDER)] == ["", "АТ Заграва", "ТОВ Світло"]
