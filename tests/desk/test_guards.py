"""Logins, forms from other sites, sizes, and text that must stay text."""

import csv
import io
import json

import openpyxl
import pytest
from sqlalchemy import select

from remit_ua.desk import sessions
from remit_ua.ledger import logins
from remit_ua.ledger.desk_tables import tokens, users
from remit_ua.ledger.tables import audit
from remit_ua.review import accounts
from tests.support.desk import BUYER, OPERATOR, PASSWORD, Desk, deal


@pytest.fixture
def desk(office):
    office.set(desk__max_upload_mb=1)
    return Desk(office.workspace)


def log_in(desk, name="olena", password=PASSWORD, address="/login", **options):
    return desk.stranger.post(address, data={"name": name, "password": password}, **options)


def later(monkeypatch, seconds):
    then = logins.now() + seconds
    monkeypatch.setattr(logins, "now", lambda: then)


def test_a_new_desk_is_on_loopback_and_has_no_user(desk, office):
    assert office.workspace.settings.desk.host == "127.0.0.1"
    assert "remit-ua user add" in desk.stranger.get("/login").text
    assert log_in(desk, "admin", "admin").status_code == log_in(desk, "", "").status_code == 401


def test_no_secret_is_stored(desk):
    token = desk.person("olena").headers["Authorization"].split()[1]
    with desk.ledger.reading() as tx:
        stored = str([tx.sql.execute(select(table)).all() for table in (users, tokens, audit)])
    assert "$argon2id$" in stored and PASSWORD not in stored and token not in stored


def test_guessing_is_stopped_for_a_while(desk, monkeypatch):
    desk.person("olena")
    assert [log_in(desk, password=f"guess {n}").status_code for n in range(6)] == [401] * 5 + [429]
    assert log_in(desk, " Olena").status_code == 429
    later(monkeypatch, 301)
    assert log_in(desk).status_code == 303


def test_one_address_cannot_try_name_after_name(any_office):
    attempts = sessions.Sessions(any_office.workspace)
    assert [attempts.admit(f"user{n}", "a") for n in range(31)] == [True] * 30 + [False]
    assert attempts.admit("user31", "b")


def test_a_login_leads_only_to_our_own_pages(desk):
    desk.person("olena")
    for wanted, led in {
        "/rejected?annex=1": "/rejected?annex=1",
        "//example.invalid": "/",
        "/\\example.invalid": "/",
    }.items():
        answer = log_in(desk, params={"next": wanted})
        assert answer.headers["location"] == led
    assert "HttpOnly" in answer.headers["set-cookie"] and "SameSite=lax" in answer.headers["set-cookie"]


@pytest.mark.parametrize("end", ["logout", "idle", "disabled", "password"])
def test_a_login_ends(desk, monkeypatch, end):
    olena = desk.person("olena")
    cookies = dict(olena.cookies)
    if end == "logout":
        olena.form("/logout")
        olena.cookies.update(cookies)
    elif end == "idle":
        later(monkeypatch, 121 * 60)
    else:
        change = {"disabled": True} if end == "disabled" else {"password": "another long password"}
        accounts.change_user(desk.ledger, OPERATOR, "olena", **change)
    assert olena.get("/rejected").url.path == "/login"
    assert olena.get("/api/v1/records").status_code == (401 if end == "disabled" else 200)


def test_changing_ones_own_password_takes_the_old_one(desk):
    olena, new = desk.person("olena"), "a much better password"
    assert "is wrong" in olena.form("/account", password="not it", new=new, again=new).text
    assert olena.form("/account", password=PASSWORD, new="short", again="short").status_code == 422
    assert olena.form("/account", password=PASSWORD, new=new, again=new).url.path == "/account"
    assert (log_in(desk).status_code, log_in(desk, password=new).status_code) == (401, 303)


def test_only_an_administrator_gives_and_takes_access(desk):
    admin, officer = desk.person("admin", "admin"), desk.person("olena")
    given = {"name": "trader", "role": "client", "participants": BUYER.lower(), "password": PASSWORD}
    assert officer.form("/access/users", **given).status_code == officer.get("/access").status_code == 403
    assert admin.form("/access/users", **given | {"participants": ""}).status_code == 422
    assert BUYER in admin.form("/access/users", **given).text
    assert admin.form("/access/users/admin", role="admin", disabled="on").status_code == 422
    admin.form("/access/users/olena", role="client", participants=BUYER)
    assert officer.get("/audit").status_code == officer.post("/api/v1/send").status_code == 403
    token = admin.form("/access/tokens", role="officer").text.partition("<code>")[2].partition("<")[0]
    desk.stranger.headers["Authorization"] = f"Bearer {token}"
    assert desk.stranger.get("/api/v1/records").status_code == 200
    admin.form("/access/tokens/3/revoke")
    assert desk.stranger.get("/api/v1/records").status_code == 401


def test_a_form_from_another_site_changes_nothing(desk):
    olena, taras = desk.person("olena"), desk.person("taras")
    olena.hand_in(deal("D-1", f52="BLL"))
    address = f"/records/{olena.only()['id']}/dismiss"
    for token, headers in (
        ("", {}),
        (taras.csrf, {}),
        (olena.csrf, {"Origin": "http://example.invalid"}),
        (olena.csrf, {"Sec-Fetch-Site": "cross-site"}),
    ):
        assert olena.post(address, data={"csrf": token, "reason": "x"}, headers=headers).status_code == 403
    assert log_in(desk, headers={"Origin": "http://example.invalid"}).status_code == 403
    assert olena.only()["state"] == "rejected"
    del olena.headers["Authorization"]
    assert olena.post("/api/v1/send").status_code == 401, "a cookie does not open the API"


def test_an_upload_has_a_size_limit(desk):
    olena, large = desk.person("olena"), b"[" + b" " * 2**20 + b"]"
    assert olena.post("/api/v1/files", files={"file": ("a.json", large)}).status_code == 413
    assert olena.form("/hand-in", {"file": ("a.json", large)}, do="submit").status_code == 413
    assert olena.post("/api/v1/records", content=iter([large])).status_code == 413, "with no length stated"
    assert log_in(desk, password="x" * 20_000).status_code == 413
    assert olena.get("/api/v1/files").json()["items"] == [] == list(desk.ledger.store.scratch.iterdir())


def test_markup_and_formulas_stay_text(desk):
    olena, markup, formula = desk.person("olena"), '"><script>alert(1)</script>', "=1+1"
    rows = [deal("<b>1", f22=markup), deal("<b>2", f22=formula, f52=markup), deal("<b>3", f22=markup, f1=formula)]
    olena.post("/api/v1/files", data={"annex": 1}, files={"file": ("<b>.json", json.dumps(rows).encode())})
    olena.send_now()
    records = {record["record"]: record for record in olena.records()}
    olena.form(f"/records/{records['<b>1']['id']}/withdraw", reason=markup)
    pages = [
        "/",
        "/rejected",
        "/rejected?rule=value.code",
        "/files/1",
        "/hand-in",
        "/audit",
        "/statements",
        "/deals?id=<b>1",
    ]
    for address in [*pages, *(f"/records/{record['id']}" for record in records.values()), f"/deals?id={markup}"]:
        answer = olena.get(address)
        assert answer.status_code == 200 and "<script>" not in answer.text and "<b>.json" not in answer.text
        assert "default-src 'none'" in answer.headers["content-security-policy"]
    assert "&lt;script&gt;alert(1)" in olena.get(f"/records/{records['<b>1']['id']}").text
    sheet = openpyxl.load_workbook(io.BytesIO(olena.get("/rejected/workbook").content)).active
    assert [cell.data_type for row in sheet for cell in row if cell.value == formula] == ["s", "s"]
    statement = csv.DictReader(io.StringIO(olena.get("/statements/csv?month=2026-02").content.decode("utf-8-sig")))
    assert "'=1+1" in [line["participant"] for line in statement]


def test_senseless_requests_get_a_sentence(any_office):
    olena = Desk(any_office.workspace).person("olena")
    olena.hand_in(deal("D-1", f52="BLL"))
    record = olena.only()["id"]
    for address in (
        "/records/0",
        f"/records/{record + 1}",
        f"/records/{10**30}",
        "/files/x",
        "/deals?id=%00",
        "/nowhere",
    ):
        assert olena.get(address).status_code == 404, address
    for address in (
        "/rejected?annex=77",
        "/statements?month=13",
        "/api/v1/records?limit=0",
        f"/api/v1/findings?file={2**40}",
    ):
        assert olena.get(address).status_code == 422, address
    for name in ("records", "files", "findings", "deadlines", "receipts"):
        assert olena.get(f"/api/v1/{name}?after={2**50}").status_code == 200
    assert olena.mend([record], f999="x").json() == {"error": "Annex 1 has no field f999.", "code": "invalid"}
    broken = json.dumps({"records": [record], "fields": {"f52": "\ud800"}, "reason": "x"})
    assert olena.post("/api/v1/mends", content=broken, headers={"Content-Type": "application/json"}).status_code == 422
    assert olena.mend([-1, 10**30]).status_code == 404
    assert olena.post("/api/v1/dismissals", json={"records": [record], "reason": " \0"}).status_code == 422
    assert olena.post("/api/v1/files").status_code == olena.form("/hand-in").status_code == 422
    assert log_in(Desk(any_office.workspace), "a\0b").status_code == 401


def test_a_links_language_is_kept_through_the_login(desk):
    assert '<html lang="uk">' in desk.stranger.get("/?lang=uk", follow_redirects=True).text
    desk.person("olena")
    desk.stranger.post("/login", data={"name": "olena", "password": PASSWORD})
    assert '<html lang="uk">' in desk.stranger.get("/").text
