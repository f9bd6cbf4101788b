"""The short form for one ordinary deal. It is handed in as a short template of one row."""

import csv
import hashlib
import io
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from remit_ua.ledger.durable_files import draft_in
from remit_ua.mappers import short_template
from remit_ua.mappers.profiles.book.firms import Directory
from remit_ua.mappers.profiles.model import Profile
from remit_ua.review import deals, files
from remit_ua.review.access import Viewer
from remit_ua.review.book_lines import Lines, lines_of
from remit_ua.review.book_profiles import Keeper
from remit_ua.review.ledger_view import LedgerView
from remit_ua.review.names import matches
from remit_ua.schemas.firms import Firm, Firms
from remit_ua.schemas.text import Lang
from remit_ua.workspace.reference_data import firms_of
from remit_ua.workspace.workspace import Workspace

FIELDS = ("participant", "counterparty", "side", "number", "date", "start", "end", "load", "volume", "unit", "price")
_MOST_RECENT = 5
_LOADS = {"EL": ("BL", "PL", "OP"), "NG": ("GD",)}
_UNITS = {"EL": "MWh", "NG": "tcm"}


@dataclass(frozen=True)
class Form:
    """What was typed, by the names in `FIELDS`. The volume is a capacity where `unit` is MW."""

    commodity: str
    typed: Mapping[str, str]
    lang: Lang

    @property
    def seal(self) -> str:
        """A digest, by which a submission shows that it is of the deal whose total and sum were seen."""
        return hashlib.sha256(json.dumps([self.commodity, self._cells()], sort_keys=True).encode()).hexdigest()[:32]

    def _cells(self) -> dict[str, str]:
        cells = {**self.typed, "price": self._number("price"), "volume": self._number("volume")}
        if self.commodity == "EL" and cells["unit"] == "MW":
            cells["rate"] = cells.pop("volume")
        return cells

    def _number(self, name: str) -> str:
        """A typed number with a decimal point. On the English page, commas part the thousands."""
        text = "".join(self.typed[name].split())
        in_thousands = self.lang == "en" and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text)
        return text.replace(",", "" if in_thousands else ".")

    def as_csv(self) -> bytes:
        """The deal under the template's headers."""
        columns, cells, text = short_template.COLUMNS[self.commodity], self._cells(), io.StringIO()
        rows = [column.header.uk for column in columns], [cells.get(column.term, "") for column in columns]
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows(rows)
        return text.getvalue().encode("utf-8-sig")


@contextmanager
def _as_file(workspace: Workspace, viewer: Viewer, form: Form) -> Iterator[tuple[files.Upload, Profile]]:
    # Each deal is a book of its own, so that no other is taken to have left it.
    name = f"form {form.typed['number']} {form.typed['start']}"
    given = Keeper(workspace, viewer).given(form.typed["participant"] or None)
    profile = short_template.profile(given, name).model_copy(update={"decimal": "."})
    with draft_in(workspace.ledger.store.scratch) as path:
        path.write_bytes(form.as_csv())
        yield files.Upload(path, f"deal {form.typed['number']}.csv".replace("/", "-")), profile


def look_at(workspace: Workspace, viewer: Viewer, form: Form) -> Lines:
    """The deal as it would be reported, or why it would not."""
    with _as_file(workspace, viewer, form) as (upload, profile):
        return lines_of(workspace, viewer, upload, profile)


def submit(workspace: Workspace, viewer: Viewer, form: Form, click: str) -> int:
    """Hand it in once for this click, and return the file's number."""
    with _as_file(workspace, viewer, form) as (upload, profile):
        return files.hand_in_as(workspace, viewer, upload, profile, f"{click} {form.seal}")


def _label(firm: Firm) -> str:
    return f"{firm.name}, {firm.edrpou if firm.edrpou and not firm.excluded else firm.ecrb}".removeprefix(", ")


def firms_to_pick(workspace: Workspace) -> list[str]:
    """The register's standing firms, each by its name and a code that tells it from a namesake."""
    return sorted(_label(firm) for firm in firms_of(workspace.root) if not firm.excluded)


def firms_like(workspace: Workspace, typed: str) -> list[str]:
    """The firms that these words may mean, if they do not name just one."""
    directory = Directory(firms_of(workspace.root))
    if not typed or directory.code_of(typed):
        return []
    partly = (firm for firm in directory.firms if matches(typed, firm.name))
    return list(dict.fromkeys(map(_label, [*directory.like(typed), *partly])))[:20]


def fits(deal: deals.Deal) -> bool:
    """Whether the form can state a deal's terms."""
    terms, commodity = deal.terms, deal.terms.get("commodity", "")
    is_ordinary = (deal.annex, deal.kind) == (1, "bilateral") and "price" in terms and terms.get("currency") == "UAH"
    in_our_unit = terms.get("total_quantity_unit") == _UNITS.get(commodity)
    return is_ordinary and in_our_unit and terms.get("load") in _LOADS.get(commodity, ())


def recent(view: LedgerView) -> list[deals.Deal]:
    """The viewer's latest deals that the form can copy."""
    latest = deals.page_of(view, deals.DealFilter(annex=1), 0, 4 * _MOST_RECENT).items
    return [deal for deal in latest if fits(deal)][:_MOST_RECENT]


def copy_of(deal: deals.Deal, firms: Firms, today: date) -> dict[str, str]:
    """The form filled in from an earlier deal, but for the number and the date, which make it a new one."""
    terms, firm = deal.terms, firms.find(deal.counterparty or "")
    # A capacity that was worked out from a total has been rounded, and would not give that total back.
    by_capacity = terms.get("quantity_unit") == "MW" and len(terms.get("quantity", "").partition(".")[2]) < 3
    return {
        "participant": deal.participant,
        "counterparty": _label(firm) if firm else deal.counterparty or "",
        "side": terms["side"],
        "date": today.isoformat(),
        "start": terms["delivery_start"][:10],
        "end": terms["delivery_end"][:10],
        "load": terms["load"],
        "volume": terms["quantity" if by_capacity else "total_quantity"],
        "unit": "MW" if by_capacity else "MWh",
        "price": terms["price"],
    }
