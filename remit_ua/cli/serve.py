"""`serve` and `worker`: run the service."""

import re
from pathlib import Path
from typing import Annotated

import typer

from remit_ua.cli.common import InLanguage, InWorkspace, opened, watched
from remit_ua.schemas.errors import InputError

app = typer.Typer()


def _pool_name(name: str | None) -> str | None:
    from remit_ua.workspace.sections.service import POOL_NAME

    if name is not None and not re.fullmatch(POOL_NAME, name):
        raise InputError(
            "A pool's name is made of letters, digits, dots and hyphens, and does not start with 'prefect'.",
            "Назва пулу складається з літер, цифр, крапок і дефісів та не починається з 'prefect'.",
        )
    return name


InPool = Annotated[str | None, typer.Option("--pool", help="The Prefect work pool that the machines share.")]


@app.command()
def serve(
    root: InWorkspace = None,
    port: Annotated[int | None, typer.Option("--port", min=0, max=65_535, help="The desk's port.")] = None,
    pool: InPool = None,
    _: InLanguage = None,
) -> None:
    """Run the whole service: Prefect, the scheduled flows, the desk and the metrics."""
    from remit_ua.flows.service import Service

    with watched(root, "pass"), opened(root) as workspace:
        desk = workspace.settings.desk
        Service(workspace, _pool_name(pool)).serve(_run_desk, desk.host, desk.port if port is None else port)


@app.command()
def worker(root: InWorkspace = None, pool: InPool = None, _: InLanguage = None) -> None:
    """Share the service's work from another machine."""
    from remit_ua.flows.service import Service

    with watched(root, "pass"), opened(root) as workspace:
        Service(workspace, _pool_name(pool)).work()


def _run_desk(root: str, host: str, port: str) -> None:
    import uvicorn

    from remit_ua.desk.app import create_app

    with opened(Path(root)) as workspace:
        # An access log would hold what people search for, which is trade data.
        desk = create_app(workspace)
        uvicorn.run(desk, host=host, port=int(port), log_config=None, access_log=False, server_header=False)
