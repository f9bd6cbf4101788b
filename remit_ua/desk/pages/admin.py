"""The audit trail, users and tokens."""

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.page_request import ROWS, After, Number, Visit, Visiting
from remit_ua.review import accounts, records
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)

_SAVED = Text("Saved.", "Збережено.")


@router.get("/audit")
def trail(visit: Visiting, subject: str = "", after: After = 0) -> Response:
    with visit.looking() as view:
        return visit.page("audit", found=records.trail(view, subject.strip(), after, ROWS))


def _page(visit: Visit, token: str | None = None) -> Response:
    given = (visit.workspace.ledger, visit.viewer)
    users, tokens = accounts.list_users(*given), accounts.list_tokens(*given)
    return visit.page("access", users=users, tokens=tokens, token=token, shortest=accounts.SHORTEST_PASSWORD)


@router.get("/access")
def access(visit: Visiting) -> Response:
    return _page(visit)


@router.post("/access/users")
def add_user(visit: Visiting) -> Response:
    name, role, codes, password = map(visit.field, ("name", "role", "participants", "password"))
    accounts.add_user(visit.workspace.ledger, visit.viewer, name, role, [codes], password)
    return visit.go("/access", _SAVED)


@router.post("/access/users/{name}")
def change_user(visit: Visiting, name: str) -> Response:
    role, codes, password, disabled = map(visit.field, ("role", "participants", "password", "disabled"))
    accounts.change_user(visit.workspace.ledger, visit.viewer, name, role, [codes], password or None, bool(disabled))
    return visit.go("/access", _SAVED)


@router.post("/access/tokens")
def create_token(visit: Visiting) -> Response:
    role, codes, label = map(visit.field, ("role", "participants", "label"))
    return _page(visit, accounts.create_token(visit.workspace.ledger, visit.viewer, role, [codes], label))


@router.post("/access/tokens/{number}/revoke")
def revoke_token(visit: Visiting, number: Number) -> Response:
    accounts.revoke_token(visit.workspace.ledger, visit.viewer, number)
    return visit.go("/access", Text("The token is revoked.", "Токен відкликано."))
