"""`verify`: prove that the ledger is whole."""

from typing import TYPE_CHECKING, Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, lang, opened, say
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
        "Записів, надісланих до відновлення, файлів яких не передано знову",
    ),
}


@app.command("verify")
def verify_ledger(
    root: InWorkspace = None,
    head: Annotated[str | None, typer.Option(help="An audit head noted earlier, which must still be there.")] = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """Prove that the ledger, its files and its audit trail are whole."""
    from remit_ua.maintenance.verify import verify

    with opened(root) as workspace:
        proof = verify(workspace, head and head.strip().lower())
    if as_json:
        faults = [{"kind": f.kind, "subject": f.subject, "message": f.text.say(lang())} for f in proof.faults]
        counts = {name: proof.counts[name] for name in (*_COUNTED, *_CAVEATS, "faults")}
        outcome = {"whole": proof.whole, "rehearsal": workspace.rehearsal, "audit_head": proof.audit_head}
        screen.print_json(outcome | {"counts": counts, "faults": faults})
    else:
        screen.banner(workspace)
        show_proof(proof)
    raise typer.Exit(int(not proof.whole))


def show_proof(proof: "Proof") -> None:
    """Print what was checked, and each fault that was found."""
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
