"""The proof that a file reached us (clause 5.5).

It is written and signed when it is first asked for, from what the ledger recorded at the hand-in, and then kept. So
taking a file never waits for a key. It is plain text that opens by saying what it is, so no receiver can take it for a
report.
"""

import time
from typing import BinaryIO, NamedTuple
from weakref import WeakKeyDictionary
from zipfile import ZipFile, ZipInfo

from remit_ua.ledger import acknowledgements
from remit_ua.ledger.files import File, file_by_id
from remit_ua.ledger.store import sha256_of
from remit_ua.ledger.visible.files import SeenFile
from remit_ua.outbox.signing.signer import open_signer
from remit_ua.review.access import NotFound
from remit_ua.review.ledger_view import LedgerView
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

_TOKEN_REST_SECONDS = 3600
_token_failed_at: WeakKeyDictionary[Workspace, float] = WeakKeyDictionary()


class Acknowledgement(NamedTuple):
    """The text that was given for a file, and its detached signature."""

    file: File
    document: bytes
    signature: bytes | None

    def pieces(self) -> dict[str, bytes]:
        """The same as files, by name."""
        name = _name(self.file)
        return {name: self.document} | ({f"{name}.p7s": self.signature} if self.signature else {})

    def write_zip(self, target: BinaryIO) -> None:
        """The same in one archive, whose bytes are the same each time."""
        with ZipFile(target, "w") as archive:
            for name, data in self.pieces().items():
                archive.writestr(ZipInfo(name, self.file.received_at.astimezone(KYIV).timetuple()[:6]), data)


def _name(file: File) -> str:
    return f"acknowledgement-{file.id}.txt"


def is_given(file: SeenFile) -> bool:
    """Whether the viewer may have a file's: it was handed in, by them or with their rows alone."""
    return file.origin == "file" and (file.own or file.whole)


def of_file(view: LedgerView, number: int) -> Acknowledgement:
    """A file's acknowledgement. If the key fails, nothing is kept, and it can be asked for again."""
    if not is_given(view.file(number)):
        raise NotFound
    workspace, file = view.workspace, file_by_id(view.tx, number)
    if (kept := acknowledgements.kept_for(view.tx, number)) is None:
        can_sign = workspace.settings.signing.method != "manual"
        document = _document(workspace, file, acknowledgements.participants_of(view.tx, number), can_sign)
        signature = _sign(workspace, _name(file), document) if can_sign else None
        with workspace.ledger.writing() as tx:
            kept = acknowledgements.keep(tx, number, document, signature)
    store = view.tx.store
    return Acknowledgement(file, store.read(kept.document), store.read(kept.signature) if kept.signature else None)


def _sign(workspace: Workspace, name: str, document: bytes) -> bytes | None:
    settings, failed_at = workspace.settings.signing, _token_failed_at.get(workspace)
    # A token locks itself after a few wrong PINs, and clients may ask as often as they like.
    if failed_at is not None and time.monotonic() - failed_at < _TOKEN_REST_SECONDS:
        raise SigningError(
            "The token failed to sign an acknowledgement, and is not tried for one again for an hour.",
            "Токен не зміг підписати підтвердження; наступна спроба буде можлива за годину.",
        )
    try:
        with open_signer(settings, workspace.root, not workspace.rehearsal) as signer:
            signature = signer.sign(name, document)
    except SigningError:
        if settings.method == "pkcs11":
            _token_failed_at[workspace] = time.monotonic()
        raise
    return signature.der if signature else None


def _document(workspace: Workspace, file: File, participants: list[str], signed: bool) -> bytes:
    facts: list[tuple[Text, object]] = [
        (Text("Received by", "Отримувач (АПД)"), workspace.code),
        (Text("Handed in by", "Хто передав"), file.sender),
        (Text("For", "Учасники"), ", ".join(participants) or "-"),
        (Text("Received at", "Час отримання"), file.received_at.astimezone(KYIV).isoformat()),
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
        *(f"{text.uk}\n{text.en}".format(name=_name(file)) for text in remarks),
    ]
    return ("\n\n".join(paragraphs) + "\n").encode(errors="replace")
