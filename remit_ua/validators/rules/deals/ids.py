"""ACER's algorithm for a UTI or contract id, by which both sides of a deal arrive at the same one."""

from base64 import b64encode
from collections import defaultdict
from collections.abc import Callable, Sequence
from hashlib import sha256

import numpy as np

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.records import Records

_LETTERS = str.maketrans("+/=", "ABC")
_LAST_NUMBER = 999

Deal = dict[str, str]


def acer_id(terms: str, number: int = 1) -> str:
    """The id for a deal's joined terms. The number tells apart deals with the same terms."""
    return b64encode(sha256(terms.encode()).digest()).decode().translate(_LETTERS)[:42] + f"{number:03}"


def buyer_and_seller(participant: str, counterparty: str, side: str) -> str:
    """The two codes, in the order in which both sides put them."""
    if side == "C":
        return "".join(sorted((participant, counterparty)))
    return participant + counterparty if side == "B" else counterparty + participant


def generate(
    r: Records,
    key: str,
    where: Mask,
    terms: Callable[[Deal], str],
    fields: Sequence[str],
    tiebreak: Sequence[str],
) -> None:
    """Fill in blank ids from `terms` of these fields.

    A participant's deals with the same terms are numbered in the order of their `tiebreak` fields, not of their rows,
    so that the other side's file gives the same numbers.
    """
    rows = np.flatnonzero(where & r.peek(key).blank)
    keys = list(dict.fromkeys((*fields, *tiebreak)))
    cells = [r[name].take(rows).text.fill_null("").to_pylist() for name in keys]
    spoilt = np.any([r.nowhere(), *(r.unread[name] for name in keys if name in r.unread)], axis=0)
    alike: defaultdict[tuple[str, str], defaultdict[tuple[str, ...], list[int]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for row, *values in zip(rows.tolist(), *cells, strict=True):
        if not spoilt[row]:
            deal = dict(zip(keys, values, strict=True))
            alike[deal["f1"], terms(deal)][tuple(deal[name] for name in tiebreak)].append(row)
    ids: list[str | None] = [None] * len(r)
    for (_, joined), deals in alike.items():
        for number, deal_key in enumerate(sorted(deals)[:_LAST_NUMBER], 1):
            for row in deals[deal_key]:
                ids[row] = acer_id(joined, number)
    r.fill(key, Column.of(ids))
