"""What ACER's two tables share."""

from collections.abc import Sequence

from remit_ua.mappers.xml.element_paths import SKIP, Record
from remit_ua.schemas.layout import SEPARATOR


def party(element: str, key: str) -> dict[str, str]:
    """The paths of a code of any scheme. Its type is derived later, once the workspace has translated it."""
    return {f"{element}/{scheme}": key for scheme in ("ace", "lei", "bic", "eic", "gln", "mic", "bil")}


def amount(element: str, value: str, unit: str, unit_element: str = "unit") -> dict[str, str]:
    """The paths of a number and its unit."""
    return {f"{element}/value": value, f"{element}/{unit_element}": unit}


def pair_up(record: Record, key: str, parts: Sequence[str]) -> None:
    """Fill a field whose values pair up by position with another's, unless all are empty."""
    if any(parts):
        record[key] = SEPARATOR.join(parts)


HEADER = party("reportingEntityID", SKIP)
"""The reporting party is whoever runs the workspace, not whoever wrote the file."""
