"""A new deal that looks like one that stands. Only a participant's own deals are compared, so none learns another's."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from remit_ua.schemas.annexes import layout
from remit_ua.schemas.rule import ACCURACY, Rule
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.records import Records
from remit_ua.validators.lifecycle import likeness
from remit_ua.validators.lifecycle.ambiguous_rows import TWIN
from remit_ua.validators.lifecycle.current_state import what_stands
from remit_ua.validators.lifecycle.decision import Decision
from remit_ua.validators.lifecycle.events import CANCEL, NEW, Events, History, among, standing
from remit_ua.validators.lifecycle.identity import Identity, as_said, idents, locators
from remit_ua.validators.lifecycle.recognition import party_of
from remit_ua.validators.lifecycle.rows import rows_of


def _warning(name: str, en: str, uk: str) -> Rule:
    advice = Text(" If both are one deal, withdraw the wrong report.", " Якщо це одна угода, відкличте хибний звіт.")
    return Rule(f"look-alike.{name}", "warning", (), ACCURACY, Text(en + advice.en, uk + advice.uk), fixed=True)


SPELLING = _warning(
    "spelling",
    'the deal "{other}" stands too, and its id reads the same but for case, spaces or look-alike letters.',
    'подано також угоду "{other}", ідентифікатор якої відрізняється лише регістром, пробілами або схожими літерами.',
)
OTHER_SIDE = _warning(
    "side",
    'the deal "{other}" stands too, with the same counterparty and the other side.',
    'подано також угоду "{other}" з тим самим контрагентом і протилежним напрямом.',
)
OTHER_COUNTERPARTY = _warning(
    "counterparty",
    'the deal "{other}" stands too, with another counterparty: {party}.',
    'подано також угоду "{other}" з іншим контрагентом: {party}.',
)
OTHER_ANNEX = _warning(
    "annex",
    'the deal "{other}" stands too, under the other of Annexes 1 and 2.',
    'подано також угоду "{other}" за іншим із Додатків 1 і 2.',
)
OTHER_TERMS = _warning(
    "generated-id",
    'the deal "{other}" stands too, with the same parties, day and delivery. '
    "An id is made from a deal's terms, so a corrected price or quantity gives a new one.",
    'подано також угоду "{other}" з тими самими сторонами, датою й постачанням. '
    "Ідентифікатор утворюється з умов угоди, тож виправлена ціна чи кількість дає новий.",
)
_MOST_COMPARED = 50
"""Of many deals under one id, such as an auction's, only the latest are looked at."""


class _Deal(NamedTuple):
    """What is compared of a deal's first report."""

    key: int
    participant: str
    ident: str
    reads_as: str
    kind: str
    counterparty: str | None
    side: str
    off_venue: bool
    terms: int
    """All that it says, but for its id, side and parties."""
    delivery: int
    """0 unless its id was generated."""

    @property
    def parties_and_delivery(self) -> tuple[object, ...]:
        return self.participant, self.counterparty, self.side, self.delivery


def _deals(r: Records, keys: list[int], codes: Mapping[str, str]) -> Iterator[_Deal]:
    fields, ident = likeness.DEALS[r.layout.annex], idents(r)
    plain = likeness.folded(r, ident)
    participant, counterparty = (party_of(each, codes) for each in (r.participant(), r.peek(fields.counterparty)))
    texts = (participant, ident, plain.where(plain.filled, ident), r.peek("kind"), counterparty, r.peek(fields.side))
    code_types = [field.key for field in r.layout.columns if field.name.endswith("_code_type")]
    terms = as_said(r, [fields.id, fields.side, *likeness.party_fields(r), *code_types])
    delivery = np.where(likeness.has_generated_id(r), likeness.delivery_digest(r), 0)
    numbers = (likeness.off_venue(r), terms, delivery)
    return map(_Deal, keys, *(column.text.to_pylist() for column in texts), *(each.tolist() for each in numbers))


def _going_on(annex: int, events: Events) -> Events:
    """The first reports of the deals that are neither withdrawn nor cancelled."""
    live = events.compress(among(events["id"], what_stands(layout(annex), events)))
    return live.compress((live["action"] == NEW) & ~among(live["key"], live["key"][live["action"] == CANCEL]))


def find(r: Records, identity: Identity, going: Events, near: Events, history: History, anew: bool) -> Decision:
    """The look-alikes among a batch's new deals. `going` is what `Deals.going` gives."""
    found, annex = Decision.blank(r), r.layout.annex
    if annex not in likeness.DEALS or not (going["action"] == NEW).any():
        return found
    plain, off_venue = likeness.folded(r, identity.ident), likeness.off_venue(r)
    # On a venue only another spelling makes a look-alike, so most of its deals need not be looked at.
    suspects = off_venue | plain.filled
    places = np.concatenate([identity.locator[suspects], locators(plain)[plain.filled]])
    before = standing(near)
    before = before.compress(among(before["locator"], places) | ~among(before["locator"], identity.locator))
    if not (suspects.any() or len(before)):
        return found

    # The file's own withdrawals and cancellations count, so a deal may be withdrawn and put right in one file.
    its_own = among(going["locator"], np.concatenate([places, before["locator"]]))
    firsts = _going_on(annex, np.concatenate([before, going.compress(its_own)]))
    earlier = _stored_deals(r, annex, firsts.compress(firsts["id"] > 0), history)
    earlier += _in_other_annex(r, identity, plain, off_venue, history)
    spelt_otherwise = locators(Column.of([deal.reads_as for deal in earlier if deal.reads_as != deal.ident]))
    on_venue = going.compress((going["action"] == NEW) & among(going["locator"], spelt_otherwise))
    rows = np.union1d(-1 - firsts["id"][firsts["id"] < 0], -1 - on_venue["id"])

    in_file = set(identity.key[off_venue].tolist())
    by_id, by_delivery = defaultdict(list), defaultdict(list)
    for deal in earlier:
        by_id[deal.participant, deal.reads_as].append(deal)
        if deal.delivery and deal.key not in in_file:
            by_delivery[deal.parties_and_delivery].append(deal)

    new = _deals(rows_of(r, rows), identity.key[rows].tolist(), r.context.codes)
    for row, deal in zip(rows.tolist(), new, strict=True):
        same_id = by_id[deal.participant, deal.reads_as]
        alike = [(rule, other) for other in same_id[-_MOST_COMPARED:] if (rule := _how_alike(deal, other, anew))]
        alike += [(OTHER_TERMS, other) for other in by_delivery[deal.parties_and_delivery][-1:]]
        same_id.append(deal)
        if alike:
            rule, other = max(alike, key=lambda pair: pair[0] is TWIN)
            found.note(rule, [row], other=other.ident, party=other.counterparty or "")
    return found


def _how_alike(deal: _Deal, other: _Deal, anew: bool) -> Rule | None:
    """The rule that two deals of one participant break, whose ids read the same."""
    kinds = {deal.kind, other.kind}
    if "contract" in kinds and len(kinds) > 1:
        # An execution may well be numbered as its contract is.
        return OTHER_ANNEX if "bilateral" in kinds else None
    if not (deal.off_venue and other.off_venue):
        return SPELLING if deal.ident != other.ident and deal.kind == other.kind else None
    if deal.counterparty != other.counterparty:
        return OTHER_COUNTERPARTY
    # A file that was read in the wrong code page has more than its id misspelt.
    was_misread = other.ident != deal.ident == likeness.recoded(other.ident)
    if (deal.terms == other.terms or was_misread) and not anew:
        return TWIN
    return SPELLING if deal.ident != other.ident else OTHER_SIDE if deal.side != other.side else None


def _stored_deals(r: Records, annex: int, firsts: Events, history: History) -> list[_Deal]:
    if not len(firsts):
        return []
    return list(_deals(history.records(annex, firsts["id"]), firsts["key"].tolist(), r.context.codes))


def _in_other_annex(r: Records, identity: Identity, plain: Column, off_venue: Mask, history: History) -> list[_Deal]:
    if not off_venue.any():
        return []
    (annex,) = likeness.DEALS.keys() - {r.layout.annex}
    places = np.concatenate([identity.locator[off_venue], locators(plain)[plain.filled & off_venue]])
    return _stored_deals(r, annex, _going_on(annex, history.near(annex, places)), history)
