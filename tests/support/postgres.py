"""A real PostgreSQL server on loopback, for as long as the tests need it."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import psycopg

from tests.support.needs import program

BINARIES = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def postgres(durable=False):
    """Yield a function that makes an empty database and gives its URL. Unless `durable`, nothing is synced."""
    initdb, pg_ctl = program("initdb", *BINARIES), program("pg_ctl", *BINARIES)
    # PostgreSQL refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None
    folder, port = Path(tempfile.mkdtemp(prefix="remit-pg-")), free_port()
    if user:
        shutil.chown(folder, user)

    def call(*command):
        subprocess.run(command, check=True, user=user, cwd=folder, stdout=subprocess.DEVNULL)

    def new_database():
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(f"postgresql://remit@127.0.0.1:{port}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"postgresql://remit@127.0.0.1:{port}/{name}"

    try:
        call(initdb, "-D", "data", "-U", "remit", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k {folder}" + ("" if durable else " -F")
        call(pg_ctl, "-D", "data", "-o", options, "-l", "log", "-w", "start")
        try:
            yield new_database
        finally:
            call(pg_ctl, "-D", "data", "-m", "immediate", "-w", "stop")
    finally:
        shutil.rmtree(folder)
