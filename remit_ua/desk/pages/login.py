"""Logging in and out, and setting a password by a one-time link."""

import re
from functools import partial

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from remit_ua.desk.guard import SESSION_COOKIE, OpenRoute, PageRoute
from remit_ua.desk.page_request import PageRequest, Requested, url
from remit_ua.review import accounts, links, second_factor
from remit_ua.review.accounts import Present
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

open_router, router = APIRouter(route_class=OpenRoute), APIRouter(route_class=PageRoute)

WRONG_CODE = Text("The code is wrong, or has been used.", "Код неправильний або вже використаний.")
_WRONG = Text("The name or the password is wrong.", "Неправильне ім'я або пароль.")
_TOO_MANY = Text("Too many attempts. Try again in five minutes.", "Забагато спроб. Повторіть за п'ять хвилин.")
_ASKED = Text(
    "If there is such a user with an address, a link is on its way to it.",
    "Якщо такий користувач є і має адресу, на неї надіслано посилання.",
)


def _address(request: PageRequest) -> str:
    return request.http.client.host if request.http.client else ""


def try_password(request: PageRequest, name: str) -> Present | Text:
    """The user whose password the form has, or why not."""
    sessions, ledger = request.desk.sessions, request.workspace.ledger
    if not sessions.admit(name, _address(request)):
        return _TOO_MANY
    stamp = accounts.log_in(ledger, name, request.field("password"))
    if found := accounts.present(ledger, name, stamp or ""):
        return found
    with ledger.reading() as tx:
        known = accounts.login_of(tx, name)
    if known:
        # In the background, or the time that it takes would tell which names exist.
        sessions.later(partial(sessions.note, name, "login-failed", _address(request)))
    return _WRONG


def new_password(request: PageRequest) -> str:
    """The password that a form has twice."""
    if request.field("new") != request.field("again"):
        raise InputError("The two new passwords differ.", "Два нові паролі не збігаються.")
    return request.field("new")


def _login_page(request: PageRequest, status: int = 200, name: str = "", **shown: object) -> Response:
    empty = not accounts.has_users(request.workspace.ledger)
    return request.page("login", status, empty=empty, name_given=name, **shown)


def _let_in(request: PageRequest, found: Present, wanted: str, confirmed: bool) -> Response:
    name, sessions = found.login.user.name, request.desk.sessions
    # Only a path of our own: a browser reads //host and /\host as another site.
    wanted = wanted if re.fullmatch(r"/[a-z][!-~]*", wanted) else "/"
    if confirmed:
        sessions.succeeded(name)
        sessions.note(name, "login", _address(request))
    response = RedirectResponse(wanted if confirmed else url("/login/code", next=wanted), 303)
    cookie = sessions.start(name, accounts.stamp_of(found.login), confirmed)
    secure = request.http.url.scheme == "https"
    response.set_cookie(SESSION_COOKIE, cookie, secure=secure, httponly=True, samesite="lax")
    return response


@open_router.get("/login")
def login(request: Requested) -> Response:
    return _login_page(request)


@open_router.post("/login")
def log_in(request: Requested, next: str = "/") -> Response:
    name = request.field("name").strip().lower()
    if isinstance(found := try_password(request, name), Text):
        return _login_page(request, 429 if found is _TOO_MANY else 401, name, notices=[("bad", found)])
    return _let_in(request, found, next, confirmed=not found.login.user.has_totp)


@open_router.get("/login/code")
def ask_code(request: Requested) -> Response:
    return request.page("login_code")


@open_router.post("/login/code")
def give_code(request: Requested, next: str = "/") -> Response:
    sessions = request.desk.sessions
    session = sessions.find(request.http.cookies.get(SESSION_COOKIE, ""))
    found = accounts.present(request.workspace.ledger, session.user, session.stamp) if session else None
    if not session or not found or not found.login.totp_secret:
        return RedirectResponse(url("/login", next=next), 303)
    if not sessions.admit(session.user, _address(request)):
        return request.page("login_code", 429, notices=[("bad", _TOO_MANY)])
    if not second_factor.accepts(sessions.store, session.user, found.login.totp_secret, request.field("code")):
        sessions.note(session.user, "login-failed", _address(request))
        return request.page("login_code", 401, notices=[("bad", WRONG_CODE)])
    sessions.store.end_session(session.digest)
    return _let_in(request, found, next, confirmed=True)


@router.post("/logout")
def log_out(request: Requested) -> Response:
    request.desk.sessions.store.end_session(request.session.digest)
    request.desk.sessions.note(request.session.user, "logout", _address(request))
    response = request.go("/login")
    response.delete_cookie(SESSION_COOKIE)
    return response


@open_router.get("/password")
def forgot(request: Requested) -> Response:
    return request.page("password_forgot", possible=links.can_be_asked_for(request.workspace))


@open_router.post("/password")
def ask_for_link(request: Requested) -> Response:
    if not links.can_be_asked_for(request.workspace):
        return forgot(request)
    name, sessions = request.field("name").strip().lower(), request.desk.sessions
    if not sessions.admit(f"reset {name}", _address(request)):
        return request.page("password_forgot", 429, possible=True, notices=[("bad", _TOO_MANY)])
    if name.isprintable():
        sessions.later(partial(links.mail_reset, request.workspace, name))
    return _login_page(request, notices=[("good", _ASKED)])


@open_router.get("/password/{secret}")
def open_link(request: Requested, secret: str) -> Response:
    return request.page("password_set", user=links.holder_of(request.workspace.ledger, secret), secret=secret)


@open_router.post("/password/{secret}")
def spend_link(request: Requested, secret: str) -> Response:
    user = links.holder_of(request.workspace.ledger, secret)
    try:
        links.set_password(request.workspace.ledger, secret, new_password(request))
    except InputError as error:
        return request.page("password_set", 422, user=user, secret=secret, notices=[("bad", error.text)])
    request.desk.sessions.succeeded(user.name)
    done = Text("The password is set. Log in with it.", "Пароль задано. Увійдіть із ним.")
    return _login_page(request, name=user.name, notices=[("good", done)])
