"""A trader's day with a deal, on a phone with scripts off, in real Chromium."""

import pytest
from playwright.sync_api import expect, sync_playwright

from remit_ua.review import accounts, clients
from tests.desk.test_browser import OFFLINE, PATIENCE
from tests.support.desk import BUYER, OPERATOR, PASSWORD, SELLER, deal, served
from tests.support.needs import program

PHONE = {"width": 390, "height": 800}


@pytest.mark.slow
def test_a_deal_is_found_corrected_and_proved_on_a_phone(office):
    chromium = program("chromium")
    clients.add_client(office.workspace, OPERATOR, BUYER, {"name": "ТОВ «Світанок Енерго»"})
    accounts.add_user(office.workspace.ledger, OPERATOR, "iryna", "client", [BUYER], PASSWORD)
    office.hand_in(1, deal("12/ЕЕ-26"), deal("X" * 100))
    expect.set_options(timeout=PATIENCE)

    with served(office.root) as base, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(base_url=base, viewport=PHONE, java_script_enabled=False)
        page.set_default_timeout(PATIENCE)

        def shows(words):
            expect(page.locator("main")).to_contain_text(words)
            assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], page.url

        page.goto("/login?lang=en")
        page.locator("[name=name]").fill("iryna")
        page.locator("[name=password]").fill(PASSWORD)
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Menu").click()
        page.get_by_role("link", name="Deals", exact=True).click()
        shows("X" * 100)
        page.get_by_label("Any part of the id").fill("2/ee")
        page.get_by_role("button", name="Find").click()
        page.get_by_role("link", name="12/ЕЕ-26").click()
        shows(f"ТОВ «Світанок Енерго» buys electricity from {SELLER}")

        page.get_by_role("link", name="Correct", exact=True).click()
        page.get_by_label("Price", exact=True).fill("a lot")
        page.get_by_label("Reason").fill("A typing slip")
        page.get_by_role("button", name="Report the correction").click()
        shows("Nothing was changed")
        page.get_by_label("Price", exact=True).fill("5250")
        page.get_by_role("button", name="Report the correction").click()
        shows("5,250 UAH")

        office.run()
        page.get_by_role("link", name="Printable proof").click()
        shows(office.reports()[-1].name)
        browser.close()
    assert office.sent("actionType")[2:] == ["E", "N"]
