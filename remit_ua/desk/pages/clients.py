"""Client firms: the list, one firm, and an import."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path

from fastapi import APIRouter, Response

from remit_ua.desk.guard import PageRoute
from remit_ua.desk.jobs import spooled
from remit_ua.desk.page_request import ROWS, After, PageRequest, Requested
from remit_ua.review import clients
from remit_ua.review.access import Forbidden, NotFound
from remit_ua.review.client_details import DETAILS, as_typed
from remit_ua.review.filters import counted_page, today
from remit_ua.schemas.clients import ANNEXES_OF, KINDS, Client
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text

router = APIRouter(route_class=PageRoute)


def _list_page(request: PageRequest, status: int = 200, after: int = 0, **shown: object) -> Response:
    found = clients.list_clients(request.workspace, request.viewer, request.http.query_params.get("q", ""))
    page, day = counted_page(found[after:], after, ROWS), today(datetime.now(UTC))
    return request.page("clients", status, found=page, total=len(found), today=day, KINDS=KINDS, **shown)


def _client_page(request: PageRequest, client: Client, typed: Mapping[str, str], fault: Text | None = None) -> Response:
    return request.page(
        "client",
        422 if fault else 200,
        client=client,
        typed=as_typed(client) | dict(typed),
        today=today(datetime.now(UTC)),
        KINDS=KINDS,
        ANNEXES_OF=ANNEXES_OF,
        notices=[("bad", fault)] if fault else [],
    )


def _typed(request: PageRequest) -> dict[str, str]:
    """The details that the form has. Annexes are checkboxes, which follow a hidden field of their name."""
    form = request.http.state.form
    return {detail: " ".join(map(str, form.getlist(detail))).strip() for detail in DETAILS if detail in form}


def _saved(request: PageRequest, save: Callable[[], Client], again: Callable[[Text], Response]) -> Response:
    """On to the client's page, or the form again with what was typed and what is wrong with it."""
    try:
        client = save()
    except (Forbidden, NotFound):
        raise
    except InputError as error:
        return again(error.text)
    return request.go(f"/clients/{client.code}", Text("Saved.", "Збережено."))


@router.get("/clients")
def list_clients(request: Requested, after: After = 0) -> Response:
    return _list_page(request, after=after, typed={})


@router.post("/clients")
def add_client(request: Requested) -> Response:
    code, typed = request.field("code"), _typed(request)
    return _saved(
        request,
        lambda: clients.add_client(request.workspace, request.viewer, code, typed),
        lambda fault: _list_page(request, 422, typed=typed | {"code": code}, notices=[("bad", fault)]),
    )


@router.post("/clients/import")
def import_clients(request: Requested) -> Response:
    request.viewer.require("admin")
    upload = request.upload("file")
    path = spooled(request.workspace, upload.file)
    suffix = Path(upload.filename or "").suffix.lower()
    if suffix[1:].isascii() and suffix[1:].isalnum():
        path = path.rename(path.with_suffix(suffix[:8]))
    try:
        return request.go("/clients", clients.import_clients(request.workspace, request.viewer, path).text)
    finally:
        path.unlink()


@router.get("/clients/{code}")
def show_client(request: Requested, code: str) -> Response:
    return _client_page(request, clients.one_client(request.workspace, request.viewer, code), {})


@router.post("/clients/{code}")
def change_client(request: Requested, code: str) -> Response:
    client, typed = clients.one_client(request.workspace, request.viewer, code), _typed(request)
    return _saved(
        request,
        lambda: clients.change_client(request.workspace, request.viewer, code, typed),
        lambda fault: _client_page(request, client, typed, fault),
    )
