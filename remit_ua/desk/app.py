"""The desk as one ASGI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from remit_ua.desk import errors
from remit_ua.desk.api import deals as deals_api
from remit_ua.desk.api import decisions, description, lists, submissions
from remit_ua.desk.guard import Desk
from remit_ua.desk.jobs import Jobs
from remit_ua.desk.pages import (
    access,
    account,
    audit,
    books,
    clients,
    deals,
    hand_in,
    login,
    overview,
    proof,
    proposals,
    quality,
    reconcile,
    record,
    rejected,
    reports,
    short_form,
)
from remit_ua.desk.sessions import Sessions
from remit_ua.ledger.faults import storage_faults
from remit_ua.review.accounts import has_users
from remit_ua.validators.catalogue import all_rules
from remit_ua.workspace.workspace import Workspace

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_DESCRIPTION = (
    "Hand in wholesale energy market records, and follow them to the regulator's receipt. A client's token sees and "
    "reports for its own participants only. Add `lang=uk` or `lang=en` to any request for the language of messages."
)


class _Secured:
    """Puts the same headers on every answer that does not set them itself."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def secured(message: Message) -> None:
            if message["type"] == "http.response.start":
                caching = "no-cache" if scope["path"].startswith(("/static/", "/api/docs/")) else "no-store"
                headers = MutableHeaders(scope=message)
                for name, value in (_HEADERS | {"Cache-Control": caching}).items():
                    headers.setdefault(name, value)
            await send(message)

        await self.app(scope, receive, secured)


def create_app(workspace: Workspace) -> FastAPI:
    """The pages and the API over a workspace. It is served at the root of its address."""
    desk = Desk(workspace, Sessions(workspace), Jobs())
    # Threads must not race to open the ledger or to import the rules.
    has_users(workspace.ledger)
    all_rules()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        await run_in_threadpool(desk.jobs.resume, workspace)
        desk.jobs.read_ahead(workspace)
        desk.sessions.later(desk.sessions.store.hand_over_notes)
        yield
        await run_in_threadpool(desk.jobs.finish)
        await run_in_threadpool(desk.sessions.finish)

    app = FastAPI(
        title="remit-ua",
        version=version("remit-ua"),
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        # Spans and logs would carry addresses and rejected values to any exporter that the environment names.
        telemetry={
            "tracing": False,
            "metrics": False,
            "logs": False,
            "operation_spans": False,
            "auto_configure": False,
        },
    )
    app.state.desk = desk
    app.add_middleware(_Secured)
    for kind in (*errors.KNOWN, Exception):
        app.add_exception_handler(kind, errors.answer)

    @app.get("/healthz", tags=["service"])
    def health() -> dict[str, str | bool]:
        """Answers 200 while the ledger can be read. It needs no token."""
        with storage_faults():
            has_users(workspace.ledger)
        return {"status": "ok", "rehearsal": workspace.rehearsal}

    for api in (submissions, lists, deals_api, decisions):
        app.include_router(api.router)
    work = (
        overview,
        rejected,
        proposals,
        record,
        deals,
        reconcile,
        proof,
        hand_in,
        books,
        short_form,
        reports,
        quality,
    )
    for pages in (login, *work, audit, access, account, clients):
        app.include_router(pages.router, include_in_schema=False)
    app.include_router(login.open_router, include_in_schema=False)
    description.describe(app)
    app.mount("/static", StaticFiles(packages=[(__package__, "static")]))
    return app
