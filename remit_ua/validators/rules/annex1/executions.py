"""An execution against the contract that field 32 links it to."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import Column, each_distinct
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, Earlier, comparison
from remit_ua.validators.rules.deals.conditions import parts


class _Contract(NamedTuple):
    participant: str
    counterparty: str
    side: str
    start: str
    end: str


Contracts = dict[str, list[_Contract]]
Fault = tuple[str | None, str | None]
"""The name of the rule that an execution breaks, and what its contract says."""

_FIELDS = {1: ("f31", "f1", "f4", "f11", "f49", "f50"), 2: ("f11", "f1", "f3", "f10", "f42", "f43")}
_JUDGED: WeakKeyDictionary[Records, tuple[Earlier, Column, Column]] = WeakKeyDictionary()


def _contracts(r: Records, earlier: Earlier, links: Column) -> Contracts:
    wanted = Column.of(list(dict.fromkeys(link for cell in links.distinct for link in parts(cell))))
    found: Contracts = defaultdict(list)
    # A non-standard contract with a fixed price or one index is itself reported in Annex 1.
    for records in (earlier.find(2, wanted), earlier.find(1, wanted), r):
        keys = _FIELDS[records.layout.annex]
        rows = records.peek(keys[0]).is_(*filter(None, wanted.distinct)) & ~records.rejected()
        rows &= ~records.peek("kind").is_("trade", "execution")
        for ident, *terms in zip(*(records.peek(key).take(rows).text.to_pylist() for key in keys), strict=True):
            found[ident].append(_Contract(*terms))
    return found


def _judge(contracts: Contracts, gas: str | None, links: str | None, *terms: str) -> Fault:
    if links is None:
        return None, None
    own = _Contract(*terms)
    known = [contract for link in parts(links) for contract in contracts.get(link, ())]
    if not known:
        return "unknown-contract", None
    ours = [c for c in known if {c.participant, c.counterparty} == {own.participant, own.counterparty}]
    if not ours:
        return "parties", f"{known[0].participant}, {known[0].counterparty}"
    if all("C" not in (c.side, own.side) and (c.side == own.side) != (c.participant == own.participant) for c in ours):
        return "direction", None
    # The execution of a gas contract may end on the morning after the contract's last gas day.
    end = str(np.datetime64(own.end) - int(gas == "NG"))
    if not any(c.start <= own.start and end <= c.end for c in ours):
        return "dates", f"{ours[0].start}/{ours[0].end}"
    return None, None


def _broken(name: str, r: Records, earlier: Earlier) -> Broken:
    rows = r.kind("execution") & r.peek("f32").filled
    # With no workspace there is no ledger to know the contract.
    if not rows.any() or (name == "unknown-contract" and r.context.reporter is None):
        return r.nowhere()
    if r not in _JUDGED or _JUDGED[r][0] is not earlier:
        rows &= ~r.rejected() & r.peek("f58").is_("N", "M")
        columns = [r.peek(key).where(rows) for key in ("f24", "f32", *_FIELDS[1][1:])]
        faults, index = each_distinct(partial(_judge, _contracts(r, earlier, columns[1].take(rows))), *columns)
        names, details = (Column.of(list(texts)).take(index) for texts in zip(*faults, strict=True))
        _JUDGED[r] = earlier, names, details
    _, names, details = _JUDGED[r]
    return names.is_(name), {"contract": details}


def _declare(name: str, fields: tuple[str, ...], en: str, uk: str) -> None:
    comparison(1, f"execution.{name}", fields, annex_field(1, 32), Text(en, uk))(partial(_broken, name))


_declare(
    "unknown-contract",
    ("f32",),
    '{F32} is "{f32}", but no standing contract with this id has been reported here. Check the id, or report it.',
    '{F32} має значення "{f32}", але чинного договору з таким ідентифікатором тут не подано. '
    "Перевірте ідентифікатор або подайте договір.",
)
_declare(
    "parties",
    ("f32", "f1", "f4"),
    'the execution is between {f1} and {f4}, but the parties to contract "{f32}" are {contract}.',
    'сторони виконання — {f1} і {f4}, а сторони договору "{f32}" — {contract}.',
)
_declare(
    "direction",
    ("f11", "f32"),
    '{F11} is "{f11}", but in contract "{f32}" the buyer and the seller are the other way round.',
    '{F11} має значення "{f11}", але в договорі "{f32}" покупця і продавця зазначено навпаки.',
)
_declare(
    "dates",
    ("f49", "f50", "f32"),
    'delivery from {f49} to {f50} lies outside that of contract "{f32}", {contract}.',
    'постачання від {f49} до {f50} виходить за межі періоду договору "{f32}": {contract}.',
)
