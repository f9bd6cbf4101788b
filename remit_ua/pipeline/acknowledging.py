"""Writing and signing the proof that a file reached us (clause 5.5).

The pass after a hand-in does it, once the reports have gone, unless somebody asks sooner. So neither a file nor a
report waits for it. It is plain text that opens by saying what it is, so no receiver can take it for a report.
"""

import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from remit_ua.ledger import acknowledgements
from remit_ua.ledger.acknowledgements import Kept
from remit_ua.ledger.files import File, client_of_file, file_by_id
from remit_ua.ledger.store import sha256_of
from remit_ua.outbox.signing.signer import Signer, open_signer
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.errors import SigningError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

_OPENING = (
    Text("ACKNOWLEDGEMENT OF A HAND-IN", "ПІДТВЕРДЖЕННЯ ПЕРЕДАЧІ ДАНИХ"),
    Text(
        "This is not a report, and not a receipt of NEURC's. It says only what reached us, and when.",
        "Це не звіт і не квитанція НКРЕКП. Документ засвідчує лише те, що й коли ми отримали.",
    ),
)
_REHEARSAL = Text("This is a rehearsal.", "Тестовий режим.")
_REFUSED = Text(
    "The file could not be used, and nothing was taken from it.", "Файл непридатний, даних із нього не взято."
)
_REJECTED = Text(
    "Rejected records are not reported until they are corrected.",
    "Відхилені записи не подаються, доки їх не виправлено.",
)
_SIGNED = Text("Its detached signature is in {name}.p7s.", "Відокремлений підпис міститься у файлі {name}.p7s.")
_UNSIGNED = Text(
    "This acknowledgement is unsigned: here only a person can sign.",
    "Це підтвердження не підписано: тут підписувати може лише людина.",
)

_RECENT = timedelta(days=7)
"""An older file, as one that an earlier release took, gets its acknowledgement when it is asked for."""
_REST_SECONDS = 3600
_PASS_SECONDS = 20


def name_of(file: File) -> str:
    """What a file's acknowledgement is called."""
    return f"acknowledgement-{file.id}.txt"


def owed(workspace: Workspace) -> list[int]:
    """The files that a pass would acknowledge now, oldest first."""
    if _key_failed_lately(workspace):
        return []
    with workspace.ledger.reading() as tx:
        return acknowledgements.lacking_since(tx, datetime.now(UTC) - _RECENT)


def acknowledge_new(workspace: Workspace) -> list[int]:
    """Acknowledge the files that have come, and return their numbers. A long queue is left to the next pass."""
    done, until = [], time.monotonic() + _PASS_SECONDS
    with (
        workspace.ledger.lock("acknowledge", wait=False) as ours,
        open_signer(workspace.settings.signing, workspace.root, not workspace.rehearsal) as signer,
    ):
        for number in owed(workspace) if ours else ():
            _make(workspace, signer, number)
            done.append(number)
            if time.monotonic() > until:
                break
    return done


def acknowledge(workspace: Workspace, number: int) -> Kept:
    """Acknowledge one file now. If the key fails, nothing is kept."""
    settings = workspace.settings.signing
    # A token locks itself after a few wrong PINs, and clients may ask as often as they like.
    if settings.method == "pkcs11" and _key_failed_lately(workspace):
        raise SigningError(
            "The token failed to sign an acknowledgement, and is not tried for one again for an hour.",
            "Токен не зміг підписати підтвердження; наступна спроба буде можлива за годину.",
        )
    with open_signer(settings, workspace.root, not workspace.rehearsal) as signer:
        return _make(workspace, signer, number)


def _failure_mark(workspace: Workspace) -> Path:
    return workspace.root / "service" / "acknowledge.failed"


def _key_failed_lately(workspace: Workspace) -> bool:
    try:
        return abs(time.time() - _failure_mark(workspace).stat().st_mtime) < _REST_SECONDS
    except FileNotFoundError:
        return False


def _make(workspace: Workspace, signer: Signer, number: int) -> Kept:
    with workspace.ledger.reading() as tx:
        file, participants = file_by_id(tx, number), acknowledgements.participants_of(tx, number)
        if not participants and (client := client_of_file(tx, number)):
            participants = [client]
    can_sign = workspace.settings.signing.method != "manual"
    document, mark = _document(workspace, file, participants, can_sign), _failure_mark(workspace)
    try:
        signature = signer.sign(name_of(file), document) if can_sign else None
    except SigningError:
        mark.parent.mkdir(exist_ok=True)
        mark.touch()
        raise
    mark.unlink(missing_ok=True)
    with workspace.ledger.writing() as tx:
        return acknowledgements.keep(tx, number, document, signature.der if signature else None)


def _document(workspace: Workspace, file: File, participants: list[str], signed: bool) -> bytes:
    facts: list[tuple[Text, object]] = [
        (Text("Received by", "Отримувач (АПД)"), workspace.code),
        (Text("Handed in by", "Хто передав"), file.sender),
        (Text("For", "Учасники"), ", ".join(participants) or "-"),
        (Text("Received at", "Час отримання"), file.received_at.astimezone(KYIV).isoformat()),
        (Text("Written at", "Час складення"), datetime.now(KYIV).isoformat(timespec="seconds")),
        (Text("File number", "Номер файлу"), file.id),
        (Text("File name", "Назва файлу"), file.name),
        (Text("Digest, SHA-256", "Геш, SHA-256"), sha256_of(file.source) or "-"),
        (Text("Records", "Записів"), file.valid + file.rejected + file.held + file.duplicate),
        (Text("Valid", "Правильних"), file.valid),
        (Text("Rejected", "Відхилено"), file.rejected),
        (Text("Held", "Утримано"), file.held),
        (Text("Duplicates", "Дублікатів"), file.duplicate),
    ]
    applying = {_REHEARSAL: workspace.rehearsal, _REFUSED: bool(file.refusal), _REJECTED: file.rejected > 0}
    remarks = [remark for remark, applies in applying.items() if applies] + [_SIGNED if signed else _UNSIGNED]
    paragraphs = [
        *(f"{text.uk}\n{text.en}" for text in _OPENING),
        "\n".join(f"{label.uk} / {label.en}: {value}" for label, value in facts),
        *(f"{text.uk}\n{text.en}".format(name=name_of(file)) for text in remarks),
    ]
    return ("\n\n".join(paragraphs) + "\n").encode(errors="replace")
