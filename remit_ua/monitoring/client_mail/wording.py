"""The messages. They use an item's `words`, which hold no trade data, and never its `detail`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from remit_ua.monitoring.attention.item import KINDS
from remit_ua.monitoring.attention.listing import as_lines
from remit_ua.monitoring.client_mail.news import News
from remit_ua.schemas.annexes import annex_name
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

_MOST_LINES = 30

_REHEARSAL = Text("[Rehearsal] ", "[Тестовий режим] ")
_OPEN = Text(
    "These need your attention. The links lead to the details.",
    "Це потребує вашої уваги. Подробиці — за посиланнями.",
)
_MORE = Text("And there is more, on the desk's first page.", "Решту показано на головній сторінці кабінету.")
_DIGEST = Text("Records accepted", "Прийнято записів")
_ACCEPTED = Text(
    "The receiver accepted these records between your last digest and last midnight.",
    "Ці записи отримувач прийняв від часу попереднього підсумку до минулої півночі.",
)
_FOOT = Text(
    "Times are Kyiv's. You get this message as a contact of {name}.",
    "Час київський. Ви отримали цей лист як контактна особа компанії {name}.",
)


class Message(NamedTuple):
    """One e-mail."""

    subject: str
    body: str


def about_open_items(workspace: Workspace, news: News) -> Message:
    """Of refused files, rejections and deadlines."""
    lang = news.contact.language
    lines = as_lines(replace(item, detail=None) for item in news.items.values())
    paragraphs = [_OPEN.say(lang)]
    paragraphs += [f"{line.text.say(lang)}\n{_link(workspace, line.page or '/')}" for line in lines[:_MOST_LINES]]
    if lines[_MOST_LINES:]:
        paragraphs.append(f"{_MORE.say(lang)}\n{_link(workspace, '/')}")
    headings = dict.fromkeys(KINDS[line.kind].say(lang) for line in lines)
    return _message(workspace, news, "; ".join(headings), paragraphs)


def digest(workspace: Workspace, news: News) -> Message:
    """Of what was accepted."""
    lang = news.contact.language
    counts = "\n".join(f"{annex_name(each.annex).say(lang)}: {each.records}" for each in news.accepted)
    total = sum(each.records for each in news.accepted)
    paragraphs = [_ACCEPTED.say(lang), counts, _link(workspace, "/reports")]
    return _message(workspace, news, f"{_DIGEST.say(lang)}: {total}", paragraphs)


def _message(workspace: Workspace, news: News, heading: str, paragraphs: Iterable[str]) -> Message:
    lang, name = news.contact.language, news.client.name
    mark = _REHEARSAL.say(lang) if workspace.rehearsal else ""
    return Message(f"{mark}{heading} — {name}", "\n\n".join([*paragraphs, _FOOT.say(lang).format(name=name)]))


def _link(workspace: Workspace, page: str) -> str:
    desk = workspace.settings.desk
    return (desk.url or f"http://{desk.host}:{desk.port}").rstrip("/") + page
