"""A real OpenSSH server on loopback, and a proxy that breaks connections to it."""

import os
import pwd
import socket
import socketserver
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.support.needs import program

LOOPBACK = "127.0.0.1"


def keygen(path, kind="ed25519", phrase=""):
    """Make an SSH key, replacing any that is there, and return its public line."""
    path.unlink(missing_ok=True)
    size = ["-b", "2048"] if kind == "rsa" else []
    subprocess.run([program("ssh-keygen"), "-q", "-t", kind, *size, "-a", "1", "-N", phrase, "-f", path], check=True)
    return Path(f"{path}.pub").read_text().strip()


class Sshd:
    """`with Sshd(folder) as server:` serves `server.incoming` and `server.receipts` to the current user."""

    def __init__(self, folder, kinds=("ed25519",)):
        self.folder = Path(folder)
        self.incoming, self.receipts = self.folder / "incoming", self.folder / "receipts"
        self.incoming.mkdir(parents=True)
        self.receipts.mkdir()
        self.kinds = kinds
        self.key = self.folder / "client"
        self.authorized = self.folder / "authorized_keys"
        self.authorized.write_text(keygen(self.key) + "\n")
        self.log = self.folder / "sshd.log"
        self._process = None
        self._new_host_keys()
        with socket.create_server((LOOPBACK, 0)) as free:
            self.port = free.getsockname()[1]

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def settings(self, **changes):
        """The section [delivery] that reaches this server."""
        return {
            "method": "sftp",
            "host": LOOPBACK,
            "port": self.port,
            "user": pwd.getpwuid(os.getuid()).pw_name,
            "key": str(self.key),
            "host_key": self.host_keys[self.kinds[0]],
            "folder": str(self.incoming),
            "receipts": str(self.receipts),
            "backoff": 0,
        } | changes

    def start(self, room=None):
        """Listen, on the same port each time. With `room`, a write past that many bytes of a file fails."""
        sshd = program("sshd", "/usr/sbin", "/usr/local/sbin")
        if os.getuid() == 0:
            Path("/run/sshd").mkdir(mode=0o755, exist_ok=True)  # Debian makes it only when its service starts.
        subsystem = "internal-sftp"
        if room is not None:
            server = program("sftp-server", "/usr/lib/openssh", "/usr/libexec/openssh", "/usr/libexec", "/usr/lib/ssh")
            script = self.folder / "small-disk"
            script.write_text(f"trap '' XFSZ\nulimit -f {room // 512}\nexec {server}\n")
            subsystem = f"/bin/sh {script}"
        lines = [
            f"ListenAddress {LOOPBACK}:{self.port}",
            *(f'HostKey "{self.folder}/host_{kind}"' for kind in self.kinds),
            f'AuthorizedKeysFile "{self.authorized}"',
            "PidFile none",
            "StrictModes no",
            "PasswordAuthentication no",
            "KbdInteractiveAuthentication no",
            "DisableForwarding yes",
            "LogLevel VERBOSE",
            f"Subsystem sftp {subsystem}",
        ]
        config = self.folder / "sshd_config"
        config.write_text("\n".join(lines) + "\n")
        command = [sshd, "-D", "-f", config, "-E", self.log]
        # Newer servers shut out an address whose connections fail, as ours do on purpose.
        lenient = [*command, "-o", "PerSourcePenalties=no"]
        if subprocess.run([*lenient, "-t"], capture_output=True).returncode == 0:
            command = lenient
        self.log.write_text("")
        self._process = subprocess.Popen(command)
        deadline = time.monotonic() + 30
        while "Server listening" not in self.log.read_text():
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError(f"sshd did not start: {self.log.read_text()}")
            time.sleep(0.01)

    def stop(self):
        """Stop listening. Connections that are open go on."""
        if self._process is not None:
            self._process.terminate()
            self._process.wait()
            self._process = None

    def restart(self, room=None):
        self.stop()
        self.start(room)

    def change_host_key(self):
        """Come back on the same port as another machine."""
        self._new_host_keys()
        self.restart()

    def _new_host_keys(self):
        self.host_keys = {kind: keygen(self.folder / f"host_{kind}", kind) for kind in self.kinds}


@contextmanager
def serving(server):
    """Run a socketserver in a thread."""
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()


@contextmanager
def cutting_proxy(port, after, times=1, stall=False):
    """A proxy to a loopback port, with `.port` and `.cuts`. Its first `times` connections to carry `after` bytes
    from the client are cut there, or with `stall` stay open and carry no more."""
    over = threading.Event()

    def answer(server, client):
        with suppress(OSError):
            while block := server.recv(65536):
                client.sendall(block)

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection((LOOPBACK, port)) as server, suppress(OSError):
                for end in (server, self.request):
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=answer, args=(server, self.request), daemon=True).start()
                carried = 0
                while block := self.request.recv(65536):
                    if carried + len(block) > after and proxy.cuts < times:
                        proxy.cuts += 1
                        server.sendall(block[: max(0, after - carried)])
                        if stall:
                            over.wait()
                        break
                    server.sendall(block)
                    carried += len(block)
                server.shutdown(socket.SHUT_RDWR)

    proxy = socketserver.ThreadingTCPServer((LOOPBACK, 0), Relay)
    proxy.daemon_threads, proxy.port, proxy.cuts = True, proxy.server_address[1], 0
    with serving(proxy):
        try:
            yield proxy
        finally:
            over.set()
