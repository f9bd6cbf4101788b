"""The OpenAPI description with each annex's records typed from its layout, and the page that shows it."""

from collections.abc import Mapping
from typing import Any

from fastapi import APIRouter, FastAPI, Response
from fastapi.staticfiles import StaticFiles

from remit_ua.desk.guard import OpenRoute
from remit_ua.desk.page_request import Requested
from remit_ua.exports.columns import filled_in
from remit_ua.schemas import types
from remit_ua.schemas.annexes import ANNEXES, deal_examples, layout, operator_examples
from remit_ua.schemas.clients import DEFAULT_FIELDS
from remit_ua.schemas.layout import Field, Layout
from remit_ua.validators.allowed_values import allowed

Schema = dict[str, Any]
_EXAMPLES = deal_examples.EXAMPLES | operator_examples.EXAMPLES
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
)

router = APIRouter(route_class=OpenRoute)


def _name(annex: int, kind: str) -> str:
    return f"Annex{annex}{kind.title().replace('_', '')}"


def record_references() -> list[Schema]:
    """A reference to the schema of each kind of record."""
    kinds = [(annex, kind) for annex in ANNEXES for kind in layout(annex).kinds]
    return [{"$ref": f"#/components/schemas/{_name(annex, kind)}"} for annex, kind in kinds]


def _value(field: Field) -> Schema:
    match field.type:
        case types.Number() | types.NumberOrFormula() | types.NumberOrRange():
            return {"type": ["string", "number"]}
        case _ if field.repeats:
            return {"type": "string"}
        case types.Integer(least, most):
            return {"type": ["string", "integer"], "minimum": least, "maximum": most}
        case types.Code(codes):
            return {"type": "string", "enum": list(codes.codes)}
        case types.Words(length) | types.Identifier(length):
            return {"type": "string", "maxLength": length}
        case types.Date():
            return {"type": "string", "format": "date"}
        case types.Instant(None):
            return {"type": "string", "format": "date-time"}
    return {"type": "string"}


def _record(annex: Layout, kind: str) -> Schema:
    fields = [field for field in annex.columns if annex.mark(field.key, kind) != "-"]
    properties: Schema = {"annex": {"type": "integer", "const": annex.annex}, "kind": {"type": "string", "const": kind}}
    for field in fields:
        words = [f"{field.uk}.", field.help.en if field.help else "", allowed(field, "en")]
        properties[field.key] = _value(field) | {"title": field.name, "description": " ".join(filter(None, words))}

    example: Mapping[str, str] = _EXAMPLES[annex.annex][kind][0]
    supplied = filled_in(annex) | {keys.get(annex.annex) for keys in DEFAULT_FIELDS.values()}
    mandatory = {field.key for field in fields if annex.mark(field.key, kind) == "M"}
    return {
        "type": "object",
        "title": _name(annex.annex, kind),
        "description": f"{annex.title.en}: {annex.kinds[kind].en.lower()}. A field may also go by its title.",
        "properties": properties,
        "required": [key for key in example if key in mandatory - supplied],
        "examples": [{**example, "annex": annex.annex, "kind": kind}],
    }


def describe(app: FastAPI) -> None:
    """Add the records' schemas to an app's description, and serve the page that browses it."""
    plain = app.openapi

    def with_records() -> Schema:
        described = plain()
        records = {_name(n, kind): _record(layout(n), kind) for n in ANNEXES for kind in layout(n).kinds}
        described["components"]["schemas"] |= records
        return described

    app.openapi = with_records  # type: ignore[method-assign]
    app.include_router(router, include_in_schema=False)
    app.mount("/api/docs/assets", StaticFiles(packages=[("fastapi_swagger", "resources")]))


@router.get("/api/docs")
def browse(request: Requested) -> Response:
    page = request.page("api_docs")
    page.headers["Content-Security-Policy"] = _POLICY
    return page
