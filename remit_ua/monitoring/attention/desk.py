"""What waits for staff at the desk: proposals, and contacts that mail does not reach."""

import json
from collections.abc import Iterator

from remit_ua.ledger.proposals import open_proposals
from remit_ua.ledger.told import refusals
from remit_ua.monitoring.attention.item import Item, Look
from remit_ua.schemas.text import Text

_WAITING = Text(
    "Proposals that wait for a second officer: {count}.", "Пропозицій, що чекають на другого фахівця: {count}."
)
_NOT_TOLD = Text(
    "The mail server refused a message to a client. Check the address, and tell the client another way.",
    "Поштовий сервер відхилив лист до клієнта. Перевірте адресу та повідомте клієнта іншим способом.",
)


def approvals(look: Look) -> Iterator[Item]:
    """Decisions that are not made until a second officer approves them."""
    for proposal in open_proposals(look.tx):
        yield Item("waiting", f"proposal {proposal.id}", _WAITING, page="/proposals", command="approve")


def refused_mail(look: Look) -> Iterator[Item]:
    """Each address with the last message that was refused for it."""
    details = {entry.id: json.loads(entry.detail) for entry in refusals(look.tx)}
    latest = {(detail["client"], detail["address"]): number for number, detail in details.items()}
    for (client, address), number in latest.items():
        named = Text(address, address)
        yield Item("waiting", f"mail {number}", _NOT_TOLD, detail=named, page=f"/clients/{client}", dismissible=True)
