"""`draft-profile`: a mapping profile for a trader's own book, or a first one for any other export."""

from collections.abc import Sequence
from typing import Annotated

import typer

from remit_ua.cli.common import File, InLanguage, InWorkspace, OfAnnex, ToOutput, lang, opened_if_any, written_to
from remit_ua.schemas.errors import InputError

app = typer.Typer()

Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="FIELD=VALUE", help="An answer to a question. May be repeated.")
]
Encoding = Annotated[str | None, typer.Option("--encoding", help="The file's encoding, such as cp1252.")]


@app.command("draft-profile")
def draft_profile(
    file: File,
    workspace: InWorkspace = None,
    settings: Settings = None,
    annex: OfAnnex = None,
    encoding: Encoding = None,
    output: ToOutput = None,
    _: InLanguage = None,
) -> None:
    """Draft a mapping profile for a book of contracts or an export, and ask what the file does not tell."""
    from remit_ua.mappers.profiles.book.draft import draft_book
    from remit_ua.mappers.profiles.draft import draft_profile
    from remit_ua.workspace.reference_data import firms_of

    answers = _answers(settings or []) | ({"encoding": encoding} if encoding else {})
    with opened_if_any(workspace) as opened:
        firms = firms_of(opened.root if opened else None)
    book = draft_book(file, answers, firms) if annex is None else None
    draft = book.toml(lang()) if book else draft_profile(file, annex, answers)
    with written_to(output) as target:
        target.write(draft.encode())
    if book and (output or book.questions):
        # The profile's own comments say all this, but a person who sends it to a file would not see them.
        typer.echo("\n".join(book.account(lang()) if output else book.asked(lang())), err=True)


def _answers(settings: Sequence[str]) -> dict[str, str]:
    for setting in settings:
        if "=" not in setting:
            raise InputError(
                f'--set takes FIELD=VALUE, not "{setting}".', f'--set приймає ПОЛЕ=ЗНАЧЕННЯ, а не "{setting}".'
            )
    # A book's own words may stand in the name, and may hold an equals sign.
    pairs = (
        setting.rpartition("=") if ":" in setting.partition("=")[0] else setting.partition("=") for setting in settings
    )
    return {name.strip(): value.strip() for name, _, value in pairs}
