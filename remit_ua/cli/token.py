"""`token`: the API's tokens."""

from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import MAX_NUMBER, AsJson, InLanguage, InWorkspace, opened, operator, say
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
    number: Annotated[int, typer.Argument(min=1, max=MAX_NUMBER, help="Its number in the list.")],
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    """End a token at once."""
    from remit_ua.review import accounts

    with opened(root) as workspace:
        accounts.revoke_token(workspace.ledger, operator(), number)
    screen.banner(workspace)
    screen.line(say(f"Token {number} is revoked.", f"Токен {number} відкликано."))
