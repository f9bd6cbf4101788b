"""The audit trail, users and tokens."""

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, Number, PageRequest, Requested
from remit_ua.review import accounts, records
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)

_SAVED = Text("Saved.", "Збережено.")


@router.get("/audit")
def trail(request: Requested, subject: str = "", after: After = 0) -> Response:
    with request.looking() as view:
        return request.page("audit", found=records.trail(view, subject.strip(), after, ROWS))


def _page(request: PageRequest, token: str | None = None) -> Response:
    given = (request.workspace.ledger, request.viewer)
    users, tokens = accounts.list_users(*given), accounts.list_tokens(*given)
    return request.page("access", users=users, tokens=tokens, token=token, shortest=accounts.SHORTEST_PASSWORD)


@router.get("/access")
def access(request: Requested) -> Response:
    return _page(request)


@router.post("/access/users")
def add_user(request: Requested) -> Response:
    name, role, codes, password = map(request.field, ("name", "role", "participants", "password"))
    accounts.add_user(request.workspace.ledger, request.viewer, name, role, [codes], password)
    return request.go("/access", _SAVED)


@router.post("/access/users/{name}")
def change_user(request: Requested, name: str) -> Response:
    role, codes, password, disabled = map(request.field, ("role", "participants", "password", "disabled"))
    accounts.change_user(
        request.workspace.ledger, request.viewer, name, role, [codes], password or None, bool(disabled)
    )
    return request.go("/access", _SAVED)


@router.post("/access/tokens")
def create_token(request: Requested) -> Response:
    role, codes, label = map(request.field, ("role", "participants", "label"))
    return _page(request, accounts.create_token(request.workspace.ledger, request.viewer, role, [codes], label))


@router.post("/access/tokens/{number}/revoke")
def revoke_token(request: Requested, number: Number) -> Response:
    accounts.revoke_token(request.workspace.ledger, request.viewer, number)
    return request.go("/access", Text("The token is revoked.", "Токен відкликано."))
