"""What was typed outlives a change of language and a lapsed login, in real Chromium."""

import pytest
from playwright.sync_api import expect, sync_playwright

from remit_ua.review import accounts
from tests.desk.test_browser import OFFLINE, PATIENCE
from tests.support.desk import OPERATOR, PASSWORD, deal, served
from tests.support.needs import program

pytestmark = pytest.mark.slow


def log_in(page, name):
    page.locator("[name=name]").fill(name)
    page.locator("[name=password]").fill(PASSWORD)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def press(page, role, name):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).click()


@pytest.fixture
def page(office):
    """Olena has typed a mend of a rejected record, and not yet sent it."""
    chromium = program("chromium")
    for name in ("olena", "taras"):
        accounts.add_user(office.workspace.ledger, OPERATOR, name, "officer", (), PASSWORD)
    office.hand_in(1, deal("D-1", f52="BLL"))
    expect.set_options(timeout=PATIENCE)
    with served(office.root) as base, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_context(base_url=base).new_page()
        page.set_default_timeout(PATIENCE)
        page.goto("/rejected?lang=en")
        log_in(page, "olena")
        press(page, "link", "D-1")
        page.locator("#f52").fill("BL")
        yield page
        browser.close()


def is_still_rejected(page):
    page.goto("/rejected")
    return page.get_by_role("link", name="D-1").count() == 1


def test_a_form_outlives_the_language_the_login_and_a_newer_login(page):
    press(page, "link", "Українська")
    expect(page.locator("#f52")).to_have_value("BL")

    # The page that answers a form can change its language too.
    press(page, "button", "Перевірити")
    press(page, "link", "English")
    expect(page.locator("#f52")).to_have_value("BL")

    page.context.clear_cookies(name="remit_ua_session")
    press(page, "button", "Check")
    expect(page.locator("main")).to_contain_text("the form was not sent")
    press(page, "link", "Українська")
    log_in(page, "olena")
    expect(page.locator("#f52")).to_have_value("BL")

    other_tab = page.context.new_page()
    other_tab.goto("/login")
    log_in(other_tab, "olena")
    press(page, "button", "Перевірити")
    press(page, "link", "Повернутися до форми")
    expect(page.locator("#f52")).to_have_value("BL")

    page.reload()
    assert page.evaluate("sessionStorage.length") == 0
    assert is_still_rejected(page)


def test_another_user_gets_no_draft_and_sends_nothing(page):
    press(page, "button", "Check")
    page.locator("form[action$='/mend'] [name=reason]").fill("a slip")
    page.context.clear_cookies(name="remit_ua_session")
    press(page, "button", "Save")
    log_in(page, "taras")
    expect(page.locator("#f52")).to_have_value("BLL")
    assert page.evaluate("sessionStorage.length") == 0
    assert is_still_rejected(page)
