"""The page on which a form was filled in, so that a person can be led back to it."""

from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from fastapi import Request
from starlette.routing import Match


def form_page(request: Request) -> str:
    """The address of this page or, for a form that was sent, of the page that it was on. It names no language."""
    if request.method == "GET":
        return _without_language(request.url.path, request.url.query)
    try:
        came_from = urlsplit(request.headers.get("referer", ""))
    except ValueError:
        return "/"
    if came_from.netloc == request.headers.get("host") and _is_page(request, came_from.path):
        return _without_language(came_from.path, came_from.query)
    return "/"


def _is_page(request: Request, path: str) -> bool:
    asked = {"type": "http", "method": "GET", "path": unquote(path), "headers": []}
    return any(route.matches(asked)[0] is Match.FULL for route in request.app.routes)


def _without_language(path: str, query: str) -> str:
    kept = [(name, value) for name, value in parse_qsl(query, keep_blank_values=True) if name != "lang"]
    # A browser reads //host and /\host as another site.
    own_path = "/" + path.lstrip("/\\")
    return f"{own_path}?{urlencode(kept)}".removesuffix("?")
