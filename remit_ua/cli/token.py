"""`token`: the API's tokens."""

from contextlib import closing
from datetime import datetime
from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import DATE_FORMATS, MAX_NUMBER, AsJson, InLanguage, InWorkspace, opened, operator, say
from remit_ua.cli.user import Participants, Role
from remit_ua.schemas.calendar import when

app = typer.Typer()

token = typer.Typer(help="API tokens.", no_args_is_help=True)
app.add_typer(token, name="token")


@token.command("create")
def create_token(
    role: Annotated[Role | None, typer.Option(help="What the token may do.")] = None,
    participants: Participants = None,
    owner: Annotated[str | None, typer.Option("--user", help="Act as this user, with their rights.")] = None,
    label: Annotated[str, typer.Option(help="What it is for, as the list shows it.")] = "",
    until: Annotated[datetime | None, typer.Option(formats=DATE_FORMATS, help="Its last day.")] = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """Print a new token, alone on standard output. It cannot be shown again."""
    from remit_ua.review import tokens

    given = (role.value if role else "", participants or (), label, owner, until.date() if until else None)
    with opened(root) as workspace:
        typer.echo(tokens.create_token(workspace.ledger, operator(), *given))


@token.command("list")
def list_tokens(root: InWorkspace = None, as_json: AsJson = False, _: InLanguage = None) -> None:
    """List the tokens."""
    from remit_ua.ledger.logins import LoginStore
    from remit_ua.review import tokens

    with opened(root) as workspace, closing(LoginStore(workspace.ledger)) as logins:
        found, uses = tokens.list_tokens(workspace.ledger, operator()), logins.token_uses()
    if as_json:
        listed = [t._asdict() | {"participants": t.participants.split(), "used_at": uses.get(t.id)} for t in found]
        screen.print_json({"tokens": listed})
        return
    screen.banner(workspace)
    rows = [
        [
            t.id,
            t.label,
            t.owner or t.made_by or "",
            t.role,
            t.participants,
            *(when(at) if at else "" for at in (t.created_at, uses.get(t.id), t.expires_at, t.revoked_at)),
        ]
        for t in found
    ]
    headers = say(
        "Number Label Owner Role Participants Created Used Expires Revoked",
        "Номер Назва Власник Роль Учасники Створено Використано Спливає Відкликано",
    )
    screen.table(headers.split(), rows)


@token.command("revoke")
def revoke_token(
    number: Annotated[int, typer.Argument(min=1, max=MAX_NUMBER, help="Its number in the list.")],
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """End a token at once."""
    from remit_ua.review import tokens

    with opened(root) as workspace:
        tokens.revoke_token(workspace.ledger, operator(), number)
    screen.banner(workspace)
    screen.line(say(f"Token {number} is revoked.", f"Токен {number} відкликано."))
