"""`user`: the desk's accounts."""

from enum import StrEnum
from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, opened, operator, password, say
from remit_ua.schemas.errors import InputError

app = typer.Typer()

user = typer.Typer(help="The desk's users.", no_args_is_help=True)
app.add_typer(user, name="user")
Role = StrEnum("Role", ["admin", "officer", "client"])
Name = Annotated[str, typer.Argument(help="The user's name.")]
Participants = Annotated[list[str] | None, typer.Option("--participant", help="A client's code. May be repeated.")]


@user.command("add")
def add_user(
    name: Name,
    role: Annotated[Role, typer.Option(help="What the user may do.")],
    participants: Participants = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    from remit_ua.review import accounts

    with opened(root) as workspace:
        accounts.add_user(workspace.ledger, operator(), name, role.value, participants or (), password(new=True))
    screen.banner(workspace)
    screen.line(say(f"Added {name.lower()}.", f"Додано користувача {name.lower()}."))


@user.command("change")
def change_user(
    name: Name,
    role: Annotated[Role | None, typer.Option(help="The new role. A client's codes go with it.")] = None,
    participants: Participants = None,
    new_password: Annotated[bool, typer.Option("--password", help="Ask for a new password.")] = False,
    disabled: Annotated[bool | None, typer.Option("--disable/--enable", help="End or restore all access.")] = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Change a user's role, participants or password, or disable them. It takes effect at once."""
    from remit_ua.review import accounts

    with opened(root) as workspace:
        named = role.value if role else "client" if participants else None
        if named is None and disabled is None and not new_password:
            raise InputError("Say what to change: see --help.", "Вкажіть, що змінити: див. --help.")
        secret = password(new=True) if new_password else None
        accounts.change_user(workspace.ledger, operator(), name, named, participants or (), secret, disabled)
    screen.banner(workspace)
    screen.line(say("Saved.", "Збережено."))


@user.command("list")
def list_users(root: InWorkspace = None, as_json: AsJson = False, _: InLanguage = None) -> None:
    """List the users."""
    from remit_ua.review import accounts

    with opened(root) as workspace:
        users = accounts.list_users(workspace.ledger, operator())
    if as_json:
        screen.print_json({"users": [row._asdict() | {"participants": row.participants.split()} for row in users]})
        return
    screen.banner(workspace)
    rows = [[row.name, row.role, row.participants, say("yes", "так") * row.disabled] for row in users]
    screen.table(say("Name Role Participants Disabled", "Ім'я Роль Учасники Вимкнено").split(), rows)
