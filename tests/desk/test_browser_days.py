"""A day of an officer and of a client in real Chromium, on a phone's screen and with scripts off."""

import os
import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect, sync_playwright

from remit_ua.monitoring.client_mail.sending import tell_clients
from remit_ua.review import accounts, clients
from tests.desk.test_browser import OFFLINE, PATIENCE
from tests.support.desk import BUYER, OPERATOR, PASSWORD, deal, served
from tests.support.mail import mail_server
from tests.support.needs import program
from tests.support.office import remit_ua

pytestmark = pytest.mark.slow
PHONE = {"width": 390, "height": 844}


@pytest.fixture
def logged_in(office):
    chromium = program("chromium")
    office.set(desk__four_eyes=True)
    clients.add_client(
        office.workspace, OPERATOR, BUYER, {"name": "ТОВ «Світанок»", "contacts": "a@example.invalid uk"}
    )
    for name, role, codes in [("olena", "officer", ()), ("taras", "officer", ()), ("iryna", "client", [BUYER])]:
        accounts.add_user(office.workspace.ledger, OPERATOR, name, role, codes, PASSWORD)
    expect.set_options(timeout=PATIENCE)
    with served(office.root) as base, sync_playwright() as playwright:
        office.set(desk__url=base)
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)

        def log_in(name, lang):
            page = browser.new_page(base_url=base, viewport=PHONE, java_script_enabled=False)
            page.set_default_timeout(PATIENCE)
            page.goto(f"/login?lang={lang}")
            page.locator("[name=name]").fill(name)
            page.locator("[name=password]").fill(PASSWORD)
            page.keyboard.press("Enter")
            page.wait_for_url(f"{base}/")
            return page

        yield log_in
        browser.close()


def shows(page, text):
    """The page says this, and fits the screen."""
    expect(page.locator("main")).to_contain_text(text)
    page.wait_for_load_state()
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{len(os.listdir(folder)):02}.png", full_page=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], page.url


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_an_officers_day(office, logged_in):
    office.hand_in(1, *(deal(f"D-{number}", f52="BLL") for number in (1, 2, 3, 4)))
    olena = logged_in("olena", "en")
    olena.goto("/rejected")
    shows(olena, "Did you mean BL?")
    for name in ("D-1", "D-2"):
        olena.get_by_label(f"Tick {name}").check()
    press(olena, "Mend…")
    olena.get_by_role("link", name="Use BL").click()
    shows(olena, "2 / 2")
    olena.get_by_label("Reason").fill("Confirmed by the trader")
    press(olena, "Propose as previewed")

    olena.get_by_role("link", name="D-3").click()
    olena.get_by_text("Leave a note for the client").click()
    olena.get_by_label("Note, which the client reads").fill("Base or peak?")
    press(olena, "Leave the note")
    shows(olena, "Base or peak?")
    olena.get_by_role("link", name="Next rejected record").click()
    expect(olena.locator("h1")).to_contain_text("D-4")
    olena.locator("summary", has_text="Dismiss").click()
    olena.locator("details[open]").get_by_label("Reason").fill("A test deal")
    press(olena, "Dismiss the record")
    shows(olena, "waits for a second officer")

    taras = logged_in("taras", "uk")
    taras.get_by_role("button", name="Меню 2").click()
    taras.get_by_role("link", name="Схвалення 2").click()
    taras.get_by_role("link", name="Пропозиція 2").click()
    shows(taras, "Закриття без подання")
    taras.get_by_label("Якщо не схвалюєте").fill("Угода справжня")
    press(taras, "Не схвалювати")
    shows(taras, "Угода справжня")
    taras.get_by_role("link", name="Пропозиція 1").click()
    press(taras, "Схвалити")
    shows(taras, "Збережено")

    olena.reload()
    shows(olena, "Угода справжня")
    olena.goto("/audit")
    olena.get_by_label("Deal's id").fill("D-1")
    press(olena, "Filter")
    shows(olena, "(field 52: BLL → BL). Approved by taras.")
    office.run()
    assert office.sent("loadType") == ["BL", "BL"] and office.states()["rejected"] == 2


def test_a_clients_day(office, logged_in):
    with mail_server() as box:
        office.set(**box.settings)
        iryna = logged_in("iryna", "uk")
        office.hand_in(1, deal("D-1", f52="BLL"))
        assert remit_ua("alerts", "-w", office.root).returncode == 0
        iryna.goto(re.search(r"http\S+/rejected\S*", box.next().get_content())[0])
        iryna.get_by_role("link", name="D-1").click()
        shows(iryna, "Можливо, йшлося про BL?")
        press(iryna, "Підставити BL")
        shows(iryna, "усі правила виконано")
        iryna.locator(".bar").get_by_label("Причина").fill("Одрук")
        iryna.keyboard.press("Enter")
        shows(iryna, "чекає на схвалення фахівця")

        olena = logged_in("olena", "en")
        olena.goto("/proposals/1")
        press(olena, "Approve")
        shows(olena, "ready to send: 1")
        office.run()
        assert tell_clients(office.workspace, datetime.now(UTC) + timedelta(1)) == 1
        assert "Прийнято записів: 1" in box.next()["Subject"] and office.sent("loadType") == ["BL"]
