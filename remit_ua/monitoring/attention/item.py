"""One thing that needs a person, and what a source of such things is given to look at."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from remit_ua.ledger.database import Transaction
from remit_ua.schemas.annexes import annex_name
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

Kind = Literal[
    "hold",
    "service",
    "missed",
    "near",
    "unsent",
    "rejected",
    "refused",
    "inbox",
    "no-data",
    "waiting",
    "receipt",
    "certificate",
    "quality",
]

KINDS: dict[Kind, Text] = {
    "hold": Text("Sending on hold", "Надсилання призупинено"),
    "service": Text("Service at fault", "Збій служби"),
    "missed": Text("Deadline missed", "Строк пропущено"),
    "near": Text("Deadline near", "Наближається строк"),
    "unsent": Text("Reports not leaving", "Звіти не надсилаються"),
    "rejected": Text("Rejections", "Відхилення"),
    "refused": Text("Refused files", "Непридатні файли"),
    "inbox": Text("Inbox", "Вхідна тека"),
    "no-data": Text("Daily duty with no data", "Немає щоденних даних"),
    "waiting": Text("Waiting for a person", "Чекає на рішення"),
    "receipt": Text("Receipts", "Квитанції"),
    "certificate": Text("Signing certificate", "Сертифікат підпису"),
    "quality": Text("Data quality", "Якість даних"),
}
"""Each kind's heading, the most urgent first."""


@dataclass(frozen=True)
class Item:
    """Something that needs a person. It is open for as long as its source yields it."""

    kind: Kind
    key: str
    """What tells it from the others of its kind. An alert is raised for each new key."""
    words: Text
    """What alerts say, so with no trade data. Items that are worded alike make one line, their counts as `{count}`."""
    count: int = 1
    due: datetime | None = None
    participant: str | None = None
    """Whose it is. With neither this nor `sender`, only staff see it."""
    sender: str | None = None
    """Who handed in its file, as the audit trail names them. It is theirs if it has no participant."""
    detail: Text | None = None
    """Names and causes, which may quote a deal. They are shown to whoever sees the item, and never sent."""
    page: str | None = None
    """Where to act at the desk."""
    command: str | None = None
    """How to act at the command line, without the leading `remit-ua`."""
    alert: bool = True
    """False while it is too early to wake anybody."""
    grows: bool = False
    """Whether a higher count under the same key is news too."""
    dismissible: bool = False
    """Whether an officer may close it by giving a reason."""

    @property
    def id(self) -> str:
        """What a person names it by, to dismiss it."""
        return hashlib.sha256(self.key.encode(errors="backslashreplace")).hexdigest()[:10]

    @property
    def text(self) -> Text:
        """Its words, with the count filled in."""
        return Text(*(words.replace("{count}", str(self.count)) for words in self.words))


@dataclass(frozen=True)
class Look:
    """One look at a workspace, which every source shares."""

    workspace: Workspace
    tx: Transaction
    now: datetime


def about(annex: int, en: str, uk: str) -> Text:
    """Words about an annex."""
    name = annex_name(annex)
    return Text(f"{name.en}: {en}", f"{name.uk}: {uk}")
