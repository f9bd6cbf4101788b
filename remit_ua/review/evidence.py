"""Evidence packs: what was reported for one participant, and nothing of anyone else."""

import json
import shutil
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from tempfile import TemporaryFile
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from remit_ua.ledger.batches import fetch_table
from remit_ua.ledger.visible.reports import Piece, SeenReport, read_pieces
from remit_ua.outbox.dialects.dialect import ending_of, open_dialect
from remit_ua.review import acknowledgements, records
from remit_ua.review.access import NotFound
from remit_ua.review.filters import Selection
from remit_ua.review.ledger_view import LedgerView
from remit_ua.review.names import Names
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.calendar import KYIV
from remit_ua.schemas.codes import latin
from remit_ua.schemas.errors import SigningError
from remit_ua.schemas.text import Lang, Text
from remit_ua.workspace.banner import stays_at_home

_GUIDE = Text(
    """What was reported for {participant} by {reporter}

records.jsonl  Each record: its fields, deadline, report and state. "accepted" is the verdict of the receiver's receipt.
manifest.json  Each report's name, SHA-256 and times, and each source file.
signatures/    Each report's detached signature, which covers the whole report.
reports/       The reports that hold only this participant's records, as they were sent.
receipts/      The receipts for those reports, and any verdict that an officer recorded by hand.
extracts/      For a report that holds others' records too, this participant's alone, written and numbered anew.
               An extract does not match the signature. The receiver can confirm the report by its SHA-256.
acknowledgements/  Our acknowledgement of each file that holds only this participant's records.
""",
    """Що {reporter} подав за учасника {participant}

records.jsonl  Кожен запис: поля, строк, звіт і стан. "accepted" означає, що запис прийнято згідно з квитанцією.
manifest.json  Назва, SHA-256 і час кожного звіту, а також вихідні файли.
signatures/    Відокремлений підпис кожного звіту; він охоплює звіт цілком.
reports/       Звіти, що містять записи лише цього учасника, у надісланому вигляді.
receipts/      Квитанції до цих звітів і рішення, які фахівець записав уручну.
extracts/      Зі звіту, що містить і чужі записи, — лише записи цього учасника, сформовані й пронумеровані заново.
               Витяг не відповідає підпису. Отримувач може підтвердити звіт за його SHA-256.
acknowledgements/  Наше підтвердження передачі кожного файлу, що містить записи лише цього учасника.
""",
)
_REHEARSAL = Text(
    "\nThis is a rehearsal: nothing went to NEURC.\n", "\nТестовий режим (rehearsal): до НКРЕКП нічого не надходило.\n"
)
_REHEARSAL_SENT_OUT = Text(
    "\nThis is a rehearsal, but its reports go outside the workspace. Ask the operator who receives them.\n",
    "\nТестовий режим (rehearsal), але звіти надходять за межі робочого простору. Хто їх отримує, знає оператор.\n",
)
_NOT_SIGNED = Text(
    "\nAn acknowledgement could not be signed just now, and is left out. Download the pack again later.\n",
    "\nПідтвердження зараз не вдалося підписати, тому його тут немає. Завантажте пакет пізніше ще раз.\n",
)
_FOLDERS: dict[Piece, str] = {"report": "reports", "signature": "signatures", "receipt": "receipts"}


def _json(content: object, indent: int | None = None) -> bytes:
    def moment(value: datetime) -> str:
        return value.astimezone(KYIV).isoformat(timespec="seconds")

    return json.dumps(content, ensure_ascii=False, indent=indent, default=moment).encode() + b"\n"


def write_pack(
    asker: LedgerView, participant: str, deal: str | None, file: int | None, target: BinaryIO, lang: Lang
) -> None:
    """Write a ZIP of a participant's records of one deal or one file."""
    code, viewer = latin(participant.strip()), asker.viewer
    if not code or not (viewer.participants is None or code in viewer.participants):
        raise NotFound
    # Whoever asks for it, the pack is made with the eyes of that firm alone, which is to have it.
    client = Names(asker.workspace, viewer).clients.get(code)
    codes = frozenset(
        each for each in (client.codes if client else [code]) if viewer.staff or each in (viewer.participants or ())
    )
    view = LedgerView(asker.workspace, replace(viewer, actor="", role="client", participants=codes), asker.tx)
    ids = records.of_deal(view, deal) if deal else records.selected(view, Selection(file=file)) if file else []
    if not ids:
        raise NotFound
    workspace, packed, sources = view.workspace, defaultdict[SeenReport, list[int]](list), {}
    with ZipFile(target, "w", ZIP_DEFLATED) as pack, TemporaryFile() as lines:
        for record in records.load(view, ids):
            lines.write(_json(record.as_json(lang)))
            sources[record.file.id] = {
                name: getattr(record.file, name) for name in ("id", "name", "received_at", "sha256")
            }
            if record.report:
                packed[record.report].append(record.id)
        lines.seek(0)
        with pack.open("records.jsonl", "w", force_zip64=True) as member:
            shutil.copyfileobj(lines, member)
        for report, own in packed.items():
            for name, data in _pieces(view, report, own):
                pack.writestr(name, data)
        remarks = []
        if workspace.rehearsal:
            remarks.append(_REHEARSAL if stays_at_home(workspace) else _REHEARSAL_SENT_OUT)
        try:
            for name, data in _acknowledgements(view, [*sources]):
                pack.writestr(f"acknowledgements/{name}", data)
        except SigningError:
            remarks.append(_NOT_SIGNED)
        about = {
            "participant": code,
            "reporter": workspace.code,
            "rehearsal": workspace.rehearsal,
            "made_at": view.now,
        }
        listed = {"deal": deal, "files": [*sources.values()], "reports": [asdict(report) for report in packed]}
        pack.writestr("manifest.json", _json(about | listed, 2))
        pack.writestr("README.txt", _GUIDE.say(lang).format_map(about) + "".join(each.say(lang) for each in remarks))


def _acknowledgements(view: LedgerView, file_ids: Sequence[int]) -> Iterator[tuple[str, bytes]]:
    for number in file_ids:
        if acknowledgements.is_given(view.file(number)):
            yield from acknowledgements.of_file(view, number).pieces().items()


def _pieces(view: LedgerView, report: SeenReport, own: Sequence[int]) -> Iterator[tuple[str, bytes]]:
    for piece, folder in _FOLDERS.items():
        yield from ((f"{folder}/{name}", data) for name, data in read_pieces(view.tx, view.scope, report.id, piece))
    if not report.whole:
        workspace, annex = view.workspace, layout(report.annex)
        table = fetch_table(view.tx, own, ["kind", *annex.by_key])
        written = open_dialect(workspace.settings.format, workspace.root).write(annex, table, workspace.code)
        for number, extract in enumerate(written, 1):
            yield f"extracts/{report.name.rpartition('.')[0]}.extract-{number}{ending_of(extract.data)}", extract.data
