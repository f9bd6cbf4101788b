"""Numbers with either decimal mark and any grouping."""

import re
from collections.abc import Set
from decimal import Context, Decimal

import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.cells import CellError
from remit_ua.schemas import types

NUMBERS = types.Number | types.Integer | types.NumberOrFormula | types.NumberOrRange
MIXED = "mixed"
"""In place of a decimal mark: the column uses both, so neither `1,234` nor `1.234` can be read."""

SPACES = " \u00a0\u202f\u2009\u2007\u2002\u2003\u200a'’"
"""What parts thousands and can never be a decimal mark."""

_PLAIN = str.maketrans(dict.fromkeys(SPACES, " ") | dict.fromkeys("−–‑", "-"))
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_NUMBER = re.compile(
    r"(?P<whole>\d*|[1-9]\d{0,2}(?P<group>[ .,])\d{3}(?:(?P=group)\d{3})*)"
    r"(?:(?P<mark>[.,])(?P<fraction>\d*))?(?:[eE](?P<exponent>[+-]?\d{1,3}))?",
    re.ASCII,
)
_LONGEST = 100
_WIDE = Context(prec=1200)
_FIFTH_DECIMAL = Decimal("0.00001")


def parse_number(text: str, decimal_mark: str | None = None, exact: bool = False) -> Decimal:
    """The number in a cell.

    `decimal_mark` matters only where a number reads two ways. With none, `1.234` has the Procedure's decimal point and
    `1,234` is refused. `exact` says that a program wrote the number in full, so that an exponent hides no digits.
    """
    plain = text.strip().translate(_PLAIN)
    sign, body = (plain[0], plain[1:].lstrip()) if plain.startswith(("-", "+")) else ("", plain)
    if two_ways := _TWO_WAYS.fullmatch(body):
        mark = two_ways[1]
        fraction, thousands = Decimal(sign + body.replace(mark, ".")), Decimal(sign + body.replace(mark, ""))
        if mark == decimal_mark or (mark == "." and (exact or decimal_mark is None)):
            return fraction
        if decimal_mark in (None, MIXED):
            raise CellError("ambiguous-number", one=written(fraction), other=written(thousands))
        return thousands
    found = _NUMBER.fullmatch(body) if len(body) <= _LONGEST else None
    if not found or not (found["whole"] or found["fraction"]) or (found["mark"] and found["mark"] == found["group"]):
        raise CellError("number")
    whole = found["whole"].replace(found["group"] or " ", "")
    decimals, exponent = found["fraction"] or "", int(found["exponent"] or 0)
    if exponent > len(decimals) and not exact:
        raise CellError("exponent")
    return Decimal(f"{sign}0{whole}.{decimals}E{exponent}")


def five_decimals(number: Decimal) -> Decimal:
    """The number without a spreadsheet's binary noise. One that truly has more than five decimals is refused."""
    rounded = number.quantize(_FIFTH_DECIMAL, context=_WIDE)
    if rounded != number:
        # Noise fills a double's digits and is tiny. The upper bound keeps a real sixth decimal from ever passing.
        noise = min(max(Decimal("1e-10"), abs(number) * Decimal("1e-15")), Decimal("9e-7"))
        if len(number.normalize(_WIDE).as_tuple().digits) < 14 or abs(number - rounded) > noise:
            raise CellError("decimals")
    return rounded


def written(number: Decimal) -> str:
    """A number with a point, and no exponent, plus sign or needless zero."""
    text = f"{number:f}" if number else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _cell(pattern: str) -> str:
    return rf"(?:^|[|/])\s*[-+−]?(?:{pattern})\s*(?:$|[|/])"


def _signs_of(mark: str, other: str) -> dict[str, str]:
    m, o = f"[{mark}]", f"[{other}]"
    grouped = rf"[1-9]\d{{0,2}}{o}\d{{3}}(?:(?:{o}\d{{3}})+|(?:{o}\d{{3}})*{m}\d+)"
    decimal = rf"[\d{SPACES}]*{m}(?:\d\d?|\d{{4,}})|(?:0|\d[\d{SPACES}]{{3,}}){m}\d{{3}}"
    return {
        f"decimal{mark}": _cell(f"{decimal}|{grouped}"),
        f"groups{other}": _cell(grouped),
        f"two-ways{mark}": _cell(rf"[1-9]\d{{0,2}}{m}\d{{3}}"),
    }


_SIGNS = _signs_of(".", ",") | _signs_of(",", ".")


def number_signs(values: pa.Array, known: Set[str] = frozenset()) -> frozenset[str]:
    """What a column shows of how its numbers are written, added to what its earlier rows showed."""
    in_doubt = "decimal," in known or pc.any(pc.match_substring_regex(values, r",|\.\d{3}\.")).as_py()
    wanted = (_SIGNS.keys() if in_doubt else {"decimal.", "two-ways."}) - known
    return frozenset({*known, *(s for s in wanted if pc.any(pc.match_substring_regex(values, _SIGNS[s])).as_py())})


def decimal_mark_from(signs: Set[str]) -> str | None:
    """The decimal mark that a column's signs settle: `.`, `,`, `MIXED` or none.

    Ukrainians part thousands with spaces and mix the two marks, so `1,234` beside `12.5` is more likely a decimal than
    a thousand. A mark is taken to part thousands only where the column shows it doing so, as in `1,234.50`.
    """
    if "decimal," in signs:
        return MIXED if "decimal." in signs or ("two-ways." in signs and "groups." not in signs) else ","
    return "." if "groups," in signs or ("decimal." in signs and "two-ways," not in signs) else None


def is_unsettled(signs: Set[str]) -> bool:
    """Whether a column holds a number that reads two ways, and other rows could still tell which."""
    return any(f"two-ways{mark}" in signs and f"decimal{mark}" not in signs for mark in ".,")


def decimal_mark_among(own: Set[str], others: Set[str], semicolons: bool = False) -> str | None:
    """A column's decimal mark by its own signs, or else by those of all the file's columns."""
    if (mark := decimal_mark_from(own)) or "decimal." in own:
        return mark
    commas, points = "decimal," in others, "decimal." in others
    if commas and not points and "two-ways," in own and "two-ways." not in own:
        return ","
    # Where others write 12,5, a lone 7.430 may well be thousands.
    return MIXED if commas or (semicolons and not points) else None


def decimal_mark_of(values: pa.Array) -> str | None:
    """The decimal mark that these cells settle, to be passed to `parse_number`."""
    return decimal_mark_from(number_signs(values))
