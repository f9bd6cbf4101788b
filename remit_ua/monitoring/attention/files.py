"""Files whose records have not reached the ledger: refused whole, or left lying in the inbox."""

import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from remit_ua.ledger.database import Transaction
from remit_ua.ledger.files import File, client_of_file
from remit_ua.ledger.refused_files import refused_with_namesakes
from remit_ua.monitoring.attention.item import Item, Look
from remit_ua.pipeline import inbox
from remit_ua.pipeline.ingest import printable
from remit_ua.pipeline.waiting_files import WAITS
from remit_ua.schemas.calendar import when
from remit_ua.schemas.text import Text

_SAME_SHIFT = timedelta(hours=12)
_LONG = timedelta(hours=1)

_UNREADABLE = Text(
    "Inbox folders that cannot be read, or that files cannot be taken out of: {count}.",
    "Вхідних тек, які не вдається прочитати або з яких не вдається забрати файли: {count}.",
)
_UNFINISHED = Text(
    "Uploads that were begun over an hour ago and never finished: {count}.",
    "Завантажень, розпочатих понад годину тому й не завершених: {count}.",
)
_LINK = Text(
    "Links in the inbox, which are never followed: {count}. Put the files themselves there.",
    "Посилань у вхідній теці, за якими програма не переходить: {count}. Покладіть туди самі файли.",
)
_UNTAKEN = Text(
    "Files that have lain in the inbox for over an hour: {count}.",
    "Файлів, що лежать у вхідній теці понад годину: {count}.",
)


def refused_key(file_id: int) -> str:
    """The key of a refused file's item."""
    return f"file {file_id}"


def refused(look: Look) -> Iterator[Item]:
    """Files that were refused whole, and that no later file has replaced."""
    for file, namesakes in refused_with_namesakes(look.tx):
        client = client_of_file(look.tx, file.id)
        if _is_replaced(look.tx, file, client, namesakes):
            continue
        if file.refusal == WAITS:
            yield _waiting_book(file, client)
            continue
        yield Item(
            "refused",
            refused_key(file.id),
            Text(
                f"File {file.id}, handed in at {when(file.received_at)}, was refused whole.",
                f"Файл {file.id}, переданий {when(file.received_at)}, відхилено повністю.",
            ),
            participant=client,
            sender=file.sender,
            detail=Text(f"{file.name}: {file.refusal_en}", f"{file.name}: {file.refusal_uk}"),
            page=f"/files/{file.id}",
            dismissible=True,
        )


def _waiting_book(file: File, client: str | None) -> Item:
    return Item(
        "waiting",
        refused_key(file.id),
        Text(
            f"File {file.id}, handed in at {when(file.received_at)}, waits for a confirmation and is not reported.",
            f"Файл {file.id}, переданий {when(file.received_at)}, чекає на підтвердження, і його не подано.",
        ),
        participant=client,
        sender=file.sender,
        detail=Text(file.name, file.name),
        page=f"/books/{file.id}",
        dismissible=True,
    )


def _is_replaced(tx: Transaction, refused: File, client: str | None, namesakes: list[File]) -> bool:
    """`namesakes` are the readable files with its name or its very bytes."""

    def any_of_its_firms(files: list[File]) -> bool:
        return any(client is None or client_of_file(tx, file.id) in (None, client) for file in files)

    again = [file for file in namesakes if file.id > refused.id and file.source == refused.source]
    if refused.refusal == WAITS:
        # Both parties to a contract may hand in the very same schedule, and one name may serve for two books.
        return any_of_its_firms([file for file in again if file.sender == refused.sender])
    if any_of_its_firms(again):
        return True
    own = [file for file in namesakes if file.name == refused.name and _same_origin(file, refused)]
    later = [file for file in own if file.id > refused.id]
    # Where one name serves every day, tomorrow's file does not hold today's deals.
    name_is_reused = len(later) < len(own)
    in_time = [file for file in later if not name_is_reused or file.received_at - refused.received_at < _SAME_SHIFT]
    return any_of_its_firms(in_time)


def _place_in_inbox(file: File) -> str | None:
    """The desk notes its files' arrivals too, but with no spaces."""
    return inbox.place_of(file.arrival) if file.arrival and " " in file.arrival else None


def _same_origin(one: File, other: File) -> bool:
    if _place_in_inbox(one) and _place_in_inbox(other):
        return _place_in_inbox(one) == _place_in_inbox(other)
    by_operator = all(
        _place_in_inbox(file) or file.sender.partition(":")[0] in ("cli", "prefect") for file in (one, other)
    )
    return by_operator or one.sender == other.sender


def left_in_inbox(look: Look) -> Iterator[Item]:
    """What no pass can take, or has taken for too long."""
    root = look.workspace.inbox
    for words, path in _troubles(root, (look.now - _LONG).timestamp()):
        name = printable(path.relative_to(root.parent).as_posix())
        yield Item("inbox", f"{words.en} {name}", words, detail=Text(name, name))


def _troubles(root: Path, long_ago: float) -> Iterator[tuple[Text, Path]]:
    unreadable: list[OSError] = []
    for folder, subfolders, names in os.walk(root, onerror=unreadable.append):
        subfolders[:] = [name for name in subfolders if not inbox.is_hidden(name)]
        if names and not os.access(folder, os.W_OK | os.X_OK):
            yield _UNREADABLE, Path(folder)
            continue
        for path in (Path(folder, name) for name in [*subfolders, *names]):
            with suppress(OSError):  # A pass has just taken it.
                if trouble := _trouble_with(path, long_ago):
                    yield trouble, path
    for error in unreadable:
        if not isinstance(error, FileNotFoundError) or Path(error.filename) == root:
            yield _UNREADABLE, Path(error.filename)


def _trouble_with(path: Path, long_ago: float) -> Text | None:
    found = path.lstat()
    if inbox.is_unfinished(path.name):
        return _UNFINISHED if found.st_mtime < long_ago and not path.is_dir() else None
    if inbox.is_hidden(path.name):
        return None
    if path.is_symlink():
        return _LINK
    # A copy may keep its old time of modification, so its age here is that of its last change of any kind.
    return _UNTAKEN if path.is_file() and found.st_ctime < long_ago else None
