"""Logging in and out, and one's own password."""

import re

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from remit_ua.desk.guard import SESSION_COOKIE, OpenRoute, PageRoute
from remit_ua.desk.page_request import PageRequest, Requested
from remit_ua.review import accounts
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

open_router, router = APIRouter(route_class=OpenRoute), APIRouter(route_class=PageRoute)

_WRONG = Text("The name or the password is wrong.", "Неправильне ім'я або пароль.")
_TOO_MANY = Text("Too many attempts. Try again in five minutes.", "Забагато спроб. Повторіть за п'ять хвилин.")


def _tried(request: PageRequest, name: str) -> str | Text:
    """The stamp of the user whose password the form has, or why not."""
    name, client = name.strip().lower()[:100], request.http.client
    if not request.desk.attempts.admit(name, client.host if client else ""):
        return _TOO_MANY
    if (found := accounts.log_in(request.workspace.ledger, name, request.field("password"))) is None:
        return _WRONG
    request.desk.attempts.succeeded(name)
    return found


@open_router.get("/login")
def login(request: Requested) -> Response:
    return request.page("login", empty=not accounts.has_users(request.workspace.ledger), name_given="")


@open_router.post("/login")
def log_in(request: Requested, next: str = "/") -> Response:
    name = request.field("name").strip().lower()
    if isinstance(stamp := _tried(request, name), Text):
        status = 429 if stamp is _TOO_MANY else 401
        return request.page("login", status, empty=False, name_given=name, notices=[("bad", stamp)])
    # Only a path of our own: a browser reads //host and /\host as another site.
    response = RedirectResponse(next if re.fullmatch(r"/[a-z][!-~]*", next) else "/", 303)
    secure = request.http.url.scheme == "https"
    response.set_cookie(
        SESSION_COOKIE, request.desk.sessions.start(name, stamp), secure=secure, httponly=True, samesite="lax"
    )
    return response


@router.post("/logout")
def log_out(request: Requested) -> Response:
    request.desk.sessions.end(request.http.cookies[SESSION_COOKIE])
    response = request.go("/login")
    response.delete_cookie(SESSION_COOKIE)
    return response


@router.get("/account")
def account(request: Requested) -> Response:
    return request.page("account", shortest=accounts.SHORTEST_PASSWORD)


@router.post("/account")
def change_password(request: Requested) -> Response:
    name, new, ledger = request.session.user, request.field("new"), request.workspace.ledger
    if new != request.field("again"):
        raise InputError("The two new passwords differ.", "Два нові паролі не збігаються.")
    if isinstance(refusal := _tried(request, name), Text):
        return request.go("/account", refusal, "bad")
    accounts.change_user(ledger, request.viewer, name, password=new)
    if found := accounts.log_in(ledger, name, new):
        request.session.stamp = found
    return request.go(
        "/account",
        Text(
            "The password is changed, and your other logins are ended.", "Пароль змінено, інші ваші сеанси завершено."
        ),
    )
