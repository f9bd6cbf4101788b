"""Users and tokens, for our administrators and for a firm's own."""

import secrets
from datetime import UTC, datetime, timedelta

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, Number, PageRequest, Requested
from remit_ua.review import accounts, links, second_factor, tokens
from remit_ua.review.access import CLIENT_ROLES, ROLES
from remit_ua.review.client_details import day_in
from remit_ua.review.filters import counted_page, today
from remit_ua.review.names import matches
from remit_ua.review.passwords import digest
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)

_SAVED = Text("Saved.", "Збережено.")
_TOKEN_LASTS = timedelta(days=365)


def _roles(request: PageRequest) -> tuple[str, ...]:
    return ROLES if request.viewer.staff else CLIENT_ROLES


def _codes(request: PageRequest) -> str:
    """The codes in the form. One client may be given by its name."""
    typed = request.field("participants")
    named = [
        code for code, client in request.names.clients.items() if code == client.code and matches(typed, client.name)
    ]
    return named[0] if len(named) == 1 and any(map(str.isalpha, typed)) else typed


def _found(request: PageRequest, participants: str, *texts: str | None) -> bool:
    """Whether a user or a token has the words of the search, in itself or in the name of its firm."""
    typed, codes = request.http.query_params.get("q", ""), participants.split()
    return not typed or matches(typed, *texts, *codes, *map(request.names.of, codes))


@router.get("/access")
def list_users(request: Requested, after: After = 0) -> Response:
    users = accounts.list_users(request.workspace.ledger, request.viewer)
    found = [user for user in users if _found(request, user.participants, user.name, user.email, user.role)]
    return request.page("access", found=counted_page(found[after:], after, ROWS), roles=_roles(request))


@router.post("/access/users")
def add_user(request: Requested) -> Response:
    name, role, password, email = map(request.field, ("name", "role", "password", "email"))
    given = (name, role, [_codes(request)], password or None, email, bool(request.field("totp_required")))
    accounts.add_user(request.workspace.ledger, request.viewer, *given)
    return request.go("/access", _SAVED) if password else send_link(request, name)


def _user_page(request: PageRequest, name: str, link: str | None = None, **shown: object) -> Response:
    with request.workspace.ledger.reading() as tx:
        user = accounts.managed_user(tx, request.viewer, name)
    return request.page("access_user", 200, user=user, roles=_roles(request), address=link, **shown)


@router.get("/access/users/{name}")
def show_user(request: Requested, name: str) -> Response:
    return _user_page(request, name)


@router.post("/access/users/{name}")
def change_user(request: Requested, name: str) -> Response:
    accounts.change_user(
        request.workspace.ledger,
        request.viewer,
        name,
        role=request.field("role"),
        participants=[_codes(request)],
        password=request.field("password") or None,
        disabled=bool(request.field("disabled")),
        email=request.field("email"),
        totp_required=bool(request.field("totp_required")),
    )
    return request.go("/access", _SAVED)


@router.post("/access/users/{name}/link")
def send_link(request: Requested, name: str) -> Response:
    issued = links.issue(request.workspace, request.viewer, name, str(request.http.base_url))
    if issued.address is None:
        return request.go("/access", issued.notice)
    return _user_page(request, name, issued.address, notices=[("warn", issued.notice)])


@router.post("/access/users/{name}/totp")
def reset_second_factor(request: Requested, name: str) -> Response:
    accounts.require_manager(request.viewer)
    second_factor.set_secret(request.workspace, request.viewer, name, None)
    return request.go("/access", Text("The second factor is reset.", "Другий фактор скинуто."))


def _tokens_page(request: PageRequest, after: int = 0, token: str | None = None) -> Response:
    newest_first = tokens.list_tokens(request.workspace.ledger, request.viewer)[::-1]
    found = [each for each in newest_first if _found(request, each.participants, each.label, each.owner, each.made_by)]
    now = datetime.now(UTC)
    return request.page(
        "access_tokens",
        found=counted_page(found[after:], after, ROWS),
        uses=request.desk.sessions.store.token_uses(),
        roles=_roles(request),
        token=token,
        now=now,
        last_day=today(now) + _TOKEN_LASTS,
        form_id=secrets.token_urlsafe(),
    )


@router.get("/access/tokens")
def list_tokens(request: Requested, after: After = 0) -> Response:
    return _tokens_page(request, after)


@router.post("/access/tokens")
def create_token(request: Requested) -> Response:
    fields = [request.field(name) for name in ("role", "participants", "label", "owner", "until", "form_id", "csrf")]
    role, _, label, owner, until, *_ = fields
    role, codes = ("", "") if owner else (role, _codes(request))
    # The token is in this answer alone, so the answer is no redirect, and a reload sends the form again.
    given = (role, [codes], label, owner, day_in(until), digest(repr(fields)))
    return _tokens_page(request, token=tokens.create_token(request.workspace.ledger, request.viewer, *given))


@router.post("/access/tokens/{number}/revoke")
def revoke_token(request: Requested, number: Number) -> Response:
    tokens.revoke_token(request.workspace.ledger, request.viewer, number)
    return request.go("/access/tokens", Text("The token is revoked.", "Токен відкликано."))
