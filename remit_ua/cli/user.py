"""`user`: the desk's accounts."""

from enum import StrEnum
from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, lang, opened, operator, password, say
from remit_ua.schemas.errors import InputError

app = typer.Typer()

user = typer.Typer(help="The desk's users.", no_args_is_help=True)
app.add_typer(user, name="user")
Role = StrEnum("Role", ["admin", "officer", "auditor", "client-admin", "client"])
Name = Annotated[str, typer.Argument(help="The user's name.")]
Participants = Annotated[list[str] | None, typer.Option("--participant", help="A client's code. May be repeated.")]
Email = Annotated[str | None, typer.Option("--email", help="Where their links are sent.")]
RequireTotp = Annotated[bool | None, typer.Option("--require-totp/--no-require-totp", help="Ask for a second factor.")]


@user.command("add")
def add_user(
    name: Name,
    role: Annotated[Role, typer.Option(help="What the user may do.")],
    participants: Participants = None,
    email: Email = None,
    invite: Annotated[bool, typer.Option("--invite", help="Make a one-time link instead of a password.")] = False,
    require_totp: RequireTotp = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    from remit_ua.review import accounts

    with opened(root) as workspace:
        given = (participants or (), None if invite else password(new=True), email, bool(require_totp))
        accounts.add_user(workspace.ledger, operator(), name, role.value, *given)
    screen.banner(workspace)
    screen.line(say(f"Added {name.lower()}.", f"Додано користувача {name.lower()}."))
    if invite:
        make_link(name, root)


@user.command("link")
def make_link(name: Name, root: InWorkspace = None, _: InLanguage = None) -> None:
    """Make a one-time link that sets a user's password. It is mailed to them if it can be, and else printed."""
    from remit_ua.review import links

    with opened(root) as workspace:
        desk = workspace.settings.desk
        issued = links.issue(workspace, operator(), name, f"http://{desk.host}:{desk.port}")
    screen.line(issued.notice.say(lang()))
    if issued.address:
        typer.echo(issued.address)


@user.command("change")
def change_user(
    name: Name,
    role: Annotated[Role | None, typer.Option(help="The new role. A client's codes go with it.")] = None,
    participants: Participants = None,
    new_password: Annotated[bool, typer.Option("--password", help="Ask for a new password.")] = False,
    disabled: Annotated[bool | None, typer.Option("--disable/--enable", help="End or restore all access.")] = None,
    email: Email = None,
    require_totp: RequireTotp = None,
    reset_totp: Annotated[bool, typer.Option("--reset-totp", help="Take off a lost second factor.")] = False,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Change a user's role, participants or password, or disable them. It takes effect at once."""
    from remit_ua.review import accounts, second_factor

    with opened(root) as workspace:
        named = role.value if role else "client" if participants else None
        if all(given is None for given in (named, disabled, email, require_totp)) and not (new_password or reset_totp):
            raise InputError("Say what to change: see --help.", "Вкажіть, що змінити: див. --help.")
        secret = password(new=True) if new_password else None
        changes = (named, participants or (), secret, disabled, email, require_totp)
        accounts.change_user(workspace.ledger, operator(), name, *changes)
        if reset_totp:
            second_factor.set_secret(workspace, operator(), name, None)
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
    yes = say("yes", "так")
    rows = [[u.name, u.role, u.participants, yes * u.disabled, u.email or "", yes * u.has_totp] for u in users]
    headers = say("Name Role Participants Disabled E-mail TOTP", "Ім'я Роль Учасники Вимкнено Пошта TOTP")
    screen.table(headers.split(), rows)
