"""The short form and the short template, judged by the reports that are delivered."""

import io
import json
import re
from datetime import date

import openpyxl
import pytest

from remit_ua.review import clients
from tests.support.books import EAST, OWN, TWIN, WEST, load_register
from tests.support.desk import OPERATOR, Desk
from tests.support.forms import delivered, press, shown
from tests.support.office import remit_ua

SHOW = "Show the total and the sum"
DEAL = {"counterparty": "Лівий берег", "side": "S", "number": "14/Е", "date": "2026-02-10"}
DEAL |= {"start": "2026-03-01", "end": "2026-03-31", "volume": "10", "price": "5 200,5"}


@pytest.fixture
def client(office):
    load_register(office.root)
    return Desk(office.workspace).person("olha", "client", OWN)


def test_a_deal_is_seen_with_its_total_and_sum_and_a_double_click_sends_one(office, client):
    clients.add_client(office.workspace, OPERATOR, OWN, {"name": "Вітер степу", "trader": "olha-7"})
    page = press(client, client.get("/new-deal"), SHOW, **DEAL, unit="MW")
    # March 2026 has 743 hours.
    assert "7,430 MWh" in shown(page) and "38,639,715 UAH" in shown(page) and office.states() == {}
    assert [press(client, page, "Submit").url.path for _ in range(2)] == ["/files/1", "/files/1"]
    assert delivered(office, "uti", "counterparty", "total", "trader") == [("14/Е", EAST, "7430", "olha-7")]
    assert "handed in before" in press(client, page, SHOW).text


def test_a_deal_that_was_changed_after_it_was_seen_is_shown_again(office, client):
    page = press(client, press(client, client.get("/new-deal"), SHOW, **DEAL), "Submit", volume="1,000")
    assert "5,200,500 UAH" in shown(page) and office.states() == {}


def test_a_gas_deal_is_copied_and_the_first_is_not_taken_to_have_gone(office, client):
    page = press(client, client.get("/new-deal?commodity=NG"), SHOW, **DEAL | {"volume": "250.5", "price": "21850"})
    assert "5,473,425 UAH" in shown(page)
    press(client, page, "Submit")
    copy = client.get(re.search(r"/new-deal\?copy=\d+", client.get("/new-deal").text)[0])
    press(client, press(client, copy, SHOW, number="15/Г", date="2026-02-10"), "Submit")
    assert delivered(office, "uti", "energyCommodity", "total") == [("14/Е", "NG", "250.5"), ("15/Г", "NG", "250.5")]
    assert "No question is open" in client.get("/questions").text


def test_a_name_that_fits_two_firms_is_asked(office, client):
    page = press(client, client.get("/new-deal"), SHOW, **DEAL | {"counterparty": "ливар"})
    assert "Which of these firms" in page.text
    press(client, press(client, page, SHOW, counterparty='ТОВ "ЛИВАРНЯ", 99000057'), "Submit")
    assert delivered(office, "counterparty") == [(TWIN,)]


@pytest.mark.parametrize(
    "wrong",
    [{"side": ""}, {"price": "abc"}, {"end": "2026-02-01"}, {"volume": "-5"}, {"number": ""}, {"counterparty": "Zzz"}],
    ids=str,
)
def test_a_faulty_deal_cannot_be_submitted(client, wrong):
    page = press(client, client.get("/new-deal"), SHOW, **DEAL | wrong)
    assert "Mend the deal" in page.text and 'value="submit"' not in page.text and "profile" not in shown(page)


def filled(content, path, firm, sell, peak):
    book = openpyxl.load_workbook(io.BytesIO(content))
    april = [date(2026, 2, 10), date(2026, 4, 1), date(2026, 4, 30)]
    book.worksheets[0].append([firm, "Лівий берег", sell, "1/Е", *april, peak, None, 5, 6900])
    book.worksheets[1].append([firm, "09900034", sell, "2/Г", *april, 250.5, 21850])
    book.save(path)
    return path


FROM_TEMPLATE = [("1/Е", EAST, "S", "1800", "12420000"), ("2/Г", WEST, "S", "250.5", "5473425")]
ELEMENTS = ("uti", "counterparty", "side", "total", "notionalAmount")


@pytest.mark.parametrize(("lang", "sell", "peak"), [("uk", "продаж", "піковий"), ("en", "sell", "peak")])
def test_the_short_template_needs_no_profile_at_the_command_line(office, tmp_path, lang, sell, peak):
    load_register(office.root)
    assert remit_ua("template", "--lang", lang, cwd=tmp_path).returncode == 0
    path = filled((tmp_path / "deals.xlsx").read_bytes(), tmp_path / "filled.xlsx", "Вітер степу", sell, peak)
    checked = remit_ua("check", path, "--json", "-w", office.root)
    assert (checked.returncode, json.loads(checked.stdout)["valid"]) == (0, 2)
    assert [remit_ua("run", path, "-w", office.root).returncode for _ in range(2)] == [0, 0]
    assert delivered(office, *ELEMENTS) == FROM_TEMPLATE


def test_at_the_desk_it_needs_no_confirmation_and_no_word_on_whose_it_is(office, client, tmp_path):
    path = filled(client.get("/short-template").content, tmp_path / "filled.xlsx", None, "sell", "peak")
    assert client.form("/hand-in", {"file": (path.name, path.read_bytes())}, do="submit").url.path == "/files/1"
    assert delivered(office, *ELEMENTS) == FROM_TEMPLATE
