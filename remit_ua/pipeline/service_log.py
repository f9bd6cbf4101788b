"""The service's log: a JSON object a line, which holds numbers and our own words but nothing from a file."""

import json
import logging
import sys
from datetime import UTC, datetime
from pathlib import Path
from traceback import extract_tb

_LOGGER = logging.getLogger("remit_ua.service")


def log(event: str, level: int = logging.INFO, **fields: object) -> None:
    """Write a line, in a process that keeps a log."""
    if _LOGGER.isEnabledFor(level) and _LOGGER.hasHandlers():
        # The text is for a flow that was imported or has a stock worker, where Prefect's console shows it.
        _LOGGER.log(level, "%s %s", event, fields, extra={"fields": {"event": event, **fields}})


def described(error: BaseException) -> str:
    """An error's kind and place. Its text is left out, since it may quote a deal."""
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    frames = extract_tb(error.__traceback__)
    status = getattr(getattr(error, "response", None), "status_code", None)
    kind = type(error).__name__ + (f" {status}" if isinstance(status, int) else "")
    return kind + (f" at {Path(frames[-1].filename).name}:{frames[-1].lineno}" if frames else "")


class JsonLines(logging.Formatter):
    """Of a library's message only the source is kept, unless it is Prefect's, which never sees trade data."""

    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "pid": record.process,
        }
        if record.name == _LOGGER.name:
            line |= getattr(record, "fields", {})
        else:
            line |= {"event": "library", "logger": record.name, "at": f"{record.filename}:{record.lineno}"}
            if record.name.partition(".")[0] == "prefect":
                line["message"] = record.getMessage().strip().partition("\n")[0]
        if record.exc_info and record.exc_info[1]:
            line["error"] = described(record.exc_info[1])
        return json.dumps(line, default=str)


def keep_log() -> None:
    """Log to standard output from now on, warnings too, and let nothing else be printed there."""
    handler = logging.StreamHandler(sys.__stdout__)
    handler.setFormatter(JsonLines())
    # A run's own account of its steps is for Prefect's pages.
    handler.addFilter(lambda record: record.name == _LOGGER.name or record.levelno >= logging.WARNING)
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    _LOGGER.setLevel(logging.INFO)
    sys.stdout = sys.stderr
