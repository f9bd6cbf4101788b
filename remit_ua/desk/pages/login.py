"""Logging in and out, and one's own password."""

import re

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from remit_ua.desk.guard import SESSION_COOKIE, OpenRoute, PageRoute
from remit_ua.desk.page_request import Visit, Visiting
from remit_ua.review import accounts
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

open_router, router = APIRouter(route_class=OpenRoute), APIRouter(route_class=PageRoute)

_WRONG = Text("The name or the password is wrong.", "Неправильне ім'я або пароль.")
_TOO_MANY = Text("Too many attempts. Try again in five minutes.", "Забагато спроб. Повторіть за п'ять хвилин.")


def _tried(visit: Visit, name: str) -> str | Text:
    """The stamp of the user whose password the form has, or why not."""
    name, client = name.strip().lower()[:100], visit.request.client
    if not visit.desk.attempts.admit(name, client.host if client else ""):
        return _TOO_MANY
    if (found := accounts.log_in(visit.workspace.ledger, name, visit.field("password"))) is None:
        return _WRONG
    visit.desk.attempts.succeeded(name)
    return found


@open_router.get("/login")
def login(visit: Visiting) -> Response:
    return visit.page("login", empty=not accounts.has_users(visit.workspace.ledger), name_given="")


@open_router.post("/login")
def log_in(visit: Visiting, next: str = "/") -> Response:
    name = visit.field("name").strip().lower()
    if isinstance(stamp := _tried(visit, name), Text):
        status = 429 if stamp is _TOO_MANY else 401
        return visit.page("login", status, empty=False, name_given=name, notices=[("bad", stamp)])
    # Only a path of our own: a browser reads //host and /\host as another site.
    response = RedirectResponse(next if re.fullmatch(r"/[a-z][!-~]*", next) else "/", 303)
    secure = visit.request.url.scheme == "https"
    response.set_cookie(
        SESSION_COOKIE, visit.desk.sessions.start(name, stamp), secure=secure, httponly=True, samesite="lax"
    )
    return response


@router.post("/logout")
def log_out(visit: Visiting) -> Response:
    visit.desk.sessions.end(visit.request.cookies[SESSION_COOKIE])
    response = visit.go("/login")
    response.delete_cookie(SESSION_COOKIE)
    return response


@router.get("/account")
def account(visit: Visiting) -> Response:
    return visit.page("account", shortest=accounts.SHORTEST_PASSWORD)


@router.post("/account")
def change_password(visit: Visiting) -> Response:
    name, new, ledger = visit.session.user, visit.field("new"), visit.workspace.ledger
    if new != visit.field("again"):
        raise InputError("The two new passwords differ.", "Два нові паролі не збігаються.")
    if isinstance(refusal := _tried(visit, name), Text):
        return visit.go("/account", refusal, "bad")
    accounts.change_user(ledger, visit.viewer, name, password=new)
    if found := accounts.log_in(ledger, name, new):
        visit.session.stamp = found
    return visit.go(
        "/account",
        Text(
            "The password is changed, and your other logins are ended.", "Пароль змінено, інші ваші сеанси завершено."
        ),
    )
