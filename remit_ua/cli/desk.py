"""`desk`, `user` and `token`."""

import socket
import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, InLanguage, InWorkspace, actor, opened, say
from remit_ua.schemas.calendar import when
from remit_ua.schemas.errors import InputError, SettingsError

if TYPE_CHECKING:
    from remit_ua.review.access import Viewer

app = typer.Typer()
user = typer.Typer(help="The desk's users.", no_args_is_help=True)
token = typer.Typer(help="API tokens.", no_args_is_help=True)
app.add_typer(user, name="user")
app.add_typer(token, name="token")

Role = StrEnum("Role", ["admin", "officer", "client"])
Name = Annotated[str, typer.Argument(help="The user's name.")]
Participants = Annotated[list[str] | None, typer.Option("--participant", help="A client's code. May be repeated.")]


def operator() -> "Viewer":
    """Whoever can run commands in a workspace can read all of it, and so is its administrator."""
    from remit_ua.review.access import Viewer

    return Viewer(actor(), "admin")


def password(new: bool = False) -> str:
    """A password from the terminal or from a pipe's first line; never an argument, which others could see."""
    if sys.stdin.isatty():
        return typer.prompt(say("Password", "Пароль"), hide_input=True, confirmation_prompt=new, err=True)
    return sys.stdin.readline().rstrip("\r\n")


@app.command()
def desk(
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="By default 8000; 0 takes a free one.")] = None,
    host: Annotated[str | None, typer.Option(help="By default 127.0.0.1, which only this machine reaches.")] = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Serve the review desk and the API."""
    import uvicorn

    from remit_ua.desk.app import create_app
    from remit_ua.review.accounts import has_users

    with opened(root) as workspace:
        settings = workspace.settings.desk
        host, port = host or settings.host, settings.port if port is None else port
        # Addresses hold deals' ids, so requests are not logged.
        config = uvicorn.Config(create_app(workspace), access_log=False, log_level="warning", server_header=False)
        try:
            listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except OSError as error:
            cause = (error.strerror or str(error)).partition(" (")[0]
            raise SettingsError(
                f"Cannot listen on {host}, port {port}: {cause}.", f"Не вдалося відкрити {host}, порт {port}: {cause}."
            ) from None
        # asyncio leaves this unset on a socket that it did not make, and each answer would then wait 40 ms.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        screen.banner(workspace)
        screen.line(say(f"The desk is at {address}. Ctrl+C stops it.", f"Кабінет: {address}. Зупинити: Ctrl+C."))
        if not has_users(workspace.ledger):
            command = f"remit-ua user add NAME --role admin -w {root or '.'}"
            screen.line(say(f"It has no user yet. Add one: {command}", f"Користувачів ще немає. Додайте: {command}"))
        with listener:
            uvicorn.Server(config).run([listener])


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


@token.command("create")
def create_token(
    role: Annotated[Role | None, typer.Option(help="What the token may do.")] = None,
    participants: Participants = None,
    owner: Annotated[str | None, typer.Option("--user", help="Act as this user, with their rights.")] = None,
    label: Annotated[str, typer.Option(help="What it is for, as the list shows it.")] = "",
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Print a new token, alone on standard output. It cannot be shown again."""
    from remit_ua.review import accounts

    with opened(root) as workspace:
        typer.echo(
            accounts.create_token(
                workspace.ledger, operator(), role.value if role else "", participants or (), label, owner
            )
        )


@token.command("list")
def list_tokens(root: InWorkspace = None, as_json: AsJson = False, _: InLanguage = None) -> None:
    """List the tokens."""
    from remit_ua.review import accounts

    with opened(root) as workspace:
        tokens = accounts.list_tokens(workspace.ledger, operator())
    if as_json:
        screen.print_json({"tokens": [row._asdict() | {"participants": row.participants.split()} for row in tokens]})
        return
    screen.banner(workspace)
    rows = [
        [
            t.id,
            t.label,
            t.owner or "",
            t.role,
            t.participants,
            *(when(at) if at else "" for at in (t.created_at, t.revoked_at)),
        ]
        for t in tokens
    ]
    headers = say(
        "Number Label User Role Participants Created Revoked",
        "Номер Назва Користувач Роль Учасники Створено Відкликано",
    )
    screen.table(headers.split(), rows)


@token.command("revoke")
def revoke_token(
    number: Annotated[int, typer.Argument(min=1, max=2**31 - 1, help="Its number in the list.")],
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """End a token at once."""
    from remit_ua.review import accounts

    with opened(root) as workspace:
        accounts.revoke_token(workspace.ledger, operator(), number)
    screen.banner(workspace)
    screen.line(say(f"Token {number} is revoked.", f"Токен {number} відкликано."))
