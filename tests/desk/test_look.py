"""Every page in Chromium, in both languages: axe-core finds nothing serious, and nothing overflows a phone.

With SCREENSHOTS=folder, a picture of each is kept there.
"""

import os
import re
from importlib.resources import files

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from remit_ua.desk.jobs import Job, Jobs
from remit_ua.desk.page_request import PageRequest
from remit_ua.review.access import Viewer
from tests.desk.test_browser import OFFLINE
from tests.desk.test_every_route import requests, world  # noqa: F401
from tests.support.desk import SELLER, other_side
from tests.support.needs import program
from tests.support.office import write_csv

pytestmark = pytest.mark.slow
PHONE, WIDE = {"width": 390, "height": 844}, {"width": 1280, "height": 800}
DESK = files("remit_ua.desk")


@pytest.fixture(scope="module")
def people(world):  # noqa: F811
    return {
        "admin": world.officer,
        "client": world.desk.person("firm", "client-admin", SELLER),
        "stranger": world.desk.stranger,
    }


def every_page(people, values, lang, monkeypatch, folder):
    """The fullest answer that each template gives to each kind of person."""
    pages, render = {}, PageRequest.page

    def kept(request, name, *status, **shown):
        answer = render(request, name, *status, **shown)
        pages[name, role] = max(pages.get((name, role), b""), answer.body, key=len)
        return answer

    monkeypatch.setattr(PageRequest, "page", kept)
    addresses = [address for method, address in requests(values) if method == "GET"]
    for role, person in people.items():
        person.get(f"/login?lang={lang}")
        for address in ("/login?lapsed=1", "/login/code", "/password") if role == "stranger" else addresses:
            person.get(address)
    # These pages belong to whoever asked for them, or last only a moment.
    role, client = "client", people["client"]
    book = {"file": ("book.csv", write_csv(folder / "book.csv", 1, [other_side("D-9", f52="BLL")]).read_bytes())}
    client.form("/hand-in", book, do="check")
    client.form("/reconcile", book)
    waiting = Job(Viewer("user:firm", "client"), "check", "book.csv")
    monkeypatch.setattr(Jobs, "find", lambda *_: waiting)
    client.get("/jobs/any")
    role = "admin"
    link = re.search(r"/password/[\w-]{20,}", people[role].form("/access/users/second/link").text)[0]
    role = "stranger"
    people[role].get(link)
    return pages


def page_templates():
    templates = (DESK / "templates").iterdir()
    return {each.name.removesuffix(".html") for each in templates if 'extends "base.html"' in each.read_text("utf-8")}


def unfolded(html):
    """A page with its folded parts open, so that they are judged too, and which stays while it is judged."""
    return re.sub(b'<meta http-equiv="refresh"[^>]*>', b"", html.replace(b"<details", b"<details open"))


def serious_faults(page):
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    return [f"{each['id']}: {each['nodes'][0]['html'][:150]}" for each in serious]


@pytest.mark.parametrize("lang", ["en", "uk"])
def test_every_page_is_accessible_and_fits_a_phone(world, people, lang, monkeypatch, tmp_path):  # noqa: F811
    chromium, faults = program("chromium"), []
    pages = every_page(people, world.theirs, lang, monkeypatch, tmp_path)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(base_url="http://desk.invalid")

        def answer(route):
            folder, name = route.request.url.split("/")[-2:]
            if folder == "static":
                return route.fulfill(path=str(DESK / "static" / name))
            return route.fulfill(body=unfolded(pages[name, folder]), content_type="text/html")

        page.route("**/*", answer)
        for name, role in pages:
            page.set_viewport_size(PHONE)
            page.goto(f"/{role}/{name}")
            assert page.locator("html").get_attribute("lang") == lang
            faults += [f"{name} for {role}: {fault}" for fault in serious_faults(page)]
            for screen in (PHONE, WIDE):
                page.set_viewport_size(screen)
                if (width := page.evaluate("document.documentElement.scrollWidth")) > screen["width"]:
                    faults.append(f"{name} for {role}: {width} px wide on {screen['width']}")
                if folder := os.environ.get("SCREENSHOTS"):
                    page.screenshot(path=f"{folder}/{lang}-{screen['width']}-{role}-{name}.png", full_page=True)
            if name == "today":
                faults += [f"{name} for {role}, wide: {fault}" for fault in serious_faults(page)]
        browser.close()
    faults += [f"{name} was not seen" for name in page_templates() - {name for name, _ in pages}]
    assert not faults, "\n".join(faults)
