"""`backup`: copy a workspace into one ZIP file."""

from pathlib import Path
from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import InLanguage, InWorkspace, opened, say, watched

app = typer.Typer()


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
    with watched(root, "backup"), opened(root) as workspace:
        manifest = back_up(workspace, file)
    head = manifest["audit_head"]
    screen.banner(workspace)
    screen.line(say(f"Backed up to {file}. Audit head: {head}", f"Копію збережено в {file}. Останній запис: {head}"))
    screen.line(
        say(
            "It holds trade data and remit.toml, unencrypted. Keys and password files are not in it.",
            "Вона містить торгові дані й remit.toml без шифрування. Ключів і файлів паролів у ній немає.",
        )
    )
    if lacking := ", ".join(manifest["unreadable"]):
        screen.complain(
            say(
                f"It lacks what could not be read: {lacking}. Run verify, and keep your earlier backups.",
                f"У ній бракує того, що не вдалося прочитати: {lacking}. Виконайте verify і збережіть давніші копії.",
            )
        )
