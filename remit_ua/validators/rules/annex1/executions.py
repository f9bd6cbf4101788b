"""An execution against the contract that field 32 links it to."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from remit_ua.schemas.rule import Rule, annex_field, clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column, each_distinct, groups, holds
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

UNKNOWN_CONTRACT = "a1.execution.unknown-contract"
HELD = "a1.execution.held"

_FIELDS = {1: ("f31", "f1", "f4", "f11", "f49", "f50"), 2: ("f11", "f1", "f3", "f10", "f42", "f43")}
_JUDGED: WeakKeyDictionary[Records, tuple[Earlier, Column, Column]] = WeakKeyDictionary()


def _each_link(links: Column) -> Column:
    return Column.of(list(dict.fromkeys(link for cell in links.distinct for link in parts(cell))))


def _contracts(r: Records, earlier: Earlier, links: Column) -> Contracts:
    wanted = _each_link(links)
    found: Contracts = defaultdict(list)
    # A non-standard contract with a fixed price or one index is itself reported in Annex 1.
    for records in (earlier.find(2, wanted), earlier.find(1, wanted), r):
        keys = _FIELDS[records.layout.annex]
        rows = records.peek(keys[0]).is_(*filter(None, wanted.distinct)) & ~records.rejected()
        rows &= ~records.peek("kind").is_("trade", "execution")
        for ident, *terms in zip(*(records.peek(key).take(rows).text.to_pylist() for key in keys), strict=True):
            found[ident].append(_Contract(*terms))
    return found


def _judge(contracts: Contracts, own_only: bool, gas: str | None, links: str | None, *terms: str) -> Fault:
    if links is None:
        return None, None
    own = _Contract(*terms)
    known = [contract for link in parts(links) for contract in contracts.get(link, ())]
    # Two other firms may well give their contract the same number.
    known = [c for c in known if own.participant in (c.participant, None if own_only else c.counterparty)]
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
        # Where the settings let a finding reject an execution, no other participant's contract may decide it.
        own_only = any(key.startswith("a1.execution.") and to == "error" for key, to in r.context.severities.items())
        contracts = _contracts(r, earlier, columns[1].take(rows))
        faults, index = each_distinct(partial(_judge, contracts, own_only), *columns)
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
    "Перевірте ідентифікатор або передайте договір.",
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


def _deals(records: Records, rows: Mask) -> set[tuple[str, str, str]]:
    """The id, participant and counterparty of each of these records."""
    keys = _FIELDS[records.layout.annex][:3]
    return set(zip(*(records.peek(key).take(rows).text.to_pylist() for key in keys), strict=True))


def _contracts_among(records: Records, rows: Mask | bool = True) -> set[tuple[str, str, str]]:
    return _deals(records, records.peek("kind").is_("contract", "bilateral") & ~records.rejected() & rows)


def has_held_contract(r: Records, earlier: Earlier) -> Mask:
    """The executions that link to a contract of their own parties which is held, and to none that is reported."""
    links = r.peek("f32").where(r.peek("kind").is_("execution") & ~r.rejected())
    if not links.filled.any():
        return r.nowhere()
    wanted = _each_link(links.take(links.filled))
    held = _contracts_among(earlier.find_held(2, wanted)) | _contracts_among(earlier.find_held(1, wanted))
    if not held and not r.held().any():
        return r.nowhere()
    reported = (_contracts_among(earlier.find(2, wanted)) | _contracts_among(earlier.find(1, wanted))) - held
    held |= _contracts_among(r, r.held())
    reported |= _contracts_among(r, ~r.held())

    def only_held(cell: str | None, participant: str, counterparty: str) -> bool:
        contracts = {(link, participant, counterparty) for link in parts(cell)}
        return bool(contracts & held) and not contracts & reported

    return holds(only_held, links, r.peek("f1"), r.peek("f4"))


@comparison(
    1,
    "execution.held",
    ("f32", "on_request"),
    clause("2.3"),
    Text(
        'contract "{f32}" is held until NEURC asks for it, so its execution is held with it.',
        'договір "{f32}" зберігається до запиту НКРЕКП, тому його виконання утримано разом із ним.',
    ),
    holds=True,
    fixed=True,
)
def held_with_contract(r: Records, earlier: Earlier) -> Mask:
    linked = has_held_contract(r, earlier)
    if not linked.any():
        return linked
    # An execution that was reported must go on being reported, or the regulator would keep its old figures.
    idents = r.peek("f31").take(linked)
    standing, held = earlier.find(1, idents), earlier.find_held(1, idents)
    reported = _deals(standing, standing.peek("kind").is_("execution")) - _deals(held, ~held.nowhere())
    deal = [r.peek(key) for key in _FIELDS[1][:3]]
    linked &= ~holds(lambda *names: names in reported, *deal)
    # Its later events need not repeat the link.
    numbers, _ = groups(*deal, r.peek("f11"), r.peek("kind"))
    return np.isin(numbers, numbers[linked]) & ~r.rejected()


SENT_BEFORE_HELD = Rule(
    "a1.execution.sent-before-held",
    "warning",
    ("f32",),
    clause("2.3"),
    Text(
        'this execution was reported before its contract "{f32}" came, and that contract is held. '
        "NEURC has a link to a contract that it has not got: report the contract, or withdraw the execution.",
        'це виконання подано раніше, ніж надійшов його договір "{f32}", а той утримано. '
        "НКРЕКП має посилання на договір, якого не отримала: передайте договір або відкличте виконання.",
    ),
)
