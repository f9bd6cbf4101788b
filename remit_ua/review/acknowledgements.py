"""Giving out the proof that a file reached us (clause 5.5)."""

from typing import BinaryIO, NamedTuple
from zipfile import ZipFile, ZipInfo

from remit_ua.ledger.acknowledgements import kept_for
from remit_ua.ledger.files import File, file_by_id
from remit_ua.ledger.visible.files import SeenFile
from remit_ua.pipeline.acknowledging import acknowledge, name_of
from remit_ua.review.access import NotFound
from remit_ua.review.ledger_view import LedgerView
from remit_ua.schemas.calendar import KYIV


class Acknowledgement(NamedTuple):
    """The text that was given for a file, and its detached signature."""

    file: File
    document: bytes
    signature: bytes | None

    def pieces(self) -> dict[str, bytes]:
        """The same as files, by name."""
        name = name_of(self.file)
        return {name: self.document} | ({f"{name}.p7s": self.signature} if self.signature else {})

    def write_zip(self, target: BinaryIO) -> None:
        """The same in one archive, whose bytes are the same each time."""
        with ZipFile(target, "w") as archive:
            for name, data in self.pieces().items():
                archive.writestr(ZipInfo(name, self.file.received_at.astimezone(KYIV).timetuple()[:6]), data)


def is_given(file: SeenFile) -> bool:
    """Whether the viewer may have a file's: it was handed in, by them or with their rows alone."""
    return file.origin == "file" and (file.own or file.whole)


def of_file(view: LedgerView, number: int) -> Acknowledgement:
    """A file's acknowledgement. One that no pass has made yet is made now."""
    if not is_given(view.file(number)):
        raise NotFound
    kept, store = kept_for(view.tx, number) or acknowledge(view.workspace, number), view.tx.store
    signature = store.read(kept.signature) if kept.signature else None
    return Acknowledgement(file_by_id(view.tx, number), store.read(kept.document), signature)
