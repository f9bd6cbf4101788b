"""The audit trail for staff: searched by person, deal, firm and date."""

import csv
import io
import json
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, BinaryIO, NamedTuple

from remit_ua.exports.columns import defused_text
from remit_ua.ledger.accounts import all_tokens, all_users
from remit_ua.ledger.audit import AuditEntry
from remit_ua.ledger.visible import trail
from remit_ua.ledger.visible.records import lots_of
from remit_ua.review import records
from remit_ua.review.filters import Days, Page, keyed_page
from remit_ua.review.ledger_view import LedgerView
from remit_ua.review.names import Names, matches
from remit_ua.review.trail_wording import sentence
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.codes import latin
from remit_ua.schemas.text import Lang, Text

_AT_ONCE = 5000


@dataclass(frozen=True)
class Search:
    """What was typed into the filters. A blank does not narrow the trail."""

    person: str = ""
    deal: str = ""
    participant: str = ""
    subject: str = ""
    days: Days = field(default_factory=lambda: Days.model_validate({}))


class Entry(NamedTuple):
    """An entry of the trail, with its sentence."""

    stored: AuditEntry
    detail: dict[str, Any]
    words: Text

    @property
    def at(self) -> datetime:
        """When it was made."""
        return self.stored.at


def people(view: LedgerView) -> list[str]:
    """Everybody who has an entry."""
    view.viewer.require("auditor")
    return trail.all_actors(view.tx)


def page_of(view: LedgerView, search: Search, after: int, limit: int) -> Page[Entry]:
    """The entries that are sought, newest first."""
    found = trail.entries(view.tx, _sought(view, search), after, limit + 1)
    return keyed_page([_read(entry) for entry in found], [entry.id for entry in found], limit)


def write_csv(view: LedgerView, search: Search, target: BinaryIO, lang: Lang) -> None:
    """All of them: each with its time in Kyiv, its sentence, and what is stored of it."""
    sought, before = _sought(view, search), 0
    text = io.TextIOWrapper(target, "utf-8-sig", newline="")
    writer = csv.writer(text)
    writer.writerow(["id", "at", "sentence", "actor", "action", "subject", "detail", "hash"])
    while found := trail.entries(view.tx, sought, before, _AT_ONCE):
        for entry in found:
            words = (_read(entry).words.say(lang), entry.actor, entry.action, entry.subject, entry.detail)
            writer.writerow([entry.id, entry.at.astimezone(KYIV).isoformat(), *map(defused_text, words), entry.hash])
        before = found[-1].id
    text.detach()


def _read(entry: AuditEntry) -> Entry:
    detail = json.loads(entry.detail)
    return Entry(entry, detail, sentence(entry.actor, entry.action, entry.subject, detail))


def _sought(view: LedgerView, search: Search) -> trail.Sought:
    view.viewer.require("auditor")
    concerns = []
    if search.deal.strip():
        concerns.append(_of_deal(view, search.deal))
    if search.participant.strip():
        concerns.append(_of_firm(view, latin(search.participant.strip())))
    actors = _actors(view, search.person.strip()) if search.person.strip() else None
    return trail.Sought(actors, search.days.period(), search.subject.strip() or None, concerns)


def _actors(view: LedgerView, typed: str) -> list[str]:
    """The people of exactly this name, or else those who have it as a part of theirs."""
    everyone = people(view)
    exact = [actor for actor in everyone if typed.lower() in (actor.lower(), actor.partition(":")[2].lower())]
    return exact or [actor for actor in everyone if matches(typed, actor)]


def _of_deal(view: LedgerView, ident: str) -> trail.Concern:
    ids = records.of_deal(view, ident) or records.of_deal(view, latin(ident))
    lots = {lot.first_id for lot in lots_of(view.tx, view.scope, ids).values()}
    return trail.Concern(lots=lots, records=ids)


def _of_firm(view: LedgerView, code: str) -> trail.Concern:
    """A firm's records, with its own record as a client, its people and its tokens."""
    client = Names(view.workspace).clients.get(code)
    codes = set(client.codes if client else [code])
    subjects = [f"{kind} {each}" for kind in ("client", "participant") for each in codes]
    subjects += [f"user {user.name}" for user in all_users(view.tx) if codes & set(user.participants.split())]
    subjects += [f"token {token.id}" for token in all_tokens(view.tx) if codes & set(token.participants.split())]
    return trail.Concern(participants=codes, subjects=subjects)
