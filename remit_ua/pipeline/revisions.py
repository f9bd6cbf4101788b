"""Changing a deal that stands: amending its terms, or correcting what was reported wrongly."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime

from remit_ua.ledger import audit
from remit_ua.ledger.batches import fetch
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.findings import findings_of_records
from remit_ua.ledger.lots import lot_of_each, record_ids_of_files
from remit_ua.pipeline import corrections
from remit_ua.pipeline.ingest import Submission, take_again
from remit_ua.pipeline.reprocessing import resubmissions
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.layout import Action, Layout, Lifecycle
from remit_ua.schemas.states import STANDING
from remit_ua.validators.engine.findings import Finding
from remit_ua.workspace.workspace import Workspace

Cells = Mapping[str, str | None]

_VOLUME = ("f40", "f42", "f49", "f50", "f52", "f53", "f54", "f55")
_FOLLOWS_FROM: dict[int, dict[str, tuple[str, ...]]] = {
    1: {
        "f5": ("f4",),
        "f38": ("f35", "f57", "f41", *_VOLUME),
        "f39": ("f37",),
        "f41": _VOLUME,
        "f42b": ("f42",),
        "f51": ("f49", "f50"),
    },
    2: {"f4": ("f3",), "f16": ("f15", "f18")},
    4: {"f24": ("f26", "f27")},
}
"""The cells that a source may have stated, and that are out of date once one of these others changes."""
_VALUE = {1: "f38", 2: "f16"}


class NotTaken(InputError):
    """One of the new reports would not go, so the transaction that has them must be undone."""

    def __init__(self, findings: Sequence[Finding]) -> None:
        super().__init__(
            "The new report would not pass the rules, or has been made before. Nothing was changed.",
            "Новий звіт не пройшов би перевірки або вже був сформований раніше. Нічого не змінено.",
        )
        self.findings = findings


class Report:
    """One stored report of a deal."""

    def __init__(self, tx: Transaction, record: int) -> None:
        stored = next(fetch(tx, [record]))
        self.id, self.annex = record, layout(stored.annex)
        self.cells: dict[str, str | None] = stored.table.to_pylist()[0]
        self.derived = (self.cells["derived"] or "").split(",")

    def changed(self, changes: Cells) -> dict[str, str | None]:
        """What to put into its stated cells, so that the changes hold and nothing out of date stays beside them."""
        # An id that was made from the terms must not be made again from the new ones.
        kept = {key: self.cells.get(key) for key in self.annex.ident[self.cells["kind"] or ""]}
        follows = _FOLLOWS_FROM[self.annex.annex]
        outdated = {key: None for key, sources in follows.items() if changes.keys() & set(sources)}
        if not self._has_fixed_price(changes):  # The value is then the sender's own estimate.
            outdated.pop(_VALUE.get(self.annex.annex, ""), None)
        if self.annex.annex == 1:
            outdated = self._rate_or_total(changes, outdated)
        if self.annex.document:
            outdated[self.annex.document.created] = None
        return {**kept, **outdated, **changes}

    def _has_fixed_price(self, changes: Cells) -> bool:
        cells = {**self.cells, **changes}
        if self.annex.annex == 2:
            return bool(cells.get("f18") and re.fullmatch(r"[-\d\s.,]+", cells.get("f15") or ""))
        return bool(cells.get("f35") or cells.get("f57"))

    def _rate_or_total(self, changes: Cells, outdated: dict[str, None]) -> dict[str, None]:
        """A rate and a total follow from each other. The changed one holds, or else the stated one."""
        has_rate = bool(self.cells.get("f40")) and "f40" not in self.derived
        if "f41" in changes and "f40" not in changes and has_rate:
            return outdated | {"f40": None, "f42": None}
        if not (has_rate or self.cells.get("f55") or changes.get("f40")):
            return {key: None for key in outdated if key not in ("f41", "f42b")}
        return outdated


def _lifecycle(annex: Layout) -> Lifecycle:
    assert annex.lifecycle
    return annex.lifecycle


def _code(annex: Layout, wanted: Action) -> str | None:
    return next((code for code, action in _lifecycle(annex).codes.items() if action == wanted), None)


class Revision:
    """One person's change to one deal. It is all taken, or `NotTaken` is raised."""

    def __init__(self, workspace: Workspace, tx: Transaction, live: Sequence[int], actor: str, reason: str) -> None:
        self._workspace, self._tx, self._actor, self._reason = workspace, tx, actor, reason
        self._reports = [Report(tx, record) for record in live]
        self._last = self._reports[-1]
        self._files: list[int] = []

    def amend(self, changes: Cells, at: datetime) -> list[int]:
        """Report that the parties changed the terms at a time. Returns the new files' numbers."""
        self._report("amend", self._last, {**changes, **corrections.event_at(self._last.annex.annex, "modify", at)})
        return self._noted("amend", changes)

    def terminate(self, at: datetime) -> list[int]:
        """Report that the deal ended at a time."""
        self._require_taken(corrections.cancel(self._workspace, self._tx, self._last.id, self._actor, self._reason, at))
        return self._files

    def correct(self, changes: Cells) -> list[int]:
        """Withdraw the reports from the first that has a wrong value, and make each again with the right one."""
        annex = self._last.annex
        if code := _code(annex, "correct"):
            self._report("correct", self._last, {**changes, _lifecycle(annex).action: code})
            return self._noted("correct", changes)

        wrong = [(report, self._wrong_in(report, changes)) for report in self._reports]
        while not wrong[0][1]:
            del wrong[0]
        for report, _ in reversed(wrong):
            self._require_taken(corrections.withdraw(self._workspace, self._tx, report.id, self._actor, self._reason))
        for report, own_changes in wrong:
            self._report("correct", report, own_changes)
        return self._noted("correct", changes)

    def _wrong_in(self, report: Report, changes: Cells) -> Cells:
        """The changes that concern a report. An amendment has its own time, and may have replaced a right value."""
        time = _lifecycle(report.annex).time

        def concerns(key: str) -> bool:
            return report is self._reports[0] if key == time else report.cells.get(key) == self._last.cells.get(key)

        return {key: value for key, value in changes.items() if concerns(key)}

    def _report(self, origin: str, model: Report, changes: Cells) -> None:
        (made,) = resubmissions(self._tx, [model.id], {model.id: model.changed(changes)})
        if "restates" in made.batch.cells.column_names:  # A snapshot's row does not say what it does. This one does.
            made.batch.cells = made.batch.cells.drop_columns(["restates"])
        submission = Submission(self._actor, anew=True, origin=origin, detail={"reason": self._reason})
        self._require_taken(take_again(self._workspace, self._tx, [made], submission))

    def _require_taken(self, file_ids: list[int]) -> None:
        ids = record_ids_of_files(self._tx, file_ids).tolist()
        if any(lot.state not in STANDING for lot in lot_of_each(self._tx, ids).values()):
            raise NotTaken([finding for found in findings_of_records(self._tx, ids).values() for finding in found])
        self._files += file_ids

    def _noted(self, action: str, changes: Cells) -> list[int]:
        detail = {"after": dict(changes), "files": self._files, "reason": self._reason}
        audit.note(self._tx, self._actor, action, f"record {self._last.id}", detail)
        return self._files
