"""An SSH connection to the pinned server. It never reads an agent or ~/.ssh."""

import errno
import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import paramiko
from cryptography.exceptions import UnsupportedAlgorithm

from remit_ua.outbox.transports.destination import Refused
from remit_ua.outbox.transports.settings import DeliverySettings, fingerprint

# paramiko logs a traceback for every fault that it also raises, and we word those ourselves.
logging.getLogger("paramiko").addHandler(logging.NullHandler())
logging.getLogger("paramiko").propagate = False


class Link:
    """One connection, logged in and speaking SFTP."""

    def __init__(self, settings: DeliverySettings, root: Path) -> None:
        self._settings = settings
        password = settings.secret(root, Refused)
        key = _private_key(root / settings.key, password) if settings.key else None
        if key is None and password is None:
            raise Refused(
                "SFTP delivery has nothing to log in with: set [delivery] key, password or password_file.",
                "Для доставки через SFTP немає даних для входу: задайте [delivery] key, password або password_file.",
            )
        self._meet_pinned_server()
        try:
            with self.limit():
                self._log_in(key, password)
                self.sftp = self._open_sftp()
        except BaseException:
            self.close()
            raise

    @contextmanager
    def limit(self) -> Iterator[None]:
        """Cut the connection if the step outlasts `timeout`: paramiko itself would wait for ever to send."""
        late = threading.Event()

        def give_up() -> None:
            late.set()
            self._cut()

        timer = threading.Timer(self._settings.timeout, give_up)
        timer.daemon = True
        timer.start()
        try:
            yield
        except Exception as error:
            if late.is_set():
                raise TimeoutError from error
            raise
        finally:
            timer.cancel()

    @property
    def alive(self) -> bool:
        """Whether the server is still there."""
        return self._ssh.is_active()

    def close(self) -> None:
        """Hang up."""
        self._cut()
        self._ssh.close()
        self._socket.close()

    def _cut(self) -> None:
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def _meet_pinned_server(self) -> None:
        # A server has a key of each type and shows one at a time, and a fingerprint does not tell its type.
        pins = self._settings.pins()
        shown: dict[str, str] = {}
        while key := self._handshake(set(pins.values()), set(shown)):
            if (seen := fingerprint(key.asbytes())) in pins:
                return
            self.close()
            if key.get_name() in shown:
                break
            shown[key.get_name()] = seen
        host = self._settings.host
        if not shown:
            raise Refused(
                f"The server {host} has no host key of the pinned type, or no cipher in common with us: "
                "confirm its key with the regulator before you change [delivery] host_key.",
                f"Сервер {host} не має ключа хоста закріпленого типу або спільного з нами шифру: "
                "підтвердьте його ключ у регулятора, перш ніж змінювати [delivery] host_key.",
            )
        seen = next(iter(shown.values()))
        raise Refused(
            f"The host key of {host} has changed (it is now {seen}), so nothing was sent: "
            "confirm it with the regulator before you change [delivery] host_key.",
            f"Ключ хоста {host} змінився (тепер це {seen}), тому нічого не надіслано: "
            "підтвердьте його в регулятора, перш ніж змінювати [delivery] host_key.",
        )

    def _handshake(self, wanted: set[str | None], tried: set[str]) -> paramiko.PKey | None:
        """Connect, and return the server's key of a wanted type not yet tried. None if it has no such key."""
        settings = self._settings
        self._socket = socket.create_connection((settings.host, settings.port), settings.timeout)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._ssh = paramiko.Transport(self._socket)
        # Longer than our own limit, so that slowness is never mistaken for a refusal.
        self._ssh.banner_timeout = self._ssh.handshake_timeout = self._ssh.auth_timeout = 2 * settings.timeout
        options = self._ssh.get_security_options()
        kinds = {name: "ssh-rsa" if name.startswith("rsa-") else name for name in options.key_types}
        options.key_types = [name for name, kind in kinds.items() if wanted & {kind, None} and kind not in tried]
        try:
            if options.key_types:
                with suppress(paramiko.ssh_exception.IncompatiblePeer), self.limit():
                    self._ssh.start_client()
                    return self._ssh.get_remote_server_key()
        except BaseException:
            self.close()
            raise
        self.close()
        return None

    def _log_in(self, key: paramiko.PKey | None, password: str | None) -> None:
        user, host = self._settings.user or "", self._settings.host
        if key is not None:
            with suppress(paramiko.AuthenticationException):
                self._ssh.auth_publickey(user, key)
        if password is not None and not self._ssh.is_authenticated():
            with suppress(paramiko.AuthenticationException):
                self._ssh.auth_password(user, password)
        if not self.alive:
            raise ConnectionResetError(errno.ECONNRESET, "cut while logging in")
        if not self._ssh.is_authenticated():
            raise Refused(
                f'The server {host} refused the login of "{user}": check [delivery] user, key and password.',
                f"Сервер {host} відмовив у вході користувачу «{user}»: перевірте [delivery] user, key і password.",
            )

    def _open_sftp(self) -> paramiko.SFTPClient:
        channel = self._ssh.open_session()
        channel.settimeout(self._settings.timeout)
        channel.invoke_subsystem("sftp")
        return paramiko.SFTPClient(channel)


def _private_key(path: Path, password: str | None) -> paramiko.PKey:
    """The key, opened with the password if it needs one."""
    for phrase in (None, password.encode()) if password else (None,):
        with suppress(
            OSError, ValueError, TypeError, UnsupportedAlgorithm, paramiko.SSHException, paramiko.pkey.UnknownKeyType
        ):
            return paramiko.PKey.from_path(path, phrase)  # type: ignore[arg-type]  # It does take bytes.
    raise Refused(
        f"The SSH key {path} is missing, is not a private key in OpenSSH or PEM form, or has another password.",
        f"Ключ SSH {path} відсутній, не є особистим ключем у форматі OpenSSH чи PEM або має інший пароль.",
    )
