"""What a book's file says and what would be sent of it, for a person to confirm. Nothing is stored."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple

from remit_ua.ledger.books import Cells
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline.book_comparison import Comparison, Outcome
from remit_ua.pipeline.book_deals import KEYS, Difference, as_written, checked_alone
from remit_ua.pipeline.check import checker
from remit_ua.pipeline.read_and_validate import batches_of, errors_by_record
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError
from remit_ua.validators.engine.findings import Finding
from remit_ua.workspace.workspace import Workspace


@dataclass(frozen=True)
class Line:
    """One row of the book."""

    sheet: str
    row: int
    deal: str
    annex: int
    outcome: Outcome | Literal["held"]
    action: str | None
    """The action type under which it would be sent; none if it would not."""
    fields: Cells
    """As they would be written, by the annex's names for them, such as `total_quantity`."""
    due: datetime | None
    errors: Sequence[Finding]
    """Its own faults, or else those against what stands. With any, it is rejected and not sent."""
    differences: Sequence[Difference]
    """How a row that has just changed differs from its report."""


@dataclass(frozen=True)
class Preview:
    """A book's file, row by row."""

    lines: Sequence[Line]
    gone: Sequence[str]
    """The deals that have left the book, and would be asked about."""


class _Verdict(NamedTuple):
    errors: Sequence[Finding]
    is_repeat: bool
    is_held: bool


def preview(workspace: Workspace, path: Path, options: ReadOptions, participants: frozenset[str] | None) -> Preview:
    """What handing in a file under a book's profile would do. A file that cannot be used raises `InputError`."""
    context = workspace.context(participants)
    batches = list(batches_of(path, options))
    with workspace.ledger.reading() as tx:
        comparison = Comparison(tx, batches, options.profile.name if options.profile else "", context, anew=False)
    places = {place: (entry, event) for entry in comparison.entries for event, place in enumerate(entry.places)}

    verdicts = _verdicts(workspace, comparison, options.name or path.name, participants)

    def lines() -> Iterator[Line]:
        for number, batch in ((number, batch) for number, batch in enumerate(batches) if len(batch.rows)):
            checked, keys = checked_alone(batch, context), KEYS[batch.annex]
            errors = errors_by_record(checked, options.name or path.name)
            names = {field.key: field.name for field in layout(batch.annex).columns}
            for index, written in enumerate(as_written(checked)):
                fields = {names[key]: cell for key, cell in written.items() if key in names}
                due = None if index in errors else datetime.fromtimestamp(int(checked.due[index]), UTC)
                ident, row = written.get(keys.ident, ""), int(batch.rows[index])
                action = None if index in errors else written.get(keys.action)
                line = Line(batch.part, row, ident, batch.annex, "new", action, fields, due, errors.get(index, ()), ())
                if (number, index) in places:
                    entry, event = places[number, index]
                    action = action and entry.sends[event].get(keys.action, action) if event in entry.sends else None
                    outcome = entry.outcome if event in entry.sends or not entry.sends else "unchanged"
                    line = replace(line, deal=ident and entry.row.ident, outcome=outcome, action=action)
                    line = replace(line, due=due if action else None, differences=entry.differences)
                yield _judged(line, verdicts.get((line.annex, line.sheet, line.row, line.deal)))

    return Preview(list(lines()), [row.ident for row in comparison.gone])


def _verdicts(
    workspace: Workspace, comparison: Comparison, name: str, participants: frozenset[str] | None
) -> dict[tuple[int, str, int, str], _Verdict]:
    """What all the rules, those on the ledger too, say of the book's news: by annex, sheet, row and id."""
    verdicts = {}
    with checker(workspace, participants) as check:
        for judged in check.batches(name, comparison.to_send()):
            checked = judged.checked
            annex, errors = checked.records.layout.annex, errors_by_record(checked, name)
            repeats, held = judged.mask("duplicate"), judged.mask("held")
            for index, written in enumerate(as_written(checked)):
                place = annex, checked.part, int(checked.rows[index]), written.get(KEYS[annex].ident, "")
                verdicts[place] = _Verdict(errors.get(index, ()), bool(repeats[index]), bool(held[index]))
    if refusal := check.result.files[-1].refusal:
        raise InputError(*refusal)
    return verdicts


def _judged(line: Line, verdict: _Verdict | None) -> Line:
    if verdict and (verdict.is_repeat or verdict.is_held):
        return replace(line, action=None, due=None, errors=(), outcome="held" if verdict.is_held else "unchanged")
    if verdict and verdict.errors and line.action:
        return replace(line, action=None, due=None, errors=verdict.errors)
    return line
