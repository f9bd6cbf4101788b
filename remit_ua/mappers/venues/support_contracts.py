"""The contracts of a renewable support auction as Annex 2 records."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from remit_ua.mappers.batch import Batch, Remark
from remit_ua.mappers.cells.numbers import written
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.venues import support_replay
from remit_ua.mappers.venues.products import fitted
from remit_ua.mappers.venues.prozorro_procedure import Contract, Procedure, Stake, stakes
from remit_ua.mappers.venues.remarks import Note, note, rule
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.rule import Rule, clause
from remit_ua.schemas.text import Text

HELD = Rule(
    "support.held",
    "warning",
    (),
    clause("2.1"),
    Text(
        "the setting hold_support_contracts keeps contracts of renewable support auctions from being sent.",
        "за налаштуванням hold_support_contracts договори аукціонів з розподілу квоти підтримки не надсилаються.",
    ),
    holds=True,
    fixed=True,
)
NOT_IN_PROFILE = rule(
    "support.profile",
    "error",
    "",
    "{field} is not in a Prozorro.Sale procedure. Give {name} ({key}) under [constants] in a profile.",
    "{field} відсутнє в процедурі Prozorro.Sale. Вкажіть {name} ({key}) у розділі [constants] профілю.",
)
INCOMPLETE = rule(
    "support.incomplete",
    "error",
    "",
    'neither the contract nor its award has "{path}", which {field} needs. Export the whole procedure.',
    'ні договір, ні його авард не містять "{path}", без чого не заповнити {field}. Вивантажте процедуру повністю.',
)
CURRENCY = rule(
    "support.currency",
    "error",
    "f15",
    'the price is in "{found}", but a support auction is priced in euro cents per kWh.',
    'ціну вказано в "{found}", а в аукціоні з розподілу квоти підтримки її зазначають у євроцентах за кВт·год.',
)
UNDATED = rule(
    "support.undated",
    "warning",
    "f12",
    'the contract has no "dateSigned", so {field} is {value}, the day on which its record last changed.',
    'у договорі немає "dateSigned", тому {field} — {value}, день останньої зміни його запису.',
)


def _unreported(name: str, en: str, uk: str) -> Rule:
    return rule(
        f"support.{name}",
        "warning",
        "",
        'in auction {auction}, award {award} is "{status}" and gives no report: ' + en,
        'в аукціоні {auction} авард {award} має статус "{status}", і звіт за ним не подається: ' + uk,
    )


PENDING = _unreported("pending", "it has no active contract yet.", "чинного договору ще немає.")
DISQUALIFIED = _unreported("disqualified", "the bidder was disqualified.", "учасника дискваліфіковано.")
CANCELLED = _unreported("cancelled", "the bidder did not become a winner.", "учасник не став переможцем.")
NO_AWARDS = rule(
    "support.no-awards",
    "warning",
    "",
    'auction {auction} is "{status}" and has no awards, so there is nothing to report.',
    'аукціон {auction} має статус "{status}" і не має авардів, тому звітувати немає про що.',
)

_EURO_CENTS = ("", "EUR", "EUX", "EUROCENT", "EUROCENTS")
_ENDED = ("cancelled", "terminated", "unsuccessful")
_FROM_PROFILE = ("f41", "f42", "f43")
_FROM_PROCEDURE = {"f11": "id", "f12": "dateSigned", "f15": "value.amount", "f19": "items.quantity"}
# A contract for difference on whatever the plant generates, up to its capacity.
_TERMS = {"f9": "P", "f13": "SW", "f14": "EL", "f21": "V", "f22": "H", "f24": "F", "f31": "C", "f44": "OT"}


class _Record(NamedTuple):
    row: int
    cells: dict[str, str]
    notes: list[Note]


def batch(procedures: list[Procedure], options: ReadOptions) -> Batch:
    """The records of both sides of each contract. A record's row is its contract's place in the file."""
    given = options.profile.constants if options.profile else {}
    constants = {field.key: given.get(field.key) or given.get(field.name, "") for field in layout(2).columns}
    records: list[_Record] = []
    about_file: list[Note] = []
    place = 0
    for procedure in procedures:
        awards, contracts = stakes(procedure)
        about_file += (*_reasons(procedure, awards), *support_replay.replay(procedure, awards))
        for stake in contracts:
            place += 1
            if stake.contract and (stake.contract.status == "active" or _was_signed(stake.contract, stake)):
                records += _sides(place, procedure, stake.contract, stake, constants, options.hold_support_contracts)
    remarks = [Remark(found.rule, None, found.values) for found in about_file]
    for index, record in enumerate(records):
        remarks += [Remark(found.rule, index, found.values, found.fields) for found in record.notes]
    cells = pa.Table.from_pylist([record.cells for record in records])
    rows = np.array([record.row for record in records], np.int64)
    return Batch(2, cells, rows, remarks, exact=frozenset(("f15", "f19")))


def _was_signed(contract: Contract, stake: Stake) -> bool:
    signed = contract.date_signed or contract.has("contractSigned") or contract.status == "terminated"
    return contract.status in _ENDED and bool(signed or stake.award.status == "active")


def _reasons(procedure: Procedure, awards: list[Stake]) -> Iterator[Note]:
    if not awards and not procedure.contracts:
        yield note(NO_AWARDS, auction=procedure.auction_id, status=procedure.status)
    for stake in awards:
        if not (stake.contract and (stake.contract.status == "active" or _was_signed(stake.contract, stake))):
            reason = {"unsuccessful": DISQUALIFIED, "cancelled": CANCELLED}.get(stake.award.status, PENDING)
            yield note(reason, auction=procedure.auction_id, award=stake.name, status=stake.award.status)


def _sides(
    row: int, procedure: Procedure, contract: Contract, stake: Stake, constants: Mapping[str, str], hold: bool
) -> Iterator[_Record]:
    active = contract.status == "active"
    changed = contract.date_modified or procedure.date_modified
    day = (
        (contract.date_signed or changed)
        if active
        else max(filter(None, (contract.date_signed, changed)), default=None)
    )
    # The platform's own id, since a contract's number may be corrected from one snapshot to the next.
    name = contract.id or contract.award_id or contract.contract_number
    price, capacity = stake.value.amount, stake.capacity
    cells = {key: constants[key] or default for key, default in _TERMS.items()} | {
        "kind": "contract",
        "f11": fitted(f"{procedure.auction_id}-{name}", 100) if name else "",
        "f12": str(day.date()) if day else "",
        "f15": "" if price is None else written(price.scaleb(1)),  # A cent per kWh is ten euros per MWh.
        "f17": "EUR",
        "f19": written(capacity.scaleb(-3)) if capacity else "",
        "f20b": "MW",
        "f23": f"{constants['f42']}/{constants['f43']}" if constants["f42"] and constants["f43"] else "",
        **{key: constants[key] for key in _FROM_PROFILE},
        "f45": "N" if active else "C",
        "restates": str(max(filter(None, (day, changed))).date()) if day else "1900-01-01",
    }
    notes = [note(INCOMPLETE, key, path=path) for key, path in _FROM_PROCEDURE.items() if not cells[key]]
    if active and day and not contract.date_signed:
        notes.append(note(UNDATED))
    if "".join(filter(str.isalpha, stake.value.currency.upper())) not in _EURO_CENTS:
        cells["f15"] = ""
        notes.append(note(CURRENCY, found=stake.value.currency))
    lacking = [key for key in _FROM_PROFILE if not cells[key]]
    span = () if cells["f23"] else ("f23",)
    if hold:
        notes.append(note(HELD, *lacking, *span))
    else:
        notes += [_asked(key, key, *(() if key == "f41" else span)) for key in lacking]
    buyer = procedure.selling_entity.code or constants["f3"]
    for side, winner_key, buyer_key in (("S", "f1", "f3"), ("B", "f3", "f1")):
        own = [] if stake.winner else [note(INCOMPLETE, winner_key, path="buyers.identifier.id")]
        own += [] if buyer else [_asked("f3", buyer_key)]
        yield _Record(row, cells | {"f10": side, winner_key: stake.winner, buyer_key: buyer}, notes + own)


def _asked(key: str, *fields: str) -> Note:
    return note(NOT_IN_PROFILE, *fields, name=layout(2).by_key[key].name, key=key)
