"""A real ProFTPD server on loopback, set up as one kind of drop box or another."""

import grp
import os
import pwd
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

from tests.support.needs import lacking, program
from tests.support.sshd import LOOPBACK, keygen

MODULES = Path("/usr/lib/proftpd")
KINDS = {
    "plain": "",
    "upload-only": """<Directory {incoming}>
        <Limit ALL>
          DenyAll
        </Limit>
        <Limit STOR OPEN WRITE CLOSE>
          AllowAll
        </Limit>
      </Directory>""",
    "endings": 'PathAllowFilter "\\\\.(xml|p7s)$"',
    "takes": "ExecEngine on\nExecOnCommand STOR /bin/mv --backup=numbered %f {taken}",
}


@contextmanager
def proftpd(folder, kind):
    """A server with `incoming`, `receipts`, `taken`, the `settings` that reach it, and `uploads()` from its own log."""
    binary = program("proftpd", "/usr/sbin")
    if not (MODULES / "mod_sftp.so").exists():
        lacking("ProFTPD's mod_sftp is not installed")
    server = SimpleNamespace(**{name: folder / name for name in ("incoming", "receipts", "taken")})
    for each in vars(server).values():
        each.mkdir(parents=True)
    rules = KINDS[kind].format_map(vars(server))
    host_key = keygen(folder / "host", "ecdsa")
    keygen(folder / "client", "ecdsa")
    export = [program("ssh-keygen"), "-e", "-f", folder / "client.pub"]
    lines = subprocess.run(export, capture_output=True, text=True, check=True).stdout.splitlines(keepends=True)
    (folder / "authorized").write_text("".join(line for line in lines if not line.startswith("Comment")))
    (folder / "users").write_text(f"apd:*:{os.getuid()}:{os.getgid()}::{folder}:/bin/sh\n")
    (folder / "users").chmod(0o600)
    with socket.create_server((LOOPBACK, 0)) as free:
        port = free.getsockname()[1]
    (folder / "proftpd.conf").write_text(f"""
        ModulePath {MODULES}
        LoadModule mod_sftp.c
        LoadModule mod_exec.c
        ServerType standalone
        DefaultAddress {LOOPBACK}
        SocketBindTight on
        Port {port}
        UseIPv6 off
        UseReverseDNS off
        User {pwd.getpwuid(os.getuid()).pw_name}
        Group {grp.getgrgid(os.getgid()).gr_name}
        RootLogin on
        UseFtpUsers off
        WtmpLog off
        PidFile {folder}/pid
        ScoreboardFile {folder}/scoreboard
        DelayTable none
        DelayEngine off
        TransferLog {folder}/transfers
        AuthOrder mod_auth_file.c
        AuthUserFile {folder}/users
        AllowOverwrite on
        SFTPEngine on
        SFTPHostKey {folder}/host
        SFTPAuthMethods publickey
        SFTPAuthorizedUserKeys file:{folder}/authorized
        {rules}
    """)

    def uploads():
        """The name of each file that was written whole, as often as it was."""
        log = folder / "transfers"
        entries = (line.split() for line in log.read_text().splitlines()) if log.exists() else ()
        return [Path(entry[8]).name for entry in entries if (entry[11], entry[-1]) == ("i", "c")]

    server.uploads, server.port = uploads, port
    server.settings = {"method": "sftp", "host": LOOPBACK, "port": port, "user": "apd", "key": folder / "client"}
    server.settings |= {"host_key": host_key, "folder": server.incoming, "receipts": server.receipts, "backoff": 0}
    command = [binary, "--nodaemon", "--config", folder / "proftpd.conf"]
    with (folder / "log").open("w") as log, subprocess.Popen(command, stderr=log, start_new_session=True) as process:
        try:
            _await(process, port, folder / "log")
            yield server
        finally:
            process.terminate()


def _await(process, port, log):
    deadline = time.monotonic() + 30
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(ConnectionRefusedError), socket.create_connection((LOOPBACK, port)):
            return
        time.sleep(0.02)
    raise RuntimeError(f"ProFTPD did not start: {log.read_text()}")
