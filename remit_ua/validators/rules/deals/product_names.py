"""What a product's name tells of its duration and load, in Ukrainian or English. Annex 5 has no field for duration."""

import re
from functools import lru_cache

_NO_DURATION = re.compile(
    r"(intra|within)[- ]?day|(balance|rest) of (the )?\w+"
    r"|(working|business|week) ?days?|weekends?|внутрішньодобов\w*|залиш\w+ \w+"
    r"|(робоч|вихідн)\w+ дн\w+"
)
# The first that is found decides: "quarter-hour" is no quarter, and "month, gas day" is no day.
_DURATIONS = {
    "N": r"quarter[- ]hour|half[- ]hour|\bmin(ute)?s?\b|хвилин",
    "S": r"season|half[- ]year|\bsummer|\bwinter|сезон|піврі[чк]",
    "Q": r"quarter|\bq[1-4]\b|квартал",
    "M": r"month|місяц|місячн",
    "W": r"week|тиж[дн]",
    "Y": r"year|annual|\bcal\b|\bрік\b|річн",
    "H": r"\bhour(ly)?\b|\bгодина\b|годинн",
    "D": r"\bday\b(?![- ]?ahead)|daily|\bдоба\b|добов|\bдень\b",
}
_LOADS = {"OP": r"off[- ]?peak|поза ?пік", "PL": r"peak|\bпік", "BL": r"\bbase|\bбаз[ао]"}


def _first_found(patterns: dict[str, str], text: str) -> str:
    return next((code for code, pattern in patterns.items() if re.search(pattern, text)), "")


@lru_cache(maxsize=4096)
def named_duration(name: str) -> str:
    """The code of Annex 1's field 51 that a name tells, or nothing."""
    return _first_found(_DURATIONS, _NO_DURATION.sub(" ", name.casefold().replace("_", " ")))


def named_load(name: str) -> str:
    """`BL`, `PL` or `OP` where a name tells it, or nothing."""
    return _first_found(_LOADS, name.casefold().replace("_", " "))
