"""Runs a signing program with no shell and a time limit."""

import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from remit_ua.schemas.errors import SigningError


def run(
    words: list[str], title: str, folder: Path, timeout: float, given: bytes = b"", secret: str | None = None
) -> bytes:
    """What the program prints, given `given` on its standard input. `secret` is kept out of any message."""
    # Files, not pipes: a helper process that the program leaves running would hold a pipe open.
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        try:
            child = subprocess.Popen(
                words, cwd=folder, stdin=subprocess.PIPE, stdout=output, stderr=errors, start_new_session=True
            )
        except OSError:
            raise SigningError(
                f"The signing program {title} is missing or cannot be started.",
                f"Програму підписання {title} не знайдено або неможливо запустити.",
            ) from None
        try:
            child.communicate(given, timeout)
        except subprocess.TimeoutExpired:
            raise SigningError(
                f"The signing program {title} did not finish in {timeout:g} seconds and was stopped.",
                f"Програма підписання {title} не завершилася за {timeout:g} с, тому її зупинено.",
            ) from None
        finally:
            if child.returncode is None:
                _stop(child)
        if child.returncode:
            errors.seek(0)
            said = errors.read().decode(errors="replace")
            lines = (said.replace(secret, "***") if secret else said).strip().splitlines()
            last = ": " + lines[-1][:300].rstrip(".") if lines else ""
            raise SigningError(
                f"The signing program {title} failed with status {child.returncode}{last}.",
                f"Програма підписання {title} завершилася з кодом {child.returncode}{last}.",
            )
        output.seek(0)
        return output.read()


def _stop(child: subprocess.Popen[bytes]) -> None:
    if sys.platform != "win32":
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)  # The program leads a group, with whatever it started.
    child.kill()
    child.wait()
