"""Numbers, dates and times as people write them, for every reader."""

from typing import Literal

Cause = Literal[
    "number",
    "ambiguous-number",
    "exponent",
    "decimals",
    "date",
    "ambiguous-date",
    "year",
    "time",
    "no-time",
    "repeated-hour",
    "missing-hour",
]


class CellError(ValueError):
    """A cell cannot be read. The rule `value.<cause>` words it, with these details."""

    def __init__(self, cause: Cause, **details: str) -> None:
        super().__init__(cause)
        self.cause = cause
        self.details = details
