"""One request for a page, and the ways to answer it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from functools import cache, cached_property, partial
from tempfile import TemporaryFile
from typing import Annotated, Any, BinaryIO, TypeVar
from urllib.parse import quote, urlencode

from fastapi import Depends, Path, Query, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse, StreamingResponse
from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from starlette.datastructures import UploadFile

from remit_ua.desk import formatting
from remit_ua.desk.form_page import form_page
from remit_ua.desk.guard import LANGUAGE_COOKIE, desk_of, language
from remit_ua.desk.sessions import Notice
from remit_ua.ledger.faults import storage_faults
from remit_ua.ledger.logins import Session
from remit_ua.ledger.visible.records import MOST_RECORDS
from remit_ua.review.access import Viewer
from remit_ua.review.filters import MOST_ROWS, Selection
from remit_ua.review.ledger_view import LedgerView, looking
from remit_ua.review.names import Names
from remit_ua.review.proposals import count_waiting
from remit_ua.schemas.errors import InputError, RemitError
from remit_ua.schemas.text import Lang, Text

Selected = TypeVar("Selected", bound=Selection)

ROWS = 50
"""The rows of a page's list."""
_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


@pass_context
def _firm(page: Context, code: str | None) -> str:
    return page["names"].of(code)


@cache
def _templates(lang: Lang) -> Environment:
    loader = PackageLoader("remit_ua.desk")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    pages.filters.update(formatting.filters(lang), firm=_firm)
    pages.globals.update(formatting.constants(lang), url=url)
    return pages


def url(path: str, /, **query: object) -> str:
    """An address with those of these parameters that have a value."""
    return f"{path}?{urlencode({name: v for name, v in query.items() if v not in (None, '')})}".removesuffix("?")


class PageRequest:
    """A request that has passed its guard."""

    def __init__(self, request: Request) -> None:
        self.http, self.desk, self.lang = request, desk_of(request), language(request)
        self.workspace = self.desk.workspace
        self.notices: list[Notice] = []
        """What the page that `go` leads to says first."""

    @property
    def viewer(self) -> Viewer:
        """Who is asking."""
        return self.http.state.viewer

    @property
    def session(self) -> Session:
        """Their login."""
        return self.http.state.session

    def looking(self) -> AbstractContextManager[LedgerView]:
        """The ledger as they may see it."""
        return looking(self.workspace, self.viewer)

    @cached_property
    def names(self) -> Names:
        """The firms' names that they may know."""
        return Names(self.workspace, self.viewer)

    def selection(self) -> Selection:
        """The filters in the address."""
        return self.selected(Selection)

    def selected(self, kind: type[Selected], **fixed: str) -> Selected:
        """The same as a finer filter. A participant may be given by its name, which stands for all of its codes."""
        typed = self.http.query_params.get("participant", "")
        code = self.names.code_for(typed)
        chosen = kind.model_validate({**self.http.query_params, "participant": code, **fixed})
        return chosen if code == typed else chosen.under(self.names.codes_for(code))

    def filters(self) -> dict[str, str]:
        """The parameters that narrow the list of rejections. A record's page keeps them, to know which is next."""
        return {name: self.http.query_params.get(name, "") for name in ("rule", "participant", "annex", "file", "due")}

    def waiting_approvals(self) -> int:
        """The number on the badge."""
        # The page that tells of a ledger out of reach has the badge too.
        with suppress(RemitError), storage_faults(), self.looking() as view:
            return count_waiting(view)
        return 0

    def field(self, name: str, absent: str = "") -> str:
        """A field of the form that was sent."""
        value = self.http.state.form.get(name)
        return value if isinstance(value, str) else absent

    def upload(self, name: str) -> UploadFile:
        """A file of that form."""
        if not isinstance(file := self.http.state.form.get(name), UploadFile) or not file.filename:
            raise InputError("Choose a file first.", "Спершу виберіть файл.")
        return file

    def here(self, path: str | None = None, /, **changes: object) -> str:
        """This address or another, with the same parameters but for these."""
        return url(path or self.http.url.path, **{**self.http.query_params, "after": None, "lang": None, **changes})

    def page(self, name: str, status: int = 200, **shown: Any) -> Response:
        """A template, filled in."""
        session: Session | None = getattr(self.http.state, "session", None)
        notices = shown.pop("notices", [])
        if session:
            notices = self.desk.sessions.take_notices(session) + notices
        viewer = getattr(self.http.state, "viewer", None)
        frame = {
            "viewer": viewer,
            "names": viewer and self.names,
            "csrf": session and session.csrf,
            "notices": notices,
            "workspace": self.workspace,
            "query": self.http.query_params,
            "here": self.here,
            "waiting_approvals": self.waiting_approvals,
            "posted": self.http.method == "POST",
            "form_page": form_page(self.http),
        }
        response = HTMLResponse(_templates(self.lang).get_template(f"{name}.html").render(frame | shown), status)
        if "lang" in self.http.query_params:
            response.set_cookie(LANGUAGE_COOKIE, self.lang, max_age=365 * 86400, httponly=True)
        return response

    def go(self, address: str, notice: Text | None = None, tone: str = "good") -> Response:
        """On to another page, which says how things went."""
        if notice:
            self.notices.append((tone, notice))
        if self.notices:
            self.desk.sessions.tell(self.session, self.notices)
        return RedirectResponse(address, 303)


def download(name: str, write: Callable[[BinaryIO], object]) -> Response:
    """A file to save. It is written whole before the answer starts, so a fault is never a file cut short."""
    file = TemporaryFile()  # noqa: SIM115
    try:
        write(file)
    except BaseException:
        file.close()
        raise

    def chunks() -> Iterator[bytes]:
        with file:
            file.seek(0)
            yield from iter(partial(file.read, 2**20), b"")

    headers = {
        "Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, '')}",
        "Content-Length": str(file.seek(0, 2)),
    }
    return StreamingResponse(chunks(), 200, headers, _TYPES.get(name.rpartition(".")[2], "application/octet-stream"))


async def _page_request(request: Request) -> PageRequest:
    return PageRequest(request)


Requested = Annotated[PageRequest, Depends(_page_request)]
Number = Annotated[int, Path(ge=0, le=MOST_ROWS)]
RecordNumber = Annotated[int, Path(ge=0, le=MOST_RECORDS)]
After = Annotated[int, Query(ge=0, le=MOST_RECORDS)]
