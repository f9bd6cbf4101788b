"""What the regulator holds, as tables in the form of `convert`."""

from collections.abc import Collection, Iterable, Iterator
from datetime import datetime

import pyarrow as pa

from remit_ua.ledger.batches import Stored, fetch
from remit_ua.ledger.current_records import Counted, standing_ids
from remit_ua.ledger.database import Transaction
from remit_ua.ledger.lots import lots_holding
from remit_ua.ledger.valid_records import participants_with_valid_records
from remit_ua.schemas.annexes import ANNEXES, FUNDAMENTALS, layout
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.codes import latin
from remit_ua.validators.engine.context import Context
from remit_ua.workspace.workspace import Workspace


def reported(
    workspace: Workspace,
    annex: int | None = None,
    participants: Collection[str] | None = None,
    as_of: datetime | None = None,
    present_terms: bool = False,
) -> Iterator[tuple[int, pa.Table]]:
    """The delivered records that stand, a stored batch at a time, each with its annex.

    A deal gives its live reports, in order. With `present_terms` it gives only the one that has its present terms,
    and none once it is cancelled.
    """
    context = workspace.context()
    with workspace.ledger.reading() as tx:
        codes = None if participants is None else codes_in_ledger(tx, context, participants)
        for number in [*ANNEXES, FUNDAMENTALS] if annex is None else [annex]:
            columns = ["kind", *(field.key for field in layout(number).columns)]
            for ids in standing_ids(tx, number, Counted("delivered", codes, as_of), every_report=not present_terms):
                for stored in fetch(tx, ids, columns):
                    yield number, _as_converted(tx, stored)


def _as_converted(tx: Transaction, stored: Stored) -> pa.Table:
    lots, places = lots_holding(tx, stored.table["id"].to_numpy())
    due = pa.array([lot.due.astimezone(KYIV).isoformat() for lot in lots]).take(places)
    return stored.table.append_column("verdict", pa.repeat("valid", len(due))).append_column("due", due)


def main_code(context: Context, code: str) -> str:
    """The one code that all of a party's codes lead to, by the register, the table of codes and the list of clients."""
    code = _translated(context, code)
    return _translated(context, context.clients[code].code) if code in context.clients else code


def _translated(context: Context, code: str) -> str:
    seen, code = set(), latin(code)
    while code in context.codes and code not in seen:
        seen.add(code)
        code = latin(context.codes[code])
    return code


def codes_in_ledger(tx: Transaction, context: Context, participants: Iterable[str]) -> set[str]:
    """Every code under which these participants' records may have been sent."""
    wanted = {main_code(context, code) for code in participants}
    return wanted | {code for code in participants_with_valid_records(tx) if main_code(context, code) in wanted}
