"""Prefect's settings, as variables that must be set before it is imported. Importing this does not import Prefect."""

import os
import tomllib
from pathlib import Path

from remit_ua.schemas.errors import SettingsError

LOOPBACK = "127.0.0.1"
WORKER_ROOT = "REMIT_WORKER_ROOT"
"""Set by `serve` and `worker` for their runs: the workspace, where this machine has it."""
LOOK_TAG = "remit-ua-look"
"""The tag of a run that a look has started."""

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
RUN_SETTINGS = NO_TELEMETRY | {
    "PREFECT_FLOWS_HEARTBEAT_FREQUENCY": "30",
    "PREFECT_LOGGING_LOGGERS_PREFECT_FLOW_RUNS_LEVEL": "INFO",
    "PREFECT_LOGGING_LOGGERS_PREFECT_TASK_RUNS_LEVEL": "INFO",
    # A library's log may quote a deal.
    "PREFECT_LOGGING_EXTRA_LOGGERS": "",
}
"""What every run has, whoever's worker starts it. `prefect.yaml` says the same."""


def prefect_environment(root: Path) -> dict[str, str]:
    """The variables for the processes that we start ourselves."""
    # Of two spellings of this variable, the lower-case one counts.
    no_proxy = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), LOOPBACK]))
    return RUN_SETTINGS | {
        "PREFECT_HOME": os.environ.get("PREFECT_HOME") or str(root / "prefect"),
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
        "PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED": "false",
        "PREFECT_CLIENT_MAX_RETRIES": "2",
        "PREFECT_API_REQUEST_TIMEOUT": "20",
        "PREFECT_LOGGING_LEVEL": "WARNING",
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
        "PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL": "CRITICAL",
        "no_proxy": no_proxy,
    }


def use_saved_profile() -> None:
    """Unless PREFECT_API_URL is set, set it to the server that Prefect's saved profile names, if that names one."""
    if os.environ.get("PREFECT_API_URL"):
        return
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    path = Path(os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml").absolute()
    try:
        saved = tomllib.loads(path.read_text("utf-8")) if os.path.isfile(path) else {}
    except (OSError, ValueError):
        raise SettingsError(
            f"Prefect's profiles in {path} cannot be read.", f"Не вдається прочитати профілі Prefect у {path}."
        ) from None
    named, profiles = os.environ.get("PREFECT_PROFILE"), saved.get("profiles", {})
    if named and named not in profiles:
        raise SettingsError(
            f"PREFECT_PROFILE is {named}, but {path} has no such profile.",
            f"PREFECT_PROFILE має значення {named}, але в {path} такого профілю немає.",
        )
    profile = profiles.get(named or saved.get("active"), {})
    if named or "PREFECT_API_URL" in profile:
        # Prefect reads the rest of it, such as a key, though our processes have a home of their own.
        os.environ["PREFECT_PROFILES_PATH"] = str(path)
    if "PREFECT_API_URL" in profile:
        os.environ["PREFECT_API_URL"] = str(profile["PREFECT_API_URL"])
