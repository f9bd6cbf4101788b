"""A morning at the desk, in real Chromium."""

import pytest
from playwright.sync_api import expect, sync_playwright

from remit_ua.review import accounts
from tests.support.desk import OPERATOR, PASSWORD, deal, served
from tests.support.needs import program

OFFLINE = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
OFFLINE += ["--disable-component-update", "--disable-sync"]
PATIENCE = 60_000
NAME = "<script>alert(1)</script>"


@pytest.mark.slow
def test_a_mistake_is_mended_approved_sent_and_accepted(office):
    chromium = program("chromium")
    office.set(desk__four_eyes=True)
    for name in ("olena", "taras"):
        accounts.add_user(office.workspace.ledger, OPERATOR, name, "officer", (), PASSWORD)
    file = office.file(1, deal("D-1"), deal("D-2", f52="BLL", f22=NAME), deal("D-3", f37="UHA"))
    expect.set_options(timeout=PATIENCE)
    fetched, complaints = [], []

    with served(office.root) as base, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)

        def logged_in(name, lang):
            page = browser.new_page(base_url=base)
            page.set_default_timeout(PATIENCE)
            page.on("request", lambda request: fetched.append(request.url))
            page.on("dialog", complaints.append)
            page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
            page.goto(f"/login?lang={lang}")
            expect(page.locator("[name=name]")).to_be_focused()
            page.keyboard.type(name)
            page.keyboard.press("Tab")
            page.keyboard.type(f"{PASSWORD}\n")
            page.wait_for_url(f"{base}/")
            return page

        olena = logged_in("olena", "en")
        olena.get_by_role("link", name="Hand in").click()
        olena.get_by_label("A file").set_input_files(file)
        olena.get_by_role("button", name="Submit").click()
        olena.get_by_role("link", name="Open its rejections").click()
        olena.get_by_role("link", name="D-2").click()
        expect(olena.get_by_label("Contract name")).to_have_value(NAME)
        expect(olena.locator("#f52-note")).to_contain_text("Did you mean BL? (Annex 1, field 52)")
        olena.get_by_label("Load type").fill("BL")
        olena.keyboard.press("Enter")
        expect(olena.get_by_role("status")).to_contain_text("passes every rule")
        olena.locator(".bar").get_by_label("Reason").fill("Confirmed with the trader")
        olena.keyboard.press("Enter")
        expect(olena.get_by_role("status")).to_contain_text("waits for a second officer")
        assert office.states() == {"ready": 1, "rejected": 2}

        taras = logged_in("taras", "uk")
        taras.get_by_role("link", name="Схвалення 1").click()
        taras.get_by_role("link", name="Пропозиція 1").click()
        expect(taras.locator("tbody")).to_contain_text("BLL → BL")
        taras.get_by_role("button", name="Схвалити").click()
        taras.get_by_role("button", name="Надіслати зараз").click()
        expect(taras.get_by_role("status")).to_contain_text("Прийнято записів: 2")

        olena.get_by_role("searchbox").fill("D-2")
        olena.keyboard.press("Enter")
        expect(olena.locator("tbody .pill")).to_contain_text(["resolved", "accepted"])
        with olena.expect_download() as saved:
            olena.get_by_role("link", name="Evidence pack").click()
        assert saved.value.failure() is None
        browser.close()

    assert complaints == [] and all(address.startswith(base) for address in fetched)
    assert sorted(office.sent("contractName")) == [NAME, "BILCONTRACT"]
    assert office.states() == {"accepted": 2, "rejected": 1, "resolved": 1}
