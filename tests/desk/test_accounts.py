"""Invitations, second factors, tokens, a firm's own administrator, and logins that outlive a desk."""

import base64
import hmac
import re
from datetime import UTC, datetime, timedelta

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import update

from remit_ua.ledger import audit, logins
from remit_ua.ledger.desk_tables import tokens, users
from remit_ua.review import accounts, clients
from remit_ua.schemas.errors import InputError
from tests.support.desk import BUYER, OPERATOR, PASSWORD, SELLER, Desk, deal, hidden
from tests.support.mail import mail_server

NEW = "violet kettle under snow"
LINK = re.compile(r"/password/[\w-]{40,}")
PAST = datetime.now(UTC) - timedelta(seconds=5)


@pytest.fixture
def desk(office):
    return Desk(office.workspace)


def log_in(web, name, password=PASSWORD):
    return web.post("/login", data={"name": name, "password": password})


def code_of(secret, step):
    """RFC 6238, worked out apart from the library."""
    mac = hmac.digest(base64.b32decode(secret), step.to_bytes(8), "sha1")
    return f"{(int.from_bytes(mac[mac[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06}"


def shown_code(answer):
    return re.search(r"<code>([^<]+)</code>", answer.text)[1]


def test_without_mail_the_administrator_is_shown_a_link_that_works_once(desk):
    admin, guest = desk.person("admin", "admin"), desk.stranger
    link = LINK.search(admin.form("/access/users", name="taras", role="officer").text)[0]
    assert log_in(guest, "taras", "").status_code == 401
    assert guest.get(link).status_code == guest.get(link).status_code == 200
    assert "too easy" in guest.post(link, data={"new": "password1234", "again": "password1234"}).text
    assert guest.post(link, data={"new": NEW, "again": NEW}).status_code == 200
    assert guest.post(link, data={"new": PASSWORD, "again": PASSWORD}).status_code == 422
    assert log_in(guest, "taras", NEW).status_code == 303
    assert link not in admin.get("/audit").text


@pytest.mark.parametrize("end", ["expired", "replaced", "disabled", "readdressed"])
def test_a_link_ends(desk, end):
    admin = desk.person("admin", "admin")
    link = LINK.search(admin.form("/access/users", name="taras", role="officer").text)[0]
    if end == "expired":
        with desk.ledger.writing() as tx:
            tx.sql.execute(update(users).values(link_expires_at=PAST))
    elif end == "replaced":
        admin.form("/access/users/taras/link")
    else:
        change = {"disabled": "on"} if end == "disabled" else {"email": "new@example.invalid"}
        admin.form("/access/users/taras", role="officer", **change)
    assert desk.stranger.post(link, data={"new": NEW, "again": NEW}).status_code == 422


def test_links_go_by_mail_to_the_address_of_the_settings(office):
    with mail_server() as box:
        office.set(desk__url="https://desk.example.invalid", **box.settings)
        desk = Desk(office.workspace)
        admin, guest = desk.person("admin", "admin"), desk.stranger
        assert not LINK.search(
            admin.form("/access/users", name="taras", role="officer", email="T@example.invalid").text
        )
        guest.post(LINK.search(box.next().get_content())[0], data={"new": PASSWORD, "again": PASSWORD})
        taras = TestClient(desk.app)
        assert log_in(taras, "taras").url.path == "/"

        asked = [guest.post("/password", data={"name": name}).text for name in ("nobody", "t@example.invalid")]
        letter = box.next().get_content()
    assert asked[0] == asked[1] and box.recipients == ["T@example.invalid"] * 2
    assert "https://desk.example.invalid/password/" in letter
    guest.post(LINK.search(letter)[0], data={"new": NEW, "again": NEW})
    assert taras.get("/").url.path == "/login"
    assert LINK.search(admin.form("/access/users/taras/link").text), "with the server down, it is shown"


def test_a_required_second_factor_is_set_up_first_and_asked_for_at_each_login(any_office, monkeypatch):
    any_office.set(desk__require_totp="staff")
    step = logins.now() // 30
    monkeypatch.setattr(logins, "now", lambda: step * 30)
    desk = Desk(any_office.workspace)
    olena = desk.person("olena")
    assert desk.person("buyer", "client", BUYER).get("/rejected").url.path == "/rejected"
    page = olena.get("/rejected")
    assert page.url.path == "/account" and "<svg" in page.text
    secret = shown_code(page)
    assert "is wrong" in olena.form("/account/totp", password=PASSWORD, code=code_of(secret, step + 5)).text
    olena.form("/account/totp", password=PASSWORD, code=code_of(secret, step))
    assert olena.get("/rejected").url.path == "/rejected" and secret not in olena.get("/account").text
    assert olena.form("/account/totp", password=PASSWORD, code=code_of(secret, step - 1)).status_code == 422

    other = TestClient(desk.app)
    assert log_in(other, "olena").url.path == "/login/code"
    assert other.get("/rejected").url.path == other.get("/account").url.path == "/login"
    assert other.post("/login/code", data={"code": code_of(secret, step)}).status_code == 401, "it has been used"
    assert other.post("/login/code", data={"code": code_of(secret, step + 1)}).url.path == "/"

    guesses = []
    for _ in range(3):
        log_in(other, "olena")
        guesses.append(other.post("/login/code", data={"code": "x"}).status_code)
    assert guesses == [401, 401, 429], "the right password does not wipe out wrong codes"


def test_an_administrator_requires_a_second_factor_of_one_user_and_resets_it(desk):
    admin, olena = desk.person("admin", "admin"), desk.person("olena")
    admin.form("/access/users/olena", role="officer", totp_required="on")
    olena.form("/account/totp", password=PASSWORD, code=code_of(shown_code(olena.get("/")), logins.now() // 30))
    assert olena.get("/").url.path == "/"
    admin.form("/access/users/olena/totp")
    assert (olena.get("/").url.path, log_in(olena, "olena").url.path) == ("/login", "/account")


@pytest.mark.parametrize(
    "password",
    ["password1234", "x" * 20, "qwertyuiop12", "йцукенгшщзхї", "парольпароль", "olena.koval1", "123456789012"],
)
def test_a_trivial_password_is_refused(office, password):
    with pytest.raises(InputError, match="too easy"):
        accounts.add_user(office.workspace.ledger, OPERATOR, "olena.koval", "officer", (), password)


def test_a_token_is_made_once_shows_its_last_use_and_expires(desk):
    admin = desk.person("admin", "admin")
    form = {"role": "officer", "label": "feed", "form_id": hidden(admin.get("/access/tokens"), "form_id")}
    assert admin.form("/access/tokens", **form, until="2020-01-01").status_code == 422
    desk.stranger.headers["Authorization"] = f"Bearer {shown_code(admin.form('/access/tokens', **form))}"
    again = admin.form("/access/tokens", **form)
    assert again.status_code == 409 and "rua_" not in again.text
    listed = admin.get("/access/tokens?q=feed").text
    assert listed.count("№") == listed.count(">—</td>") == 1 and "admin · officer" in listed
    assert desk.stranger.get("/api/v1/records").status_code == 200
    assert ">—</td>" not in admin.get("/access/tokens?q=feed").text
    with desk.ledger.writing() as tx:
        tx.sql.execute(update(tokens).values(expires_at=PAST))
    assert desk.stranger.get("/api/v1/records").status_code == 401


def test_a_firms_administrator_manages_that_firm_alone(office, desk):
    clients.add_client(office.workspace, OPERATOR, BUYER, {"name": "Світанок", "codes": "12345678"})
    boss = desk.person("boss", "client-admin", BUYER)
    desk.person("olena")
    desk.person("group", "client", BUYER, SELLER)
    assert LINK.search(boss.form("/access/users", name="colleague", role="client").text)
    for rights in ({"role": "officer"}, {"role": "auditor"}, {"role": "client", "participants": SELLER}):
        for path in ("/access/users", "/access/users/colleague", "/access/tokens"):
            assert boss.form(path, name="mole", **rights).status_code == 403
    for name in ("olena", "group"):
        assert boss.form(f"/access/users/{name}/link").status_code == 404
        assert boss.form(f"/access/users/{name}", role="client", password=NEW).status_code == 404
        assert boss.form("/access/tokens", owner=name).status_code == 404
    assert re.findall(r'href="/access/users/(\w+)"', boss.get("/access").text) == ["boss", "colleague"]

    assert boss.form(f"/clients/{BUYER}", kind="venue").status_code == 403
    boss.form(f"/clients/{BUYER}", trader="desk-7")
    boss.headers["Authorization"] = f"Bearer {shown_code(boss.form('/access/tokens', role='client'))}"
    assert [boss.hand_in(deal("D-1", f3="", f1=code))["valid"] for code in (BUYER, SELLER)] == [1, 0]


def test_long_lists_are_paged_and_searched_by_the_firms_name(office, desk):
    admin = desk.person("admin", "admin")
    table = "code,name\n" + "".join(f"ECRB-UA-20240101-{n:03},Фірма {n:03}\n" for n in range(1, 61))
    assert "added: 60" in admin.form("/clients/import", {"file": ("firms.csv", table.encode())}).text
    for n in range(1, 61):
        accounts.add_user(desk.ledger, OPERATOR, f"user{n}", "client", [f"ECRB-UA-20240101-{n:03}"], None)
    for path, row, rest in (("/clients", 'href="/clients/ECRB', 10), ("/access", 'href="/access/users/', 11)):
        counts = [admin.get(path + query).text.count(row) for query in ("", "?after=50", "?q=фірма+057")]
        assert counts == [50, rest, 1]
    admin.hand_in(deal("D-1", f1="ECRB-UA-20240101-057", f52="BLL"), deal("D-2", f52="BLL"))
    found = admin.get("/rejected?participant=фірма+057").text
    assert "D-1" in found and "D-2" not in found and '"wrap">Фірма 057' in found


def test_logins_and_attempts_are_shared_by_desks_and_wait_for_no_writer(any_office):
    first = Desk(any_office.workspace)
    olena = first.person("olena")
    first.person("taras")
    any_office.set()
    second = Desk(any_office.workspace)
    moved = TestClient(second.app, cookies=olena.cookies, headers=olena.headers)
    with first.ledger.writing():
        assert moved.get("/rejected").url.path == "/rejected" and moved.get("/api/v1/records").status_code == 200
        assert log_in(second.stranger, "olena").status_code == 303
        tries = [log_in(desk.stranger, "taras", "a guess").status_code for desk in (first, second) * 3]
        assert tries == [401] * 5 + [429]
        moved.post("/logout", data={"csrf": olena.csrf})
        assert olena.get("/rejected").url.path == "/login"
    for desk in (first, second):
        desk.app.state.desk.sessions.finish()
    logins.LoginStore(first.ledger).hand_over_notes()
    with first.ledger.reading() as tx:
        noted = {name: [e.action for e in audit.entries_about(tx, [f"user {name}"])] for name in ("olena", "taras")}
    assert noted == {"olena": ["user", "login", "login", "logout"], "taras": ["user", "login", *["login-failed"] * 5]}
