"""What was found, as data. It is worded only when it is shown."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from remit_ua.schemas.rule import Severity


class Finding(NamedTuple):
    """One broken rule, in one record or in a file as a whole."""

    rule: str
    severity: Severity
    annex: int
    file: str
    part: str
    """The sheet or the archive's member, or empty."""
    row: int | None
    record: str | None
    """The deal's own id."""
    fields: tuple[str, ...]
    values: Mapping[str, str | None]
    """By field key, and by the names that the rule's message uses."""


class RejectedRow(NamedTuple):
    """A rejected record in the form in which it can be mended and handed in again."""

    annex: int
    cells: Mapping[str, str]
    """`kind` and what the source stated, by field key: the written form, or the source's cell where that is wrong."""
    findings: Sequence[Finding]
