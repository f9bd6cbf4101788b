"""A book's deals as a person checks them: in a few plain columns, with totals and what would be sent."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from remit_ua.mappers.profiles.model import Profile
from remit_ua.pipeline.book_preview import Line, preview
from remit_ua.review.access import Viewer
from remit_ua.review.deals import TERMS, day_of, time_field
from remit_ua.review.files import Upload
from remit_ua.schemas.annexes import layout
from remit_ua.workspace.workspace import Workspace

_MOST_SHOWN = 200


class Shown(NamedTuple):
    """One row of the book."""

    line: Line
    annex: int
    terms: dict[str, str]
    """By the names in `TERMS`. A rejected row has none."""

    @property
    def made_on(self) -> date:
        """The day in Kyiv of a valid row's contract."""
        return day_of(self.line.fields[layout(self.annex).by_key[time_field(self.annex)].name])

    @property
    def fate(self) -> str:
        """What becomes of it: `sent`, `rejected`, `asked`, `held` or `unchanged`."""
        if self.line.errors and self.line.outcome != "asked":
            return "rejected"
        if self.line.action:
            return "sent"
        return self.line.outcome if self.line.outcome in ("asked", "held") else "unchanged"


class Total(NamedTuple):
    """The deals of one side, commodity, unit and currency together. It has the terms that a deal has."""

    annex: int
    terms: dict[str, str]


@dataclass(frozen=True)
class Lines:
    """A file's deals."""

    shown: Sequence[Shown] = ()
    """In the file's order. Of a long book, those that are news come before those that are unchanged."""
    count: int = 0
    fates: Counter[str] = field(default_factory=Counter)
    totals: Sequence[Total] = ()
    gone: Sequence[str] = ()
    participants: Sequence[str] = ()
    """Those whom the valid rows are reported for."""


def lines_of(workspace: Workspace, viewer: Viewer, upload: Upload, profile: Profile) -> Lines:
    """What handing in a file under a book's profile would do."""
    options = replace(workspace.read_options(), profile=profile, name=upload.name)
    found = preview(workspace, upload.path, options, viewer.participants)
    rows = [Shown(line, line.annex, {} if line.errors else _terms(line)) for line in found.lines]
    chosen = sorted(rows, key=lambda row: row.fate == "unchanged") if len(rows) > _MOST_SHOWN else rows
    fates, firms = Counter(row.fate for row in rows), {row.line.fields["participant"] for row in rows if row.terms}
    return Lines(chosen[:_MOST_SHOWN], len(rows), fates, _totals(rows), found.gone, sorted(firms))


def _terms(line: Line) -> dict[str, str]:
    fields = layout(line.annex).by_key
    cells = {name: line.fields.get(fields[key].name) for name, key in TERMS[line.annex].items()}
    cells |= {"counterparty": line.fields.get("counterparty")}
    return {name: cell for name, cell in cells.items() if cell}


def _totals(rows: Sequence[Shown]) -> list[Total]:
    """A deal counts once, on its last terms. A contract priced by formula has no sum, and is left out."""
    priced = (row for row in rows if row.annex == 1 and {"total_quantity", "amount"} <= row.terms.keys())
    last = {(row.line.fields["participant"], row.line.deal): row.terms for row in priced}
    alike = ("side", "commodity", "total_quantity_unit", "currency")
    groups: defaultdict[tuple[str, ...], list[dict[str, str]]] = defaultdict(list)
    for terms in last.values():
        groups[tuple(terms[name] for name in alike)].append(terms)

    def added(deals: list[dict[str, str]], name: str) -> str:
        return f"{sum((Decimal(terms[name]) for terms in deals), Decimal()).normalize():f}"

    return [
        Total(
            1, dict(zip(alike, key, strict=True)) | {name: added(deals, name) for name in ("total_quantity", "amount")}
        )
        for key, deals in sorted(groups.items())
    ]
