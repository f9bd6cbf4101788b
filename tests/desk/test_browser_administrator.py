"""An administrator's day, in real Chromium on a phone's screen, with mail on loopback."""

import re

import pyotp
import pytest
from playwright.sync_api import expect, sync_playwright

from remit_ua.review import accounts
from tests.desk.test_browser import OFFLINE, PATIENCE
from tests.support.desk import BUYER, OPERATOR, PASSWORD, served
from tests.support.mail import mail_server
from tests.support.needs import program

UNLABELLED = """[...document.querySelectorAll('input:not([type=hidden], [hidden]), select, textarea')]
    .filter(control => !control.labels.length && !control.ariaLabel).map(control => control.name)"""


@pytest.mark.slow
def test_a_firm_is_taken_on_and_its_administrator_makes_a_token(office, tmp_path):
    chromium = program("chromium")
    accounts.add_user(office.workspace.ledger, OPERATOR, "olena", "admin", (), PASSWORD)
    expect.set_options(timeout=PATIENCE)
    fetched, complaints = [], []

    def look(page, name):
        page.screenshot(path=tmp_path / f"{name}.png", full_page=True)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, name
        assert page.evaluate(UNLABELLED) == [], name

    def log_in(page, name):
        page.locator("[name=name]").fill(name)
        page.locator("[name=password]").fill(PASSWORD)
        page.keyboard.press("Enter")

    with mail_server() as box, sync_playwright() as playwright:
        office.set(**box.settings)
        with served(office.root) as base:
            browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
            olena, taras = (browser.new_page(base_url=base, viewport={"width": 390, "height": 800}) for _ in range(2))
            for page in (olena, taras):
                page.set_default_timeout(PATIENCE)
                page.on("request", lambda request: fetched.append(request.url))
                page.on("console", lambda message: message.type == "error" and complaints.append(message.text))

            olena.goto("/clients?lang=en")
            log_in(olena, "olena")
            olena.get_by_label("Its main code").fill(BUYER)
            olena.get_by_label("Name; blank").fill("ТОВ «Світанок Енерго»")
            olena.get_by_role("button", name="Add").click()
            olena.get_by_label("Last day").fill("2099-12-31")
            olena.get_by_label("Annex 3").uncheck()
            olena.get_by_label("Whom to tell").fill("Тарас <taras@example.invalid> uk")
            olena.get_by_role("button", name="Save").click()
            expect(olena.locator("dl")).to_contain_text("1, 2, 4")
            look(olena, "client")
            olena.get_by_role("main").get_by_role("link", name="Users").click()
            olena.get_by_label("Name to log in with").fill("taras")
            olena.get_by_label("E-mail").fill("taras@example.invalid")
            olena.get_by_label("Role").select_option("client-admin")
            olena.get_by_label("Require a second factor").check()
            olena.get_by_role("button", name="Invite").click()
            expect(olena.get_by_role("status")).to_contain_text("sent to taras@example.invalid")
            for name, address in {"users": "/access", "user": "/access/users/taras", "clients": "/clients"}.items():
                olena.goto(f"{address}?lang=uk")
                look(olena, name)

            taras.goto(re.search(r"http://\S+", box.next().get_content())[0] + "?lang=uk")
            look(taras, "invitation")
            for name in ("new", "again"):
                taras.locator(f"[name={name}]").fill(PASSWORD)
            taras.get_by_role("button", name="Зберегти").click()
            expect(taras.get_by_role("status")).to_contain_text("Пароль задано")
            log_in(taras, "taras")
            taras.get_by_label("Ваш пароль").fill(PASSWORD)
            look(taras, "account")
            taras.get_by_label("Шість цифр").fill(pyotp.TOTP(taras.locator("code").inner_text()).now())
            taras.get_by_role("button", name="Увімкнути").click()
            expect(taras.get_by_role("status")).to_contain_text("Другий фактор увімкнено")
            taras.goto("/access/tokens")
            taras.get_by_role("button", name="Створити").click()
            token = taras.locator("code").inner_text()
            look(taras, "tokens")

            taras.get_by_role("link", name="Опис API").click()
            taras.get_by_role("button", name="Authorize").first.click()
            taras.locator(".modal-ux input").fill(token)
            taras.keyboard.press("Enter")
            taras.locator(".modal-ux .btn-done").click()
            taras.locator(".opblock-summary-path[data-path='/api/v1/changes']").click()
            taras.get_by_role("button", name="Try it out").click()
            with taras.expect_response(re.compile("/api/v1/changes")) as answer:
                taras.get_by_role("button", name="Execute").click()
            assert answer.value.json()["items"] == []
            taras.screenshot(path=tmp_path / "api.png")
            browser.close()
    assert complaints == [] and all(address.startswith((base, "data:")) for address in fetched)
