"""Mending many records at once, passing by those that the mend cannot take."""

from collections.abc import Sequence
from typing import NamedTuple

from remit_ua.ledger.batches import with_series
from remit_ua.ledger.proposals import proposed_among
from remit_ua.ledger.visible.records import lots_of
from remit_ua.review import decisions, overrides
from remit_ua.review.access import Viewer
from remit_ua.review.decisions import Cells, Outcome
from remit_ua.review.ledger_view import LedgerView, looking
from remit_ua.schemas.annexes import FUNDAMENTALS, layout
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

_MOST_NAMED = 10

_SETTLED = Text("no longer rejected", "уже не відхилені")
_PROPOSED = Text("already in a proposal", "уже входять до пропозиції")
_OTHER_ANNEX = Text("of an annex that this change does not fit", "належать до додатка, якому ця зміна не підходить")
_NEEDS_OVERRIDE = Text("with an error that takes an override", "мають помилку, яку знімає лише рішення фахівця")


class Sorted(NamedTuple):
    """The records that a mend takes, and why it does not take each of the others."""

    taken: list[int]
    skipped: dict[int, Text]

    @property
    def text(self) -> Text:
        """The others in words, by cause."""
        en, uk = [], []
        for cause in dict.fromkeys(self.skipped.values()):
            ids = [str(record) for record, own in self.skipped.items() if own == cause]
            named = ", ".join(ids[:_MOST_NAMED]) + (", …" if ids[_MOST_NAMED:] else "")
            en.append(f"Skipped, {cause.en}: {len(ids)} ({named}).")
            uk.append(f"Пропущено записів, що {cause.uk}: {len(ids)} ({named}).")
        return Text(" ".join(en), " ".join(uk))


def sort_out(view: LedgerView, ids: Sequence[int], cells: Cells, override: bool, annex: int | None = None) -> Sorted:
    """Which of these records a mend can take. With `annex`, the fields are that annex's and no other's."""
    view.viewer.require("officer")
    decisions.require_visible(view, ids)
    lots, proposed = lots_of(view.tx, view.scope, ids), proposed_among(view.tx, ids)
    fitting = {each for each in {lot.annex for lot in lots.values()} if annex in (None, each) and _fits(each, cells)}
    skipped = {}
    for record, lot in lots.items():
        if lot.state != "rejected":
            skipped[record] = _SETTLED
        elif record in proposed:
            skipped[record] = _PROPOSED
        elif lot.annex not in fitting:
            skipped[record] = _OTHER_ANNEX

    taken = sorted(lots.keys() - skipped.keys())
    if taken and not override and (passed := overrides.passed_over(view, taken, cells)):
        # A series goes whole, so one such point keeps the others back.
        kept_back = set(with_series(view.tx, [*passed])).intersection(taken)
        skipped |= dict.fromkeys(sorted(kept_back), _NEEDS_OVERRIDE)
    return Sorted([record for record in taken if record not in skipped], skipped)


def _fits(annex: int, cells: Cells) -> bool:
    keys = {"item"} if annex == FUNDAMENTALS else {"kind", *(field.key for field in layout(annex).columns)}
    return cells.keys() <= keys


def mend(
    workspace: Workspace,
    viewer: Viewer,
    ids: Sequence[int],
    cells: Cells,
    reason: str,
    override: bool = False,
    annex: int | None = None,
) -> tuple[Outcome, Sorted]:
    """Mend the records that can be, or with four eyes propose it. If none can, that is an error."""
    with looking(workspace, viewer) as view:
        chosen = sort_out(view, ids, cells, override, annex)
    if not chosen.taken:
        raise InputError(f"{chosen.text.en} Nothing was changed.", f"{chosen.text.uk} Нічого не змінено.")
    return decisions.mend(workspace, viewer, chosen.taken, cells, reason, override), chosen
