"""Sending clients their news. A thing counts as told only once the mail server has taken its message."""

from datetime import UTC, datetime

from remit_ua.ledger import audit
from remit_ua.ledger.told import note_refusal, set_told
from remit_ua.monitoring.attention.item import Look
from remit_ua.monitoring.client_mail import wording
from remit_ua.monitoring.client_mail.news import DIGEST, News, news_for_contacts
from remit_ua.outbox import mail
from remit_ua.workspace.workspace import Workspace


def has_news(workspace: Workspace, now: datetime | None = None) -> bool:
    """Whether `tell_clients` has anything to send or to remember."""
    return bool(_due(workspace, now))


def tell_clients(workspace: Workspace, now: datetime | None = None) -> int:
    """Send what is due, and return how many messages went. After a `MailError` the rest goes with the next call."""
    with workspace.ledger.lock("mail", wait=False) as ours:
        due = _due(workspace, now) if ours else []
        # This comes first, so that a new contact's first digest keeps its start however long the server is down.
        if changed := [news for news in due if news.still_true != news.told]:
            with workspace.ledger.writing() as tx:
                for news in changed:
                    set_told(tx, news.recipient, news.still_true)

        sent, put_off = 0, []
        for news in due:
            try:
                sent += _tell(workspace, news)
            except mail.Refused as refusal:
                put_off.append(refusal)
        if put_off:
            raise put_off[0]
        return sent


def _due(workspace: Workspace, now: datetime | None) -> list[News]:
    if not workspace.settings.mail.host:
        return []
    with workspace.ledger.reading() as tx:
        everyone = news_for_contacts(Look(workspace, tx, now or datetime.now(UTC)))
        return [news for news in everyone if news.items or news.accepted or news.still_true != news.told]


def _tell(workspace: Workspace, news: News) -> int:
    sent = 0
    if news.items:
        counts = {key: item.count for key, item in news.items.items()}
        sent += _send(workspace, news, wording.about_open_items(workspace, news), counts)
    if news.accepted:
        covered = {DIGEST: max(each.last_change for each in news.accepted)}
        sent += _send(workspace, news, wording.digest(workspace, news), covered)
    return sent


def _send(workspace: Workspace, news: News, message: wording.Message, tells: dict[str, int]) -> bool:
    """Send one message and remember it. One that is refused for good is staff's to see to, and is not tried again."""
    contact, taken = news.contact, True
    try:
        mail.send(workspace.settings.mail, workspace.root, contact.email, *message, name=contact.name)
    except mail.Refused as refusal:
        if not refusal.for_good:
            raise
        taken = False
    news.still_true |= tells
    with workspace.ledger.writing() as tx:
        set_told(tx, news.recipient, news.still_true)
        if taken:
            detail = {"address": contact.email, "heading": message.subject}
            audit.note(tx, "remit-ua", "mail", f"client {news.client.code}", detail)
        else:
            note_refusal(tx, news.recipient)
    return taken
