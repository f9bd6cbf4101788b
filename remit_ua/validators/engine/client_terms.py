"""What a client's record says about its rows: the defaults that fill them, and the mandate that they must be within."""

from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.clients import DEFAULT_FIELDS, Client
from remit_ua.schemas.rule import Rule, clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.records import Records

OUTSIDE_TERM = Rule(
    "mandate.term",
    "error",
    (),
    clause("5.3"),
    Text(
        "the mandate to report for {client} runs {term}, which does not take in today. The record was not sent, and "
        "its deadline is running: have the mandate extended and hand it in again, or report it another way.",
        "доручення звітувати за {client} діє {term} і не охоплює сьогоднішнього дня. Запис не подано, а його строк "
        "спливає: продовжте договір і передайте запис знову або подайте його іншим шляхом.",
    ),
)
OUTSIDE_ANNEXES = Rule(
    "mandate.annex",
    "error",
    (),
    clause("5.3"),
    Text(
        "the mandate to report for {client} does not cover this annex. The record was not sent, and its deadline is "
        "running: have the annex added and hand it in again, or report it another way.",
        "доручення звітувати за {client} не охоплює цього додатка. Запис не подано, а його строк спливає: додайте "
        "додаток до договору й передайте запис знову або подайте його іншим шляхом.",
    ),
)


def _clients_in(r: Records, participant: Column) -> dict[str, Client]:
    """The clients that a batch names. A sender learns nothing of a firm that it may not report for."""
    known, own = r.context.clients, r.context.participants
    named = filter(None, participant.distinct)
    return {code: known[code] for code in named if code in known and (own is None or code in own)}


def _on_venue(r: Records) -> Mask:
    return r.peek("kind").is_("order", "trade") if r.layout.annex == 1 else r.nowhere()


def fill_defaults(r: Records) -> None:
    """Fill blank cells from each client's defaults. What is done on a venue is the venue's to state."""
    annex = r.layout.annex
    fields = {name: keys[annex] for name, keys in DEFAULT_FIELDS.items() if annex in keys}
    if not fields or not r.context.clients:
        return
    participant = r.participant()
    clients = _clients_in(r, participant)
    for name, key in fields.items():
        values = {code: client.defaults[name] for code, client in clients.items() if name in client.defaults}
        if values:
            blank = r.peek(key).blank
            r.fill(key, participant.map(values.get), ~_on_venue(r))
            # A firm's new trader makes no old deal a different one.
            r.unsettled[key] = (blank & r.peek(key).filled, "default")


def keep_to_mandates(r: Records) -> None:
    """Reject the rows of clients that have not asked us to report them. A code with no client record is let be."""
    if not r.context.clients:
        return
    participant, today = r.participant(), r.context.now.astimezone(KYIV).date()
    clients = _clients_in(r, participant)
    # A venue reports its members' orders and trades as its own duty (clause 2.5), whatever they have asked of us.
    venues_feed = _on_venue(r) if r.context.participants is None else r.nowhere()

    lapsed = {code: client for code, client in clients.items() if not client.mandate.runs_on(today)}
    uncovered = [code for code in clients.keys() - lapsed if r.layout.annex not in clients[code].mandate.annexes]
    if lapsed:
        terms = {code: f"{each.mandate.since or '…'} – {each.mandate.until or '…'}" for code, each in lapsed.items()}
        quoted = {"client": participant, "term": participant.map(terms.get)}
        r.report(OUTSIDE_TERM, participant.is_(*lapsed) & ~venues_feed, quoted)
    if uncovered:
        r.report(OUTSIDE_ANNEXES, participant.is_(*uncovered) & ~venues_feed, {"client": participant})
