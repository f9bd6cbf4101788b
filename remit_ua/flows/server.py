"""A Prefect server of our own on loopback. Importing this does not import Prefect."""

import os
import secrets
import socket
import time
from pathlib import Path

from remit_ua.flows.environment import LOOPBACK, prefect_environment
from remit_ua.ledger.durable_files import replacing
from remit_ua.pipeline.child_processes import Child

_START_SECONDS = 180
_SHORTEST_HISTORY_SECONDS = 3601
"""Prefect takes no shorter one."""
_UNHURRIED_LOOPS = ("LATE_RUNS", "PAUSE_EXPIRATIONS", "CLEANUP_RECONCILER", "SCHEDULER_RECENT_DEPLOYMENTS")
"""The server's chores that run every 5 s by default, though no report waits for them."""


def free_port(host: str = LOOPBACK, port: int = 0) -> int:
    """This port, or with 0 any that is free. Raises OSError if it cannot be listened on."""
    with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        return probe.getsockname()[1]


def api_url(port: int) -> str:
    """The address of our own server's API."""
    return f"http://{LOOPBACK}:{port}/api"


def listens(port: int) -> bool:
    """Whether our own server is up. It opens its port only when it is ready."""
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


def kept_password(root: Path) -> str:
    """The password of our own server, which is made when it is first asked for."""
    path = root / "service" / "prefect-password"
    path.parent.mkdir(exist_ok=True)
    if not path.exists() or not path.stat().st_size:
        with replacing(path, 0o600) as file:
            file.write(f"remit:{secrets.token_urlsafe(24)}".encode())
    return path.read_text().strip()


def start_server(root: Path, port: int, temporary: bool = False, history_days: float = 3) -> Child:
    """Start a server, and do not wait for it. A temporary one has no scheduler and no pages."""
    env = prefect_environment(root)
    home = Path(env["PREFECT_HOME"])
    home.mkdir(0o700, parents=True, exist_ok=True)
    history_seconds = max(round(history_days * 86_400), _SHORTEST_HISTORY_SECONDS)
    env |= {
        "PREFECT_API_URL": api_url(port),
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://{LOOPBACK}:{port}",
        "PREFECT_SERVER_EVENTS_RETENTION_PERIOD": "P1D",
        "PREFECT_SERVER_UI_ENABLED": str(not temporary),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": f"PT{history_seconds}S",
        # A lease that a restart forgot would leave its concurrency slot taken.
        "PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE": "prefect.server.concurrency.lease_storage.filesystem",
    }
    env |= {f"PREFECT_SERVER_SERVICES_{loop}_LOOP_SECONDS": "60" for loop in _UNHURRIED_LOOPS}
    if password := os.environ.get("PREFECT_API_AUTH_STRING"):
        env["PREFECT_SERVER_API_AUTH_STRING"] = password
    return Child(_run_server, port, "temporary" if temporary else "lasting", env=env, quiet=temporary)


def _run_server(port: str, kind: str) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=kind == "temporary", final=True)
    uvicorn.run(app, host=LOOPBACK, port=int(port), log_config=None, access_log=False, timeout_graceful_shutdown=2)


def wait_for(server: Child, port: int) -> None:
    """Return when a server is up, has died, or has had all the time that a busy machine may need."""
    limit = time.monotonic() + _START_SECONDS
    while server.status is None and not listens(port) and time.monotonic() < limit:
        time.sleep(0.1)
