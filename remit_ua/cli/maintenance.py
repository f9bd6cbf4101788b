"""`verify`, `backup`, `restore`, `resume` and `doctor`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, actor, lang, opened, say
from remit_ua.schemas.text import Text

if TYPE_CHECKING:
    from remit_ua.maintenance.verify_result import Proof

app = typer.Typer()

_LISTED = 50
_COUNTED = {
    "files": Text("Source files", "Вихідних файлів"),
    "batches": Text("Batches", "Пакетів записів"),
    "rows_in": Text("Rows in", "Рядків надійшло"),
    "rows_accounted_for": Text("Rows accounted for", "Рядків обліковано"),
    "packages": Text("Reports", "Звітів"),
    "signatures_verified": Text("Signatures verified", "Підписів перевірено"),
    "receipts": Text("Receipts", "Квитанцій"),
    "audit_entries": Text("Audit entries", "Записів аудиту"),
}
_CAVEATS = {
    "signatures_not_checked": Text(
        "Signatures not checked, since their algorithm needs the UAPKI library",
        "Підписів не перевірено, бо їхній алгоритм потребує бібліотеки UAPKI",
    ),
    "verdicts_not_checked": Text(
        "Reports whose verdicts were not checked, since a receipt cannot be read",
        "Звітів, стани яких не перевірено, бо квитанцію не вдається прочитати",
    ),
    "sent_but_not_in_ledger": Text(
        "Records sent before a restore whose files have not been handed in again",
        "Записів, надісланих до відновлення, файлів яких не подано знову",
    ),
}
_LEVELS = {
    "ok": (Text("ok", "гаразд"), "green"),
    "warning": (Text("warning", "увага"), "yellow"),
    "failed": (Text("FAILED", "ЗБІЙ"), "red"),
}


@app.command()
def verify(
    root: InWorkspace = None,
    head: Annotated[str | None, typer.Option(help="An audit head noted earlier, which must still be there.")] = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Prove that the ledger, its files and its audit trail are whole."""
    from remit_ua.maintenance import verify as verifying

    with opened(root) as workspace:
        proof = verifying.verify(workspace, head and head.strip().lower())
    if as_json:
        faults = [{"kind": f.kind, "subject": f.subject, "message": f.text.say(lang())} for f in proof.faults]
        counts = {name: proof.counts[name] for name in (*_COUNTED, *_CAVEATS, "faults")}
        outcome = {"whole": proof.whole, "rehearsal": workspace.rehearsal, "audit_head": proof.audit_head}
        screen.print_json(outcome | {"counts": counts, "faults": faults})
    else:
        screen.banner(workspace)
        _show(proof)
    raise typer.Exit(int(not proof.whole))


def _show(proof: "Proof") -> None:
    rows = [[words.say(lang()), proof.counts[name]] for name, words in _COUNTED.items()]
    screen.table([say("Checked", "Перевірено"), ""], rows)
    for name in filter(proof.counts.get, _CAVEATS):
        screen.line(f"{_CAVEATS[name].say(lang())}: {screen.figure(proof.counts[name])}.", "yellow")
    screen.line(f"{say('Audit head', 'Останній запис аудиту')}: {proof.audit_head or '—'}")
    for fault in proof.faults[:_LISTED]:
        screen.line(fault.text.say(lang()), "red")
    if proof.whole:
        screen.line(say("The ledger is whole.", "Журнал цілісний."), "green", bold=True)
    else:
        count = screen.figure(proof.counts["faults"])
        words = say(f"The ledger is not whole. Faults: {count}.", f"Цілісність журналу порушено. Порушень: {count}.")
        screen.line(words, "red", bold=True)


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The ZIP file to make, or a folder to make it in.")],
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Back up the ledger, the settings and the inbox, but no keys. The service may be running."""
    from datetime import UTC, datetime

    from remit_ua.maintenance.backup import back_up

    if file.is_dir():
        file /= f"remit-ua-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.zip"
    with opened(root) as workspace:
        head = back_up(workspace, file)["audit_head"]
    screen.banner(workspace)
    screen.line(say(f"Backed up to {file}. Audit head: {head}", f"Копію збережено в {file}. Останній запис: {head}"))
    screen.line(
        say(
            "It holds trade data and remit.toml, unencrypted. Keys and password files are not in it.",
            "Вона містить торгові дані й remit.toml без шифрування. Ключів і файлів паролів у ній немає.",
        )
    )


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(readable=False, help="The backup.")],
    folder: Annotated[Path | None, typer.Argument(help="Where to restore it: a folder with no ledger.")] = None,
    root: InWorkspace = None,
    despite_faults: Annotated[bool, typer.Option("--despite-faults", help="Keep it even if it is not whole.")] = False,
    _: InLanguage = None,
) -> None:
    """Make a workspace from a backup, verify it, and find out what was delivered since. Stop the old one first."""
    from remit_ua.maintenance import restore as restoring
    from remit_ua.workspace.workspace import storage_faults

    folder = folder or root or Path()
    with storage_faults():
        done = restoring.restore(file, folder, actor(), despite_faults)
    _show(done.proof)
    if not done.kept:
        screen.complain(
            say(
                "Nothing was restored. Use another backup, or --despite-faults.",
                "Нічого не відновлено. Візьміть іншу копію або додайте --despite-faults.",
            )
        )
        raise typer.Exit(1)
    screen.line(
        say(
            f"Restored {folder} as it was at {done.made_at}. Hand in again every file that came after that.",
            f"{folder} відновлено станом на {done.made_at}. Подайте знову всі файли, що надійшли пізніше.",
        )
    )
    resume(folder)


@app.command()
def resume(
    root: InWorkspace = None,
    reason: Annotated[str | None, typer.Option(help="Send despite the doubts, for this reason.")] = None,
    sequence: Annotated[int, typer.Option(min=0, max=10**18, help="With --reason: the last number used.")] = 0,
    _: InLanguage = None,
) -> None:
    """Show what holds up sending after a restore; with --reason, send all the same."""
    from remit_ua.pipeline.recovery import resume as reconciling

    with opened(root) as workspace:
        overrule = reason is not None or sequence > 0
        doubts = reconciling.resume(workspace, actor(), reason or "", sequence) if overrule else None
        doubts = reconciling.reconcile(workspace) if doubts is None else doubts
    screen.banner(workspace)
    for doubt in doubts:
        screen.line(doubt.say(lang()), "yellow")
    if doubts and not overrule:
        screen.complain(
            say(
                "Sending is on hold, and deadlines run. It resumes by itself once these doubts are gone, "
                'or on your word: remit-ua resume --reason "..."',
                "Надсилання призупинено, а строки спливають. Воно відновиться, щойно ці сумніви зникнуть, "
                'або за вашим рішенням: remit-ua resume --reason "..."',
            )
        )
        raise typer.Exit(3)
    screen.line(say("Sending is not on hold.", "Надсилання не призупинено."), "green")


@app.command()
def doctor(root: InWorkspace = None, as_json: AsJson = False, _: InLanguage = None) -> None:
    """Check the settings, the ledger, the key, the clock and the login, without sending a report."""
    from remit_ua.maintenance.doctor import examine

    lines = []
    with opened(root) as workspace:
        if not as_json:
            screen.banner(workspace)
        for line in examine(workspace):
            lines.append({"check": line.check, "level": line.level, "message": line.text.say(lang())})
            if not as_json:
                level, colour = _LEVELS[line.level]
                screen.line(f"{level.say(lang()):8}{line.title.say(lang()):14}{line.text.say(lang())}", colour)
    ready = all(line["level"] != "failed" for line in lines)
    if as_json:
        screen.print_json({"ready": ready, "rehearsal": workspace.rehearsal, "checks": lines})
    raise typer.Exit(int(not ready))
