"""`desk`: serve the review desk and the API."""

import socket
from typing import Annotated

import typer

from remit_ua.cli import screen
from remit_ua.cli.common import InLanguage, InWorkspace, opened, say
from remit_ua.schemas.errors import SettingsError

app = typer.Typer()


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
