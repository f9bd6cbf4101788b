"""A new client's first two days, in real Chromium with scripts off. Each page leaves its picture in `tmp_path`."""

import re
from datetime import datetime

import pytest
from playwright.sync_api import expect, sync_playwright

from remit_ua.schemas.calendar import KYIV
from tests.desk.test_browser import OFFLINE, PATIENCE
from tests.desk.test_browser_administrator import UNLABELLED
from tests.support.books import EAST, OWN, WEST, load_register, workbook
from tests.support.desk import PASSWORD, served
from tests.support.forms import delivered
from tests.support.needs import program
from tests.support.office import remit_ua

TODAY, YEAR = f"{datetime.now(KYIV):%d.%m.%Y}", datetime.now(KYIV).year + 1
TERMS = ("uti", "actionType", "counterparty", "side", "total", "price")
HEAD = [
    [f"Реєстр договорів з електроенергії на {YEAR} рік"],
    [],
    ["Договір", "Дата", "Контрагент", "Операція", "Період", "Графік", "Обсяг, МВт·год", "Ціна без ПДВ, грн/МВт·год"],
]
ROWS = [
    ["21/Е", TODAY, "ТОВ «Лівий берег»", "продаж", f"квітень {YEAR}", "база", 1440, 5000],
    ["22/Е", TODAY, "Газ Карпат, ТОВ", "купівля", f"01.05.{YEAR}-31.05.{YEAR}", "пік", 1116, "6 400,50"],
    ["23/Е", TODAY, "ТОВ «Лівий берег»", "продаж", f"ІІІ кв. {YEAR}", "база", 2208, 4800],
]
NEW = ["24/Е", TODAY, "ТОВ «Газ Карпат»", "продаж", f"червень {YEAR}", "база", 720, 4900]
WORDS = {
    "uk": ("Підтвердити й передати", "Договір змінили", "Відповісти"),
    "en": ("Confirm and submit", "The contract was amended", "Answer"),
}


def register(path, rows):
    total = ["Разом", *[None] * 5, sum(row[6] for row in rows)]
    return workbook(path, [*HEAD, *rows, total, [], ["Головний бухгалтер ____________"]])


@pytest.mark.slow
@pytest.mark.parametrize(("lang", "width"), [("uk", 390), ("en", 1200)])
def test_a_register_is_reported_in_six_clicks_and_the_next_day_only_its_news(office, tmp_path, lang, width):
    chromium = program("chromium")
    load_register(office.root)
    invited = remit_ua("user", "add", "trader", "--role", "client", "--participant", OWN, "--invite", "-w", office.root)
    expect.set_options(timeout=PATIENCE)
    confirm, amended, answer = WORDS[lang]
    clicks = []

    def click(control):
        clicks.append(control)
        control.click()

    def look(name):
        page.screenshot(path=tmp_path / f"{name}.png", full_page=True)
        assert page.evaluate("document.documentElement.scrollWidth") <= width, name
        assert page.evaluate(UNLABELLED) == [], name

    def hand_in(rows):
        if width < 760:
            click(page.locator("button.menu"))
        click(page.locator("nav a[href='/hand-in']"))
        look("hand-in")
        with page.expect_file_chooser() as chooser:
            click(page.locator("[name=file]"))
        chooser.value.set_files(register(tmp_path / "Реєстр.xlsx", rows))
        click(page.locator("button[value=submit]"))

    with served(office.root) as base, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(base_url=base, viewport={"width": width, "height": 800}, java_script_enabled=False)
        page.set_default_timeout(PATIENCE)
        page.goto(re.search(r"/password/[\w-]+", invited.stdout)[0] + f"?lang={lang}")
        look("invitation")
        for name in ("new", "again"):
            page.locator(f"[name={name}]").fill(PASSWORD)
        page.keyboard.press("Enter")
        expect(page.get_by_role("status")).to_be_visible()
        page.locator("[name=name]").fill("trader")
        page.locator("[name=password]").fill(PASSWORD)
        click(page.locator("main form button"))
        page.wait_for_url(f"{base}/")
        hand_in(ROWS)
        page.wait_for_url("**/books/1")
        look("book")
        click(page.get_by_role("button", name=confirm))
        page.wait_for_url("**/files/2")
        office.run()
        page.reload()
        expect(page.locator("tbody .pill.accepted")).to_have_count(3)
        assert len(clicks) <= 6
        assert delivered(office, *TERMS) == [
            ("21/Е", "N", EAST, "S", "1440", "5000"),
            ("22/Е", "N", WEST, "B", "1116", "6400.5"),
            ("23/Е", "N", EAST, "S", "2208", "4800"),
        ]

        hand_in([*ROWS[:2], [*ROWS[2][:7], 4750], NEW])
        page.locator("main a[href='/questions']").click()
        page.get_by_label(amended).check()
        look("questions")
        page.get_by_role("button", name=answer).click()
        expect(page.get_by_role("radio")).to_have_count(0)
        assert sorted(delivered(office, *TERMS)[3:]) == [
            ("23/Е", "M", EAST, "S", "2208", "4750"),
            ("24/Е", "N", WEST, "S", "720", "4900"),
        ]

        page.goto("/new-deal")
        page.locator("a[href*='copy=']").last.click()
        page.locator("[name=number]").fill("25/Е")
        page.keyboard.press("Enter")
        expect(page.locator("tbody")).to_contain_text("25/Е")
        look("form")
        page.locator("button[value=submit]").dblclick()
        page.wait_for_url("**/files/*")
        browser.close()
    assert delivered(office, "uti")[5:] == [("25/Е",)] and office.states() == {"accepted": 6}
