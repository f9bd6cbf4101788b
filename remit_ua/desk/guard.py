"""What a request passes before its route sees it. Who it is from is settled before its body is read."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode, urlsplit

from fastapi import HTTPException, Request, Response
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute
from starlette.concurrency import run_in_threadpool
from starlette.types import Message

from remit_ua.desk.form_page import form_page
from remit_ua.desk.jobs import Jobs
from remit_ua.desk.sessions import Sessions
from remit_ua.ledger.faults import storage_faults
from remit_ua.review import accounts, second_factor, tokens
from remit_ua.review.access import Forbidden, NotFound
from remit_ua.schemas.text import Lang
from remit_ua.workspace.workspace import Workspace

SESSION_COOKIE, LANGUAGE_COOKIE = "remit_ua_session", "remit_ua_language"
_OPEN_BYTES = 16 * 1024


@dataclass
class Desk:
    """What lives as long as the app does."""

    workspace: Workspace
    sessions: Sessions
    jobs: Jobs


def desk_of(request: Request) -> Desk:
    """The desk that a request came to."""
    return request.app.state.desk


def language(request: Request) -> Lang:
    """The language of `?lang=`, else of the last page that had one, else of the workspace."""
    chosen = request.query_params.get("lang") or request.cookies.get(LANGUAGE_COOKIE)
    return (
        "uk" if chosen == "uk" else "en" if chosen == "en" else desk_of(request).workspace.settings.workspace.language
    )


def _limited(request: Request, most: int) -> Request:
    """The request, with a body that is refused once it passes a size, whatever its header says."""
    read = 0

    async def receive() -> Message:
        nonlocal read
        stated = request.headers.get("content-length", "")
        if stated.isdigit() and int(stated) > most:
            raise HTTPException(413)
        message = await request.receive()
        read += len(message.get("body", b""))
        if read > most:
            raise HTTPException(413)
        return message

    return Request(request.scope, receive)


def _forged() -> Forbidden:
    return Forbidden(
        "The form is out of date or came from another site. Open the page again; nothing was changed.",
        "Форма застаріла або надійшла з іншого сайту. Відкрийте сторінку знову; нічого не змінено.",
    )


def _from_another_site(request: Request) -> bool:
    if site := request.headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("origin")
    return origin is not None and urlsplit(origin).netloc != request.headers.get("host")


def _to_login(request: Request) -> Response:
    """On to the login, and from there back to the page. A form's body is not read, and so never replayed."""
    wanted = form_page(request)
    query = {"next": wanted} if wanted != "/" else {}
    if "lang" in request.query_params:
        query["lang"] = language(request)
    if request.method == "POST" and request.url.path != "/logout":
        query["lapsed"] = "1"
    return RedirectResponse(f"/login?{urlencode(query)}".removesuffix("?"), 303)


def _about_own_account(request: Request) -> bool:
    return request.scope["path"] in ("/logout", "/account", "/account/totp")


def _keep_auditors_reading(request: Request) -> None:
    """Whatever a route does, an auditor sends it nothing, unless it is about their own account."""
    viewer = getattr(request.state, "viewer", None)
    if viewer and request.method != "GET" and not _about_own_account(request):
        viewer.require_writer()


class _Guarded(APIRoute, ABC):
    signed_in = True

    @abstractmethod
    async def admit(self, request: Request) -> Response | None:
        """Raise or answer for a request that goes no further."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(given: Request) -> Response:
            most = desk_of(given).workspace.settings.desk.max_upload_mb * 2**20 if self.signed_in else _OPEN_BYTES
            request = _limited(given, most)
            try:
                with storage_faults():
                    if answer := await self.admit(request):
                        return answer
                    _keep_auditors_reading(request)
                    # No name holds a NUL, and PostgreSQL would refuse to look for one.
                    if any("\0" in text for text in (request.scope["path"], *request.query_params.values())):
                        raise NotFound
                    return await handle(request)
            finally:
                await request.close()

        return guarded


class OpenRoute(_Guarded):
    """A page that needs no login."""

    signed_in = False

    async def admit(self, request: Request) -> Response | None:
        if request.method == "POST":
            if _from_another_site(request):
                raise _forged()
            request.state.form = await request.form(max_files=1)
        return None


class PageRoute(OpenRoute):
    """A page for a user who is logged in. Its forms must carry the login's own token."""

    signed_in = True

    async def admit(self, request: Request) -> Response | None:
        desk = desk_of(request)
        session = await run_in_threadpool(desk.sessions.find, request.cookies.get(SESSION_COOKIE, ""))
        present = None
        if session and session.confirmed:
            present = await run_in_threadpool(accounts.present, desk.workspace.ledger, session.user, session.stamp)
        if not session or not present:
            return _to_login(request)
        user = present.login.user
        if second_factor.is_required(desk.workspace, user) and not user.has_totp and not _about_own_account(request):
            return RedirectResponse("/account", 303)
        request.state.session, request.state.viewer, request.state.user = session, present.viewer, user
        await super().admit(request)
        if request.method == "POST" and not secrets.compare_digest(
            str(request.state.form.get("csrf")).encode(), session.csrf.encode()
        ):
            raise _forged()
        return None


class ApiRoute(_Guarded):
    """A route for a token. A cookie counts for nothing here, so another site cannot make a browser call it."""

    async def admit(self, request: Request) -> Response | None:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        desk, viewer = desk_of(request), None
        if scheme.lower() == "bearer":
            viewer = await run_in_threadpool(tokens.bearer, desk.workspace.ledger, desk.sessions.store, token.strip())
        if viewer is None:
            raise HTTPException(401, headers={"WWW-Authenticate": "Bearer"})
        request.state.viewer = viewer
        return None
