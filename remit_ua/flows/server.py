"""Prefect's settings, and a Prefect server of our own on loopback. Importing this does not import Prefect."""

import os
import socket
import time
from pathlib import Path

from remit_ua.flows.child_processes import Child

LOOPBACK = "127.0.0.1"
_START_SECONDS = 180


def prefect_environment(root: Path) -> dict[str, str]:
    """The variables that must be set before Prefect is imported."""
    # Of two spellings of this variable, the lower-case one counts.
    no_proxy = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), LOOPBACK]))
    return {
        "PREFECT_HOME": os.environ.get("PREFECT_HOME") or str(root / "prefect"),
        "DO_NOT_TRACK": "1",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
        "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
        "PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED": "false",
        "PREFECT_CLIENT_MAX_RETRIES": "2",
        "PREFECT_API_REQUEST_TIMEOUT": "20",
        "PREFECT_LOGGING_LEVEL": "WARNING",
        "PREFECT_LOGGING_EXTRA_LOGGERS": "",
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
        "PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL": "CRITICAL",
        "no_proxy": no_proxy,
    }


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


def start_server(root: Path, port: int, temporary: bool = False) -> Child:
    """Start a server, and do not wait for it. A temporary one has no scheduler and no pages."""
    env = prefect_environment(root)
    home = Path(env["PREFECT_HOME"])
    home.mkdir(0o700, parents=True, exist_ok=True)
    env |= {
        "PREFECT_API_URL": api_url(port),
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://{LOOPBACK}:{port}",
        "PREFECT_SERVER_EVENTS_RETENTION_PERIOD": "P1D",
        "PREFECT_SERVER_UI_ENABLED": str(not temporary),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    }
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
