"""What a book's file says and what would be sent of it, for a person to confirm. Nothing is stored."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from remit_ua.ledger.books import Cells
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline.book_comparison import Comparison, Outcome
from remit_ua.pipeline.book_deals import KEYS, Difference, as_written, checked_alone
from remit_ua.pipeline.read_and_validate import batches_of, errors_by_record
from remit_ua.schemas.annexes import layout
from remit_ua.validators.engine.findings import Finding
from remit_ua.workspace.workspace import Workspace


@dataclass(frozen=True)
class Line:
    """One row of the book."""

    sheet: str
    row: int
    deal: str
    annex: int
    outcome: Outcome
    action: str | None
    """The action type under which it would be sent; none if it would not."""
    fields: Cells
    """As they would be written, by the annex's names for them, such as `total_quantity`."""
    due: datetime | None
    errors: Sequence[Finding]
    """The faults that it has on its own. With any, it is rejected and not sent."""
    differences: Sequence[Difference]
    """How a row that has just changed differs from its report."""


@dataclass(frozen=True)
class Preview:
    """A book's file, row by row."""

    lines: Sequence[Line]
    gone: Sequence[str]
    """The deals that have left the book, and would be asked about."""


def preview(workspace: Workspace, path: Path, options: ReadOptions, participants: frozenset[str] | None) -> Preview:
    """What handing in a file under a book's profile would do. A file that cannot be used raises `InputError`."""
    context = workspace.context(participants)
    batches = list(batches_of(path, options))
    with workspace.ledger.reading() as tx:
        comparison = Comparison(tx, batches, options.profile.name if options.profile else "", context, anew=False)
    places = {place: (entry, event) for entry in comparison.entries for event, place in enumerate(entry.places)}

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
                yield line

    return Preview(list(lines()), [row.ident for row in comparison.gone])
