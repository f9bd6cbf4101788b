"""Every route, as a stranger and as the wrong client. A route with no line here fails the first test."""

import re
import shutil
from types import SimpleNamespace

import pytest
from fastapi.routing import APIRoute

from remit_ua.monitoring.quality.folders import data_docs_folder, write_whole
from remit_ua.review import clients
from remit_ua.workspace.workspace import Workspace
from tests.support.desk import BUYER, OPERATOR, OUTSIDER, SELLER, Desk, deal, other_side, text_of
from tests.support.office import write_csv

OPEN = {"GET /login", "POST /login", "GET /healthz", "GET /openapi.json", "GET /static"}
OPEN |= {"GET /api/docs", "GET /api/docs/assets"}
OPEN |= {f"{way} {path}" for way in ("GET", "POST") for path in ("/login/code", "/password", "/password/{secret}")}
SECRETS = ("SECRET", "7777.77", "sides.")
"""Only the seller's records, files and mends hold these, and the last is in the ids of the rules that compare sides."""

_THEIRS = f"participant={SELLER}"
_LISTS = ["", f"?{_THEIRS}", "?file={file}", "?state=rejected"]
_BULK = ["?annex=1&key=f52&value=BLL&new=BL"]
_PIECES = [f"/{{report}}/{piece}" for piece in ("report", "signature", "receipt")]
_CHANGES = [f"/{{sent}}/{change}" for change in ("amend", "correct", "terminate")]
_EVIDENCE = [
    f"?{_THEIRS}&deal=D-1",
    f"?{_THEIRS}&file={{file}}",
    f"?participant={BUYER}&deal=D-1",
    f"?participant={BUYER}&file=1",
]
# For each route, what follows the part of its path that has no parameter.
WALK = {
    "GET /": [""],
    "GET /access": ["", "?q=seller"],
    "GET /access/tokens": [""],
    "POST /access/tokens": [""],
    "POST /access/tokens/{number}/revoke": ["/1/revoke", "/{token}/revoke"],
    "POST /access/users": [""],
    "POST /access/users/{name}": ["/{user}"],
    "GET /access/users/{name}": ["/{user}"],
    "POST /access/users/{name}/link": ["/{user}/link"],
    "POST /access/users/{name}/totp": ["/{user}/totp"],
    "GET /account": [""],
    "POST /account/totp": [""],
    "POST /account": [""],
    "GET /audit": ["", "?subject=file+{file}", "?deal={deal}", f"?{_THEIRS}&person=officer&from=2020-01-01"],
    "GET /audit/csv": ["", "?deal={deal}"],
    "POST /items/reopen": [""],
    "GET /proposals/{number}/letter": ["/{verdict}/letter"],
    "POST /records/{number}/note": ["/{wrong}/note", "/{own_wrong}/note"],
    "POST /records/{number}/reopen": ["/{wrong}/reopen"],
    "GET /rejected/note": ["?ids={wrong}"],
    "POST /rejected/note": ["?ids={wrong}"],
    "GET /rejected/ticked": ["?do=mend&id={wrong}", "?do=dismiss&id={wrong}"],
    "POST /api/v1/dismissals/reopen": [""],
    "POST /api/v1/notes": [""],
    "GET /books/{key}": ["/{book}"],
    "POST /books/{key}": ["/{book}", "/{job}"],
    "POST /books/{number}/discard": ["/{book}/discard"],
    "GET /clients": ["", "?q=firm"],
    "POST /clients": [""],
    "POST /clients/import": [""],
    "GET /clients/{code}": ["/{client}"],
    "POST /clients/{code}": ["/{client}"],
    "GET /deadlines": _LISTS,
    "GET /deals": ["", "?id=D-1", "?id={deal}", "?q={deal}", "?q=-", f"?{_THEIRS}", "?counterparty=firm"],
    "GET /deals/csv": ["", f"?{_THEIRS}"],
    "GET /deals/{number}/proof": ["/{sent}/proof", "/{wrong}/proof", "/{own}/proof"],
    "GET /deals/{number}/{change}": [*_CHANGES, "/{own}/correct"],
    "POST /deals/{number}/{change}": _CHANGES,
    "GET /enter/{annex}/{kind}": ["/1/bilateral"],
    "POST /enter/{annex}/{kind}": ["/1/bilateral"],
    "GET /evidence": _EVIDENCE,
    "GET /files/{number}": ["/1", "/{file}"],
    "GET /files/{number}/acknowledgement": ["/1/acknowledgement", "/{file}/acknowledgement"],
    "GET /files/{number}/findings": ["/1/findings", "/{file}/findings"],
    "GET /hand-in": [""],
    "POST /hand-in": [""],
    "POST /items/dismiss": [""],
    "GET /jobs/{key}": ["/{job}"],
    "GET /jobs/{key}/workbook": ["/{job}/workbook"],
    "POST /jobs/{key}/submit": ["/{job}/submit"],
    "GET /new-deal": ["", "?commodity=NG", "?copy={sent}"],
    "POST /new-deal": [""],
    "GET /one-sided": ["?since=2020-01-01"],
    "GET /proposals": [""],
    "GET /proposals/{number}": ["/{proposal}", "/{verdict}"],
    "POST /proposals/{number}/approve": ["/{proposal}/approve"],
    "POST /proposals/{number}/decline": ["/{proposal}/decline"],
    "GET /quality": [""],
    "GET /quality/{name}": ["/index.html", "/2026-02-17.html", "/style.css"],
    "GET /questions": [""],
    "POST /questions/{number}": ["/1"],
    "GET /reconcile": [""],
    "POST /reconcile": [""],
    "GET /reconcile/{key}": ["/{reconciled}"],
    "GET /reconcile/{key}/workbook": ["/{reconciled}/workbook"],
    "GET /records": [*_LISTS, "?report={report}", "?figure=rejected"],
    "GET /records.csv": _LISTS,
    "GET /records/{number}": ["/{sent}", "/{wrong}", "/{own}", "/{own_wrong}"],
    "POST /records/{number}/dismiss": ["/{wrong}/dismiss"],
    "POST /records/{number}/mend": ["/{wrong}/mend"],
    "POST /records/{number}/{action}": ["/{sent}/withdraw", "/{sent}/cancel", "/{sent}/anew"],
    "GET /rejected": [*_LISTS, "?rule=value.code"],
    "GET /rejected/dismiss": [""],
    "POST /rejected/dismiss": [""],
    "GET /rejected/mend": _BULK,
    "POST /rejected/mend": _BULK,
    "GET /rejected/workbook": _LISTS,
    "GET /reports": [""],
    "GET /reports/{number}/{piece}": [*_PIECES, "/1/report", "/1/receipt"],
    "GET /reports/{number}": ["/{report}", "/1"],
    "GET /reports/{number}/letters/{entry}": ["/{report}/letters/{letter}"],
    "POST /reports/{number}/delivered": ["/{report}/delivered"],
    "POST /reports/{number}/resend": ["/{report}/resend"],
    "POST /reports/{number}/never-arrived": ["/{report}/never-arrived"],
    "POST /reports/{number}/verdict": ["/{report}/verdict"],
    "POST /reports/{number}/signature": ["/{report}/signature"],
    "GET /requests": [""],
    "POST /requests": [""],
    "POST /requests/{number}/answer": ["/1/answer"],
    "POST /requests/{number}/deadline": ["/1/deadline"],
    "POST /send": [""],
    "GET /short-template": [""],
    "GET /statements": ["", f"?{_THEIRS}"],
    "GET /statements/csv": ["", f"?{_THEIRS}"],
    "GET /templates/{annex}": ["/5"],
    "GET /api/v1/changes": [""],
    "GET /uncorrected": [""],
    "GET /api/v1/deals": ["", f"?{_THEIRS}", "?q={deal}"],
    "GET /api/v1/files/{number}/acknowledgement": ["/1/acknowledgement", "/{file}/acknowledgement"],
    "GET /api/v1/deadlines": _LISTS,
    "POST /api/v1/dismissals": [""],
    "GET /api/v1/evidence": _EVIDENCE,
    "GET /api/v1/files": [""],
    "POST /api/v1/files": [""],
    "POST /api/v1/files/check": [""],
    "GET /api/v1/files/{number}": ["/1", "/{file}"],
    "GET /api/v1/findings": _LISTS,
    "POST /api/v1/mends": [""],
    "POST /api/v1/mends/check": [""],
    "GET /api/v1/proposals": [""],
    "POST /api/v1/proposals/{number}/approve": ["/{proposal}/approve"],
    "POST /api/v1/proposals/{number}/decline": ["/{proposal}/decline"],
    "GET /api/v1/receipts": [""],
    "GET /api/v1/records": [*_LISTS, "?deal=D-1", "?deal={deal}"],
    "POST /api/v1/records": [""],
    "POST /api/v1/records/check": [""],
    "GET /api/v1/records/{number}": ["/{sent}", "/{wrong}", "/{own}"],
    "POST /api/v1/records/{number}/{action}": ["/{sent}/withdraw", "/{sent}/withdraw-all", "/{sent}/cancel"],
    "GET /api/v1/reports/{number}/{piece}": [*_PIECES, "/1/report", "/1/receipt"],
    "POST /api/v1/send": [""],
    "POST /logout": [""],
}


@pytest.fixture(scope="module")
def world(new_workspace, tmp_path_factory):
    """File 1 and report 1 hold both sides of a deal; file 2 and report 2 are the seller's alone."""
    root = shutil.copytree(new_workspace, tmp_path_factory.mktemp("walk") / "workspace")
    (root / "remit.toml").write_text((root / "remit.toml").read_text().replace("per_client = true", ""))
    with (root / "remit.toml").open("a") as settings:
        settings.write("[desk]\nfour_eyes = true\n")
    with Workspace(root) as workspace:
        for name in ("index.html", "2026-02-17.html", "style.css"):
            write_whole(data_docs_folder(workspace) / name, "SECRET figures")
        desk = Desk(workspace)
        officer, seller = desk.person("officer", "admin"), desk.person("seller", "client", SELLER)
        clients.add_client(workspace, OPERATOR, SELLER, {"name": "SECRET firm", "contacts": "SECRET@example.invalid"})
        secret = {"f3": "SECRET-trader", "f35": "7777.77"}
        rows = [other_side("D-1", **secret), deal("D-1"), deal("D-2", f52="BLL"), other_side("D-2", f52="SECRET")]
        shared = write_csv(root / "SECRET-venue.csv", 1, rows)
        officer.post("/api/v1/files", files={"file": (shared.name, shared.read_bytes())})
        officer.send_now()
        seller.hand_in(other_side("ONLY-1", **secret), other_side("SECRET-2", f52="BLL", **secret))
        officer.send_now()
        wrong = seller.only(deal="SECRET-2")["id"]
        checked = seller.form("/hand-in", {"file": (shared.name, shared.read_bytes())}, do="check")
        letter = {"letter": ("SECRET.pdf", b"SECRET")}
        officer.form("/reports/2/verdict", letter, verdict="accepted", reason="a letter")
        desk.person("second", "officer").form("/proposals/1/approve")
        story = officer.get("/reports/2").text
        officer.form(f"/records/{wrong}/note", text="SECRET note")
        book = write_csv(root / "SECRET-book.csv", 1, [other_side("SECRET-3", **secret)])
        reconciled = seller.form("/reconcile", {"file": (book.name, book.read_bytes())})
        days = {"received_on": "2026-02-17", "due_on": "2026-03-17"}
        officer.form("/requests", reference="SECRET", clause="5.7", participant=SELLER, asks="SECRET", **days)
        register = "Contract,Counterparty,Period,Volume,Price\nSECRET-4,SECRET Ltd,April 2026,720,7777.77\n"
        waiting = seller.form("/hand-in", {"file": ("SECRET-register.csv", register.encode())}, do="submit")
        theirs = {
            "book": int(waiting.url.path.removeprefix("/books/")),
            "reconciled": reconciled.url.path.rpartition("/")[2],
            "letter": re.search(r"/letters/(\d+)", story)[1],
            "verdict": 1,
            "file": 2,
            "report": 2,
            "user": "seller",
            "token": 2,
            "client": SELLER,
            "deal": "ONLY-1",
            "sent": seller.only(deal="D-1")["id"],
            "wrong": wrong,
            "proposal": officer.mend([wrong], f3="SECRET-mend").json()["proposal"],
            "job": checked.url.path.rpartition("/")[2],
            "own": officer.only(deal="D-1", participant=BUYER)["id"],
            "own_wrong": officer.only(deal="D-2", participant=BUYER)["id"],
        }
        yield SimpleNamespace(desk=desk, officer=officer, theirs=theirs)


def requests(values):
    """Each route's method and addresses, with logging out last."""
    for route, endings in WALK.items():
        method, path = route.split()
        for ending in endings:
            yield method, path.partition("/{")[0] + ending.format_map(values)


def ask(web, method, address, values):
    if method == "GET":
        return web.get(address)
    if address.startswith("/api/"):
        return web.post(address, json={"records": [values["wrong"]], "fields": {"f52": "BL"}, "reason": "why not"})
    fields = {"reason": "why not", "role": "admin", "name": "intruder", "password": "x" * 20, "do": "save"}
    fields["text"] = "a note"
    return web.post(address, data=fields | {"csrf": getattr(web, "csrf", "")})


def state(world):
    officer = world.officer
    pages = [officer.get(path).text for path in ("/access", "/requests", f"/clients/{SELLER}")]
    revoked = officer.get("/access/tokens").text.count(">revoked<")
    return officer.records(), officer.get("/api/v1/proposals").json(), pages, revoked


def test_the_walk_covers_every_route(world):
    def served(routes):
        for route in routes:
            if inner := getattr(route, "original_router", None):
                yield from served(inner.routes)
            else:
                methods = route.methods if isinstance(route, APIRoute) else ["GET"]
                yield from (f"{method} {route.path}" for method in methods)

    assert set(served(world.desk.app.routes)) == OPEN | WALK.keys()


def test_staff_get_every_page_in_both_languages(world):
    """So the addresses of the walk are real, and each secret is there to be found."""
    said = ""
    for method, address in requests(world.theirs):
        for lang in ("en", "uk") if method == "GET" and not address.startswith(("/jobs/", "/reconcile/")) else ():
            answer = world.officer.get(f"{address}{'&' if '?' in address else '?'}lang={lang}")
            assert answer.status_code == 200, address
            said += text_of(answer)
            if "html" in answer.headers["content-type"] and not address.startswith("/quality/"):
                assert f'<html lang="{lang}">' in answer.text and "rehearsal" in answer.text
                assert not re.search(
                    r'<script(?! src="/static/)|style=|(src|href|action)="(?![/#?])|="//', answer.text
                ), address
    assert all(secret in said for secret in SECRETS)


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer rua_guess", "Cookie": "remit_ua_session=guess"}])
def test_a_stranger_gets_nothing(world, headers):
    before, stranger = state(world), world.desk.stranger
    stranger.headers.update(headers)
    for method, address in requests(world.theirs):
        answer = ask(stranger, method, address, world.theirs)
        if address.startswith("/api/"):
            assert (answer.status_code, list(answer.json())) == (401, ["error", "code"]), address
        else:
            assert (answer.status_code, answer.text, answer.headers["location"][:6]) == (303, "", "/login"), address
    for path in ("/login", "/login/code", "/password", "/healthz", "/openapi.json", "/api/docs"):
        answer = stranger.get(path)
        assert answer.status_code == 200 and not any(word in answer.text for word in (*SECRETS, "ONLY-1"))
    assert state(world) == before


def test_an_auditor_reads_what_officers_read_and_changes_nothing(world):
    auditor = world.desk.person("auditor", "auditor")
    before, closed = (
        state(world),
        ("/access", "/books/", "/jobs/", "/reconcile/", "/rejected/dismiss", "/rejected/mend"),
    )
    closed += ("/rejected/note", "/rejected/ticked")
    for method, address in requests(world.theirs):
        answer = ask(auditor, method, address, world.theirs)
        if method == "GET" and not address.startswith(closed):
            assert answer.status_code == 200, address
            assert set(re.findall(r'method="post" action="(/[a-z]*)', answer.text)) <= {"/logout", "/account"}
        elif not address.startswith(("/account", "/logout")):
            assert answer.status_code in (403, 404), address
    assert state(world) == before


@pytest.mark.parametrize("role", ["client", "client-admin"])
def test_the_counterparty_gets_its_own_side_only(world, role):
    buyer = world.desk.person(f"buyer-{role}", role, BUYER)
    before, said = state(world), ""
    for method, address in requests(world.theirs):
        answer = ask(buyer, method, address, world.theirs)
        assert answer.status_code < 500 and not any(secret in text_of(answer) for secret in SECRETS), address
        said += text_of(answer)
    assert "D-1" in said and "5200.5" in said
    assert [[r for r in state(world)[0] if r["participant"]], *state(world)[1:]] == [
        [r for r in before[0] if r["participant"]],
        *before[1:],
    ]


@pytest.mark.parametrize("role", ["client", "client-admin"])
def test_what_is_anothers_looks_like_what_is_not_there(world, role):
    outsider = world.desk.person(f"outsider-{role}", role, OUTSIDER)
    numbers = dict.fromkeys(("sent", "wrong", "own", "own_wrong"), 2**30) | dict.fromkeys(
        ("file", "report", "proposal", "verdict"), 999
    )
    nothing = numbers | {"token": 999, "client": "12345678", "user": "nobody", "deal": "ONLY-9", "job": "none"}
    nothing |= {"letter": 999, "reconciled": "none", "book": 999}

    def look(method, address, values):
        answer = ask(outsider, method, address, values)
        # A page repeats its own address, in its filters and links.
        body = re.sub(r'href="[^"]*\?[^"]*"|value="[^"]*"|ONLY-\d', "", answer.text)
        return answer.status_code, text_of(answer).count("<row") if "sheet" in answer.headers["content-type"] else body

    for (method, there), (_, missing) in zip(requests(world.theirs), requests(nothing), strict=True):
        if there != missing or there.startswith(("/api/v1/mends", "/api/v1/dismissals")):
            assert look(method, there, world.theirs) == look(method, missing, nothing), there
    for name in ("files", "records", "deals", "findings", "deadlines", "receipts"):
        assert outsider.get(f"/api/v1/{name}").json() == {"items": [], "next": None, "ignored": []}
    assert outsider.get("/api/v1/changes").json()["items"] == []
