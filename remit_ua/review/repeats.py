"""Handing in under a key, so that a repeat changes nothing and gets the first answer."""

import hashlib
import json
from collections.abc import Callable

from remit_ua.ledger.files import file_id_of_arrival
from remit_ua.ledger.hand_in_keys import KeyUse, find_use, put_use
from remit_ua.review.access import Viewer
from remit_ua.review.files import Upload, hand_in
from remit_ua.review.passwords import digest
from remit_ua.schemas.errors import InputError
from remit_ua.workspace.workspace import Workspace


class KeyReused(InputError):
    """The sender has used this key for something else."""

    def __init__(self) -> None:
        super().__init__(
            "This Idempotency-Key was used for a different request. Nothing was taken: give each request its own key.",
            "Цей Idempotency-Key уже використано для іншого запиту. Нічого не прийнято: кожному запиту — свій ключ.",
        )


def _request_digest(upload: Upload) -> str:
    with upload.path.open("rb") as content:
        body = hashlib.file_digest(content, "sha256").hexdigest()
    # An option that is not given adds nothing, so one that a later release brings changes no digest.
    options = {name: value for name, value in upload._asdict().items() if value and name != "path"}
    return digest(json.dumps([body, options], sort_keys=True))


def hand_in_once(workspace: Workspace, viewer: Viewer, upload: Upload, key: str, answer: Callable[[int], str]) -> str:
    """Take a file unless its sender has used the key, and return the one answer. `answer` words it for a file's number.

    The key is claimed, the file is taken, and the answer is stored before it is given. After a crash between two of
    these, the repeat goes on from there.
    """
    ledger, key, request = workspace.ledger, digest(json.dumps([viewer.actor, key])), _request_digest(upload)
    arrival = f"key:{key}"
    with ledger.lock(f"key {key}"):
        with ledger.reading() as tx:
            use, number = find_use(tx, key), file_id_of_arrival(tx, arrival)
        if use and number and use.request != request:
            raise KeyReused
        if use and use.answer:
            return use.answer
        if number is None:
            with ledger.writing() as tx:
                put_use(tx, key, KeyUse(request, None))
            number = hand_in(workspace, viewer, upload, arrival=arrival)
        first = answer(number)
        with ledger.writing() as tx:
            put_use(tx, key, KeyUse(request, first))
        return first
