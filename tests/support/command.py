"""The command `remit-ua`, with its exit status and what it printed."""

import io
import os
import subprocess
import sys
from contextlib import chdir
from unittest.mock import patch

from remit_ua.cli import common
from remit_ua.cli.main import main


def remit_ua(*arguments, cwd=".", input=""):
    """Run the command in this process, which spares the start of a new Python."""
    words = ["remit-ua", *map(str, arguments)]
    stdin, stdout, stderr = _stream(input), _stream(), _stream()
    with (
        chdir(cwd),
        patch.dict(os.environ),
        patch.multiple(sys, argv=words, stdin=stdin, stdout=stdout, stderr=stderr),
        patch.multiple(common._Speech, chosen=None, default="en"),
    ):
        status = _exit_status()
    return subprocess.CompletedProcess(words, status, _text_of(stdout), _text_of(stderr))


def remit_ua_process(*arguments, **options):
    """Run the command in a new Python. For what takes over a process: Prefect, the desk's server, signals."""
    command = [sys.executable, "-m", "remit_ua", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False, **options)


def _exit_status():
    try:
        main()
    except SystemExit as end:
        return end.code or 0
    return 0


def _stream(text=""):
    return io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8")


def _text_of(stream):
    stream.seek(0)
    return stream.read()
