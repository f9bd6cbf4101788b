"""A venue's trading log: a row for each order, amendment, withdrawal, trade and close."""

from collections.abc import Iterable, Iterator, Sequence

from remit_ua.mappers.batch import Batch, Chunk
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.tables.headers import fold
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.errors import InputError


def recognises(headers: Sequence[str]) -> bool:
    """Whether these are a trading log's headers."""
    return set(map(fold, ("auction", "event", "order_id"))) <= set(map(fold, headers))


def read(chunks: Iterable[Chunk], options: ReadOptions) -> Iterator[Batch]:
    """The log's orders and trades as Annex 1 records or, where Annex 5 is asked for, its products."""
    from remit_ua.mappers.venues import batches, columns, events

    annex = options.annex or (options.profile and options.profile.annex) or 1
    if annex not in (1, 5):
        raise InputError(
            f"A trading log gives Annex 1 or Annex 5, not Annex {annex}.",
            f"З журналу торгів можна отримати Додаток 1 або Додаток 5, а не Додаток {annex}.",
        )
    if table := columns.read_table(chunks):
        log = events.Log(table, options.profile.zone if options.profile else KYIV.key)
        yield from batches.products(log) if annex == 5 else batches.reports(log)
