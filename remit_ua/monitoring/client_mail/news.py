"""What each contact of each client has still to be told."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, time

from remit_ua.ledger.accounts import all_tokens, all_users
from remit_ua.ledger.clients import clients_by_code
from remit_ua.ledger.told import Accepted, Recipient, accepted_since, all_told, last_change_before, notes_since
from remit_ua.monitoring.attention import books, files, records
from remit_ua.monitoring.attention.item import Item, Look
from remit_ua.monitoring.attention.listing import gather
from remit_ua.schemas.calendar import DAY, KYIV
from remit_ua.schemas.clients import Client, Contact
from remit_ua.schemas.text import Text

DIGEST = "digest"
"""The key under which a contact's last digest is remembered."""

_NOTE_IS_NEWS = 7 * DAY
_NOTE = Text("An officer has left a note on one of your records.", "До одного з ваших записів додано примітку.")


def _notes(look: Look) -> Iterator[Item]:
    """The officers' recent notes. Their text may quote a deal, so it stays at the desk."""
    for entry, record, participant in notes_since(look.tx, look.now - _NOTE_IS_NEWS):
        yield Item("waiting", f"note {entry}", _NOTE, participant=participant, page=f"/records/{record}")


_SOURCES = (records.deadlines, records.rejections, records.duties, books.unanswered, files.refused, _notes)


@dataclass
class News:
    """One contact's due."""

    client: Client
    contact: Contact
    told: dict[str, int]
    """What is stored of them."""
    still_true: dict[str, int]
    """The same, less what has been settled since: should that open again, it is news again."""
    items: dict[str, Item]
    """What has opened or grown since they were told, by its key."""
    accepted: list[Accepted]
    """What was accepted up to last midnight, and is in no digest of theirs."""

    @property
    def recipient(self) -> Recipient:
        """Whose memory this is."""
        return self.client.code, self.contact.email


def news_for_contacts(look: Look) -> Iterator[News]:
    """Every contact, with nothing in their news if they know it all."""
    by_code = clients_by_code(look.tx)
    reachable = [client for code, client in by_code.items() if code == client.code and client.contacts]
    if not reachable:
        return
    today = look.now.astimezone(KYIV).date()
    midnight = datetime.combine(today, time(), KYIV)
    memory, open_items = all_told(look.tx), _items_by_client(look, by_code)
    first_digest_from = None

    for client in reachable:
        own = open_items[client.code]
        for contact in {each.email: each for each in client.contacts}.values():
            told = memory.get((client.code, contact.email), {})
            if DIGEST not in told and first_digest_from is None:
                first_digest_from = last_change_before(look.tx, datetime.combine(today - DAY, time(), KYIV))
            still_true = {key: min(count, own[key].count) for key, count in told.items() if key in own}
            still_true[DIGEST] = told.get(DIGEST, first_digest_from or 0)
            fresh = {key: item for key, item in own.items() if item.count > still_true.get(key, 0)}
            accepted = accepted_since(look.tx, client.codes, still_true[DIGEST], midnight)
            yield News(client, contact, told, still_true, fresh, accepted)


def _items_by_client(look: Look, by_code: dict[str, Client]) -> defaultdict[str, dict[str, Item]]:
    """The open items of each client, with those of its several codes added up."""
    senders = _codes_of_senders(look)
    found: defaultdict[str, dict[str, Item]] = defaultdict(dict)
    for item in gather(look, _SOURCES):
        codes = [item.participant] if item.participant else senders.get(item.sender or "", [])
        owners = {by_code[code].code for code in codes if code in by_code}
        # What names no participant and came from an agent of several firms may be any of theirs.
        if len(owners) == 1:
            own, key = found[owners.pop()], f"{item.kind} {item.key}"
            own[key] = replace(item, count=item.count + own[key].count) if key in own else item
    return found


def _codes_of_senders(look: Look) -> dict[str, list[str]]:
    """The codes of each user and token, under the name by which a file knows its sender."""
    users = {f"user:{user.name}": user.participants.split() for user in all_users(look.tx)}
    return users | {f"token:{token.id}": token.participants.split() for token in all_tokens(look.tx)}
