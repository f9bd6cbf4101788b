"""Examining a workspace before its first real report. No report is signed or sent."""

import shutil
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from typing import Literal, NamedTuple

from remit_ua.ledger import audit, dump, restore_hold
from remit_ua.ledger.database import sqlite_with_wal_reset_bug
from remit_ua.ledger.faults import storage_faults
from remit_ua.outbox.dialects.dialect import open_dialect
from remit_ua.outbox.signing.signer import open_signer
from remit_ua.outbox.transports.transport import open_transport
from remit_ua.pipeline import clocks
from remit_ua.schemas.errors import RemitError
from remit_ua.schemas.text import Text
from remit_ua.workspace import reference_data
from remit_ua.workspace.workspace import Workspace

Level = Literal["ok", "warning", "failed"]
_Found = tuple[Level, str, str]

_GIB = 2**30
_LEAST_ROOM, _AMPLE_ROOM = _GIB // 10, 2 * _GIB
_RENEW = timedelta(days=30)


class Line(NamedTuple):
    """One check's result."""

    check: str
    title: Text
    level: Level
    text: Text


def examine(workspace: Workspace) -> Iterator[Line]:
    """Run every check. One that fails stops no other."""
    doctor = _Doctor(workspace)
    checks: dict[str, tuple[str, Callable[[], _Found]]] = {
        "settings": ("налаштування", doctor.settings),
        "reference": ("довідники", doctor.reference),
        "profiles": ("профілі", doctor.profiles),
        "format": ("формат", doctor.format),
        "ledger": ("журнал", doctor.ledger),
        "disk": ("диск", doctor.disk),
        "key": ("ключ", doctor.key),
        "delivery": ("доставка", doctor.delivery),
        "clock": ("годинник", doctor.clock),
    }
    for name, (uk, check) in checks.items():
        try:
            level, *words = storage_faults()(check)()
        except RemitError as fault:
            level, words = "failed", list(fault.text)
        yield Line(name, Text(name, uk), level, Text(*words))


class _Doctor:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.root, self.all = workspace, workspace.root, workspace.settings
        self.production = not workspace.rehearsal
        self.destination_ahead: timedelta | None = None

    def settings(self) -> _Found:
        own, code = self.all.workspace, self.workspace.code
        if not self.production:
            return "ok", f"A rehearsal, reporting as {code}.", f"Тестовий режим, звітування від {code}."
        eics = {"eic": own.eic, "receiver_eic": own.receiver_eic}
        if names := ", ".join(name for name, eic in eics.items() if "REHEARSAL" in (eic or "")):
            return (
                "failed",
                f"[workspace] {names}: still the rehearsal's invented EIC. Put the real one there.",
                f"[workspace] {names}: досі вигаданий EIC тестового режиму. Вкажіть справжній.",
            )
        if names := ", ".join(name for name, eic in eics.items() if not eic):
            return (
                "warning",
                f"[workspace] {names}: not set, so each document must name its sender and receiver itself.",
                f"[workspace] {names}: не задано, тож кожен документ має сам називати відправника й одержувача.",
            )
        return "ok", f"Production, reporting as {code}.", f"Робочий режим, звітування від {code}."

    def reference(self) -> _Found:
        context = reference_data.context_of(self.all, self.root)
        parts = (
            (context.registered, Text("register of participants", "реєстр учасників")),
            (context.products, Text("list of standard contracts", "перелік стандартних договорів")),
        )
        en = [f"{name.en}: {'not loaded' if part is None else len(part)}" for part, name in parts]
        uk = [f"{name.uk}: {'не завантажено' if part is None else len(part)}" for part, name in parts]
        level: Level = "warning" if self.production and any(part is None for part, _ in parts) else "ok"
        return level, f"Codes: {len(context.codes)}; {'; '.join(en)}.", f"Кодів: {len(context.codes)}; {'; '.join(uk)}."

    def profiles(self) -> _Found:
        tied = self.all.inbox.profiles
        names = {*tied.values(), *(path.stem for path in (self.root / "profiles").glob("*.toml"))}
        for name in sorted(names):
            reference_data.find_profile(name, self.root)
        for folder in ("", *tied):
            if not (path := self.workspace.inbox / folder).is_dir():
                return "warning", f"The folder {path} does not exist.", f"Теки {path} не існує."
        return (
            "ok",
            f"Profiles read: {len(names)}; inbox folders tied to one: {len(tied)}.",
            f"Прочитано профілів: {len(names)}; прив'язаних до них вхідних тек: {len(tied)}.",
        )

    def format(self) -> _Found:
        open_dialect(self.all.format, self.root)
        for path in self.all.reporting.transparency_xsd:
            if not (self.root / path).is_file():
                return (
                    "failed",
                    f"[reporting] transparency_xsd: there is no file {path}.",
                    f"[reporting] transparency_xsd: файлу {path} немає.",
                )
        if annexes := ", ".join(map(str, sorted(self.all.format.xsd))):
            return (
                "ok",
                f"The XSD and XSLT files compile. Annexes with an XSD of their own: {annexes}.",
                f"Файли XSD і XSLT справні. Додатки з власною XSD: {annexes}.",
            )
        return (
            "warning" if self.production else "ok",
            "Reports are in remit-ua's own format, which has not been tried against NEURC's system.",
            "Звіти мають власний формат remit-ua, якого не випробувано із системою НКРЕКП.",
        )

    def ledger(self) -> _Found:
        ledger = self.workspace.ledger
        with ledger.writing() as tx:
            version, head = dump.format_version(tx), audit.find_head(tx)
        if restore_hold.is_on(ledger):
            return (
                "failed",
                "Sending is on hold; see remit-ua resume.",
                "Надсилання призупинено, див. remit-ua resume.",
            )
        entries = head.audit_entries if head else None
        name = "SQLite" if ledger.is_sqlite else "PostgreSQL"
        en = f"{name}, format {version}, writable; audit entries: {entries}."
        uk = f"{name}, формат {version}, доступний для запису; записів аудиту: {entries}."
        if not (ledger.is_sqlite and (library := sqlite_with_wal_reset_bug())):
            return "ok", en, uk
        return (
            "warning" if self.production else "ok",
            f"{en} SQLite {library} has the WAL-reset bug, which can corrupt a database that two connections write at "
            "once. remit-ua's writers take turns to avoid it, so let no other program write to the file. "
            "It is fixed in 3.51.3, 3.50.7 and 3.44.6.",
            f"{uk} SQLite {library} має ваду WAL-reset, що може пошкодити базу, у яку пишуть два з'єднання водночас. "
            "remit-ua пише по черзі, щоб її уникнути, тож не давайте іншим програмам писати в цей файл. "
            "Ваду виправлено у версіях 3.51.3, 3.50.7 і 3.44.6.",
        )

    def disk(self) -> _Found:
        folder = self.root / "ledger"
        free = shutil.disk_usage(folder if folder.exists() else self.root).free
        level: Level = "failed" if free < _LEAST_ROOM else "warning" if free < _AMPLE_ROOM else "ok"
        return level, f"{free / _GIB:.2f} GiB free for the ledger.", f"Вільно для журналу: {free / _GIB:.2f} ГіБ."

    def key(self) -> _Found:
        with open_signer(self.all.signing, self.root, self.production) as signer:
            found = signer.probe()
            end = found.not_after if found else signer.expires()
        en, uk = "An officer signs by hand, so no key was tried.", "Підписують уручну, тож ключа не випробувано."
        if found:
            en = f'A trial signature by "{found.subject}": {found.verdict.en}.'
            uk = f"Пробний підпис «{found.subject}»: {found.verdict.uk}."
        level: Level = "warning" if found and not found.checked else "ok"
        if end is None:
            return level, en, uk
        left = end - datetime.now(UTC)
        level = "failed" if left < timedelta() else "warning" if left < _RENEW else level
        return (
            level,
            f"{en} The certificate's last day: {end:%Y-%m-%d}.",
            f"{uk} Останній день сертифіката: {end:%Y-%m-%d}.",
        )

    def delivery(self) -> _Found:
        settings = self.all.delivery
        if settings.method == "manual":
            return (
                "ok",
                "An officer hands reports over, so nothing was tried.",
                "Звіти подають уручну, тож спроби не було.",
            )
        with open_transport(settings, self.root) as transport:
            before = datetime.now(UTC)
            if written := transport.probe():
                self.destination_ahead = written - min(max(written, before), datetime.now(UTC))
        local = self.root / settings.folder
        if settings.method == "folder" and self.production and local.resolve().is_relative_to(self.root / "regulator"):
            return (
                "failed",
                f"{local} is the rehearsal's folder, which nobody collects from. Set [delivery].",
                f"{local} — тека тестового режиму, з якої ніхто не забирає звітів. Налаштуйте [delivery].",
            )
        place = local if settings.method == "folder" else f"{settings.user}@{settings.host}:{settings.folder}"
        en, uk = f"A trial file was written to {place} and deleted", f"Пробний файл записано до {place} і видалено"
        if settings.mode == "direct":
            en = f"{place} was reached; the direct mode writes no trial file"
            uk = f"Зв'язок із {place} є; у режимі direct пробного файлу не записують"
        if settings.receipts is None:
            return "ok", f"{en}. Receipts are turned off.", f"{uk}. Квитанції вимкнено."
        return "ok", f"{en}, and receipts can be listed.", f"{uk}; квитанції доступні."

    def clock(self) -> _Found:
        with self.workspace.ledger.reading() as tx:
            fault = clocks.clock_fault(tx)
        if not fault and self.destination_ahead is not None:
            fault = clocks.disagreement(Text("the destination", "отримувача"), self.destination_ahead)
        if fault:
            return "failed", fault.en, fault.uk
        if clocks.kernel_is_synchronised():
            return "ok", "A time service keeps it, and no other clock differs.", "Синхронізований, розбіжностей немає."
        return (
            "warning" if self.production else "ok",
            "No other clock differs, but no time service is seen to keep this one: check NTP.",
            "Розбіжностей немає, але синхронізації зі службою часу не видно: перевірте NTP.",
        )
