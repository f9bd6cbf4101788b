"""`client`: the firms that the workspace reports for."""

from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import AsJson, File, InLanguage, InWorkspace, lang, opened, operator, say
from remit_ua.schemas.clients import KINDS

app = typer.Typer()

client = typer.Typer(help="Client firms: their codes, contacts and mandates.", no_args_is_help=True)
app.add_typer(client, name="client")

Code = Annotated[str, typer.Argument(help="The firm's main code, as it is reported.")]
Name = Annotated[str | None, typer.Option("--name", help="Its name; by default, the register's.")]
Kind = Annotated[str | None, typer.Option("--kind", help="participant (the default), venue or operator.")]
Codes = Annotated[list[str] | None, typer.Option("--code", help="Another code of the firm. May be repeated.")]
Annexes = Annotated[list[str] | None, typer.Option("--annex", help="An annex of its mandate, or 1-4. May be repeated.")]
Since = Annotated[str | None, typer.Option("--from", help="The first day of its mandate.")]
Until = Annotated[str | None, typer.Option("--until", help="The last day of its mandate.")]
Contacts = Annotated[
    list[str] | None, typer.Option("--contact", help="Whom to tell: 'Name <address> uk'. May be repeated.")
]
Trader = Annotated[str | None, typer.Option("--trader", help="The responsible trader, where a deal names none.")]
Capacity = Annotated[str | None, typer.Option("--capacity", help="P or A, where a deal has no trading capacity.")]


@client.command("add", help="Add a client. The register gives its name and other codes, where it has them.")
@client.command("change", help="Change what is given of a client. An empty value clears a detail.")
def save_client(
    context: typer.Context,
    code: Code,
    name: Name = None,
    kind: Kind = None,
    codes: Codes = None,
    annexes: Annexes = None,
    since: Since = None,
    until: Until = None,
    contacts: Contacts = None,
    trader: Trader = None,
    capacity: Capacity = None,
    root: InWorkspace = None,
    _: InLanguage = None,
) -> None:
    from remit_ua.review import clients

    single = {"name": name, "kind": kind, "from": since, "until": until, "trader": trader, "capacity": capacity}
    repeated = {"codes": codes, "annexes": annexes, "contacts": contacts}
    typed = {detail: value for detail, value in single.items() if value is not None}
    typed |= {detail: ";".join(values) for detail, values in repeated.items() if values}
    save = clients.add_client if context.info_name == "add" else clients.change_client
    with opened(root) as workspace:
        saved = save(workspace, operator(), code, typed)
    screen.banner(workspace)
    screen.line(say(f"Saved {saved.name} ({saved.code}).", f"Збережено: {saved.name} ({saved.code})."))


@client.command("list")
def list_clients(
    search: Annotated[str, typer.Argument(help="Part of a name, a code or an address.")] = "",
    root: InWorkspace = None,
    as_json: AsJson = False,
    _: InLanguage = None,
) -> None:
    """List the clients."""
    from remit_ua.review import clients

    with opened(root) as workspace:
        found = clients.list_clients(workspace, operator(), search)
    if as_json:
        screen.print_json({"clients": [each.as_json() for each in found]})
        return
    screen.banner(workspace)
    rows = [
        [
            each.code,
            each.name,
            KINDS[each.kind].say(lang()),
            " ".join(map(str, sorted(each.mandate.annexes))),
            str(each.mandate.since or ""),
            str(each.mandate.until or ""),
        ]
        for each in found
    ]
    screen.table(say("Code Name Kind Annexes From Until", "Код Назва Вид Додатки Від До").split(), rows)


@client.command("import")
def import_clients(file: File, root: InWorkspace = None, as_json: AsJson = False, _: InLanguage = None) -> None:
    """Add or change a client for each row of a table with the columns code, name and more: all of them, or none."""
    from remit_ua.review import clients

    with opened(root) as workspace:
        done = clients.import_clients(workspace, operator(), file)
    if as_json:
        screen.print_json(done._asdict())
        return
    screen.banner(workspace)
    screen.line(done.text.say(lang()))
