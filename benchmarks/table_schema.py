"""Prints a Frictionless Table Schema of the day's columns: Annex 1's types, required fields and code lists."""

import json

from benchmarks.exchange import BLANK
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.types import Code, Date, Instant, Number


def _column(name: str) -> dict[str, object]:
    annex = layout(1)
    field = next((field for field in annex.fields if field.name == name), None)
    if field is None:
        return {"name": name, "type": "string"}
    constraints: dict[str, object] = {"required": {"order", "trade"} <= set(annex.kinds_marked(field.key, "M"))}
    if isinstance(field.type, Code):
        constraints["enum"] = list(field.type.codes.codes)
    # Table Schema has no type for several numbers in a cell.
    types = {Date: "date", Instant: "datetime", Number: "string" if field.repeats else "number"}
    return {"name": name, "type": types.get(type(field.type), "string"), "constraints": constraints}


if __name__ == "__main__":
    print(json.dumps({"fields": [_column(name) for name in BLANK]}))
