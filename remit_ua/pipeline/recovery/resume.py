"""Resuming after a restore: sending stays on hold until it is known what was delivered since the backup."""

from contextlib import ExitStack, suppress
from datetime import UTC, datetime

from remit_ua.ledger import audit, restore_hold
from remit_ua.ledger.receipts import StoredReceipt, troubled_receipts
from remit_ua.ledger.reports import Report, add_report, advance_sequence, all_reports, mark_delivered, unmatched_reports
from remit_ua.outbox.dialects.dialect import ENDINGS, InvalidReport, ending_of, open_dialect
from remit_ua.outbox.dialects.recognition import name_pattern, units_of
from remit_ua.outbox.receipts import UnreadableReceipt
from remit_ua.outbox.signing.signer import Signature
from remit_ua.outbox.transports.settings import DeliverySettings
from remit_ua.outbox.transports.transport import Entry, Transport, open_transport
from remit_ua.pipeline import clocks, receipts
from remit_ua.pipeline.recovery.already_sent import recognise
from remit_ua.pipeline.signing import enter_signature
from remit_ua.schemas.annexes import ANNEXES, FUNDAMENTALS, layout
from remit_ua.schemas.errors import DeliveryError, InputError, OutboxError, SigningError
from remit_ua.schemas.text import Text
from remit_ua.workspace.workspace import Workspace

RECOVERED = "recovered"
"""The folder for copies of delivered reports that the destination no longer shows."""

_LARGEST = 2**30
_BLIND = Text(
    "The destination does not keep delivered reports, so more may have gone after the backup than can be seen.",
    "Отримувач не зберігає доставлених звітів у теці, тож після створення копії могло надійти більше, ніж видно.",
)
_ROLLED_BACK = Text(
    "The database is older than the workspace's mark: it was put back from an earlier copy, and has lost what came "
    "after that. Hand in again every file that came since; processed/ and ledger/sources/ have them "
    "(unpack a .zst file with zstd -d). Then end the hold with resume --reason.",
    "База даних давніша за позначку робочого простору: її повернуто з ранішої копії, і все пізніше в ній втрачено. "
    "Передайте знову всі файли, що надійшли відтоді; вони є в processed/ і ledger/sources/ "
    "(файл .zst розпакуйте командою zstd -d). Потім виконайте resume --reason.",
)


class OnHold(OutboxError):
    """A restored workspace does not know yet what it may send."""


def reconcile(workspace: Workspace) -> list[Text]:
    """Learn what can be learnt, and end the hold if no doubt is left. Returns the doubts."""
    with workspace.ledger.lock("reconcile"):
        workspace.ledger.keep_mark()
        restore = restore_hold.last_restore(workspace.ledger)
        if restore is None or not restore.holds:
            return []
        doubts = [_copied(restore.twin) if restore.twin else _ROLLED_BACK] if restore.rolled_back else []
        doubts += _Survey(workspace, restore.sequence, restore.used).run()
        recognise(workspace)
        with workspace.ledger.reading() as tx:
            doubts += [
                Text(
                    f"{each.name} went after the backup, with {lacking} of its {each.records} "
                    "records in files that have not been handed in again.",
                    f"{each.name} надіслано після створення копії, і {lacking} з {each.records} "
                    "його записів походять із файлів, яких ще не передано знову.",
                )
                for each, lacking in unmatched_reports(tx)
            ]
        if not doubts:
            with workspace.ledger.writing() as tx:
                audit.note(tx, "remit-ua", restore_hold.END, restore_hold.SUBJECT, {"doubts": []})
    return doubts


def _copied(twin: str) -> Text:
    return Text(
        f"This workspace is a copy of {twin}, which has been at work since the copy was made. Both would send under "
        "the same names. Stop one for good, and hand in to the other the files that only the stopped one took.",
        f"Цей робочий простір є копією {twin}, який працював і після копіювання. Обидва надсилали б звіти під тими "
        "самими назвами. Зупиніть один остаточно й передайте другому файли, які прийняв лише зупинений.",
    )


def require_reconciled(workspace: Workspace) -> None:
    """Raise `OnHold` while a doubt is left."""
    if doubts := reconcile(workspace):
        raise OnHold(
            f"Sending is on hold; see remit-ua resume. {doubts[0].en}",
            f"Надсилання призупинено, див. remit-ua resume. {doubts[0].uk}",
        )


def resume(workspace: Workspace, actor: str, reason: str, sequence: int = 0) -> list[Text]:
    """End the hold on a person's word, with the last number that they know was used. Returns the doubts overruled."""
    if not reason.strip():
        raise InputError("Give a reason: it goes into the audit trail.", "Вкажіть причину: вона потрапить до аудиту.")
    clocks.accept_clock(workspace, actor, reason)
    _pass_number(workspace, sequence)
    if doubts := reconcile(workspace):
        with workspace.ledger.writing() as tx:
            detail = {"reason": reason, "doubts": [doubt.en for doubt in doubts]}
            audit.note(tx, actor, restore_hold.END, restore_hold.SUBJECT, detail)
    return doubts


def _pass_number(workspace: Workspace, number: int) -> None:
    with workspace.ledger.writing() as tx:
        if advance_sequence(tx, number):
            audit.note(tx, "remit-ua", "sequence", restore_hold.SUBJECT, {"sequence": number})


class _Survey:
    """One look at the destination and at the receipts."""

    def __init__(self, workspace: Workspace, last_known: int, last_used: int) -> None:
        self.last_used = last_used
        self.workspace, self.ledger, self.last_known = workspace, workspace.ledger, last_known
        self.dialect = open_dialect(workspace.settings.format, workspace.root)
        self.pattern = name_pattern(workspace.settings.format, workspace.code)
        self.there: dict[str, tuple[Transport, Entry]] = {}

    def _number(self, name: str) -> int:
        named = self.pattern.fullmatch(name.removesuffix(".p7s"))
        return int(named[1]) if named else 0

    def _packages(self) -> dict[str, Report]:
        with self.ledger.reading() as tx:
            return {report.name: report for report in all_reports(tx)}

    def run(self) -> list[Text]:
        with ExitStack() as stack:
            doubts = self._list(stack)
            try:
                self._enter_reports()
                self._hear_again()
                receipts.collect(self.workspace, even_if_none_sent=True)
            except DeliveryError as fault:
                doubts.append(fault.text)
        known = self._packages()
        named = {name for name in self.there if name.endswith(ENDINGS)} | {name for _, name in self._unknown_receipts()}
        _pass_number(self.workspace, max(map(self._number, [*named, *self.there]), default=0))
        doubts += self._unaccounted_for({*map(self._number, [*named, *known])})
        return list(dict.fromkeys(doubts)) + [
            Text(
                f"{name} went after the backup, and its records cannot be told: "
                + ("its format does not number them." if name in self.there else f"put a copy in {RECOVERED}/."),
                f"{name} надіслано після створення копії, і його записів не встановлено: "
                + ("формат їх не нумерує." if name in self.there else f"покладіть його копію в {RECOVERED}/."),
            )
            for name in sorted(named - known.keys(), key=self._number)
            if self._number(name) > self.last_known
        ]

    def _unaccounted_for(self, seen: set[int]) -> list[Text]:
        """A doubt if the mark knows of reports that have left no trace."""
        lost = self.last_used - self.last_known - sum(self.last_known < number <= self.last_used for number in seen)
        if lost <= 0:
            return []
        return [
            Text(
                f"Reports were numbered up to {self.last_used} after the backup, and {lost} of them cannot be found. "
                f"Put copies of those that arrived in {RECOVERED}/.",
                f"Після створення копії звіти пронумеровано до {self.last_used}, і {lost} з них не знайдено. "
                f"Покладіть копії тих, що надійшли, у {RECOVERED}/.",
            )
        ]

    def _list(self, stack: ExitStack) -> list[Text]:
        """See which files the destination and the folder of copies have. Returns the doubts that this leaves."""
        delivery, root = self.workspace.settings.delivery, self.workspace.root

        def look(settings: DeliverySettings, folder: str) -> set[str]:
            # A transport reads only its folder of receipts, so it is told that the reports' folder is that.
            transport = stack.enter_context(open_transport(settings.model_copy(update={"receipts": folder}), root))
            found = {entry.name: (transport, entry) for entry in transport.receipts()}
            self.there |= found
            return set(found)

        if (root / RECOVERED).is_dir():
            look(DeliverySettings(), RECOVERED)
        if delivery.method == "manual":
            return [_BLIND]
        try:
            kept = look(delivery, delivery.folder)
        except DeliveryError as fault:
            return [Text(fault.text.en.replace("receipts", "reports"), fault.text.uk.replace("квитанції", "звіти"))]
        # Where the last report that the backup knew as delivered still lies, those that came after it lie too.
        old = [
            name for name, row in self._packages().items() if row.delivered_at and self._number(name) <= self.last_known
        ]
        return [] if self.workspace.rehearsal or (old and old[-1] in kept) else [_BLIND]

    def _fetch(self, name: str) -> bytes:
        return self.there[name][0].fetch(name, _LARGEST)

    def _enter_reports(self) -> None:
        known = self._packages()
        for name in sorted(self.there.keys() - known.keys(), key=self._number):
            if name.endswith(ENDINGS) and self._number(name) > self.last_known:
                self._adopt(name, self._fetch(name))
        for name, package in self._packages().items():
            if package.state == "packed" and f"{name}.p7s" in self.there:
                self._take_signature(package)
            if not package.delivered_at and name in self.there and self._is_there(package):
                at = min(max(self.there[name][1].modified, package.packed_at), datetime.now(UTC))
                with self.ledger.writing() as tx:
                    mark_delivered(tx, package.id, at)

    def _is_there(self, package: Report) -> bool:
        return self._fetch(package.name) == self.ledger.store.read(package.blob)

    def _adopt(self, name: str, data: bytes) -> None:
        """Enter a report that the ledger does not know as a package with no records yet."""
        annex = self._annex(name, data)
        if annex is None or not (records := sum(len(unit.numbers) for unit in units_of(layout(annex), data))):
            return
        _pass_number(self.workspace, self._number(name))
        at = min(self.there[name][1].modified, datetime.now(UTC))
        blob = self.ledger.store.put("packages", [data], ending_of(data))
        with self.ledger.writing() as tx:
            add_report(tx, annex, name, blob, records, due=at, at=at, adopted=True)

    def _annex(self, name: str, data: bytes) -> int | None:
        if (annex := self.dialect.annex_named(name.rpartition(".")[0])) is not None:
            return annex
        for annex in (*(each for each in ANNEXES if each != FUNDAMENTALS), FUNDAMENTALS):
            with suppress(InvalidReport):
                self.dialect.check(layout(annex), data)
                return annex
        return None

    def _take_signature(self, package: Report) -> None:
        """Signing again would give other bytes, so the signature that went is kept, if it is of this report."""
        from remit_ua.outbox.signing.acceptance import check

        der, workspace = self._fetch(f"{package.name}.p7s"), self.workspace
        with suppress(SigningError):
            found = check(workspace.settings.signing, workspace.root, self.ledger.store.read(package.blob), der)
            enter_signature(self.ledger, package.id, Signature(der, found))

    def _unknown_receipts(self) -> list[tuple[StoredReceipt, str]]:
        """The receipts that were for no report of ours when they were read, each with the report that it names."""
        found = []
        with self.ledger.reading() as tx:
            for row in (row for row in troubled_receipts(tx) if row.outcome == "unknown"):
                with suppress(UnreadableReceipt):
                    found.append((row, self.dialect.read_receipt(self.ledger.store.read(row.blob)).file))
        return found

    def _hear_again(self) -> None:
        known = self._packages()
        for row, report in self._unknown_receipts():
            if report in known and self._number(report) > self.last_known:
                data = self.ledger.store.read(row.blob)
                receipts.enter_receipt(self.workspace, self.dialect, row.name, row.stamp, data)
