"""SFTP against a real OpenSSH server that fails on purpose."""

import json
import random
import socketserver
import subprocess
import sys

import paramiko
import pytest
from pydantic import ValidationError

from remit_ua.outbox.transports.settings import DeliverySettings
from remit_ua.outbox.transports.transport import Refused, open_transport
from remit_ua.schemas.errors import DeliveryError
from tests.support.needs import program
from tests.support.sshd import LOOPBACK, Sshd, cutting_proxy, keygen, serving

DATA = random.Random(2).randbytes(900_000)

pytestmark = pytest.mark.slow


@pytest.fixture
def server(tmp_path):
    with Sshd(tmp_path) as server:
        yield server


def put(section, root, name="a.xml"):
    with open_transport(DeliverySettings(**section), root) as transport:
        transport.put(name, DATA)


def sizes(server):
    return {path.name: path.stat().st_size for path in server.incoming.iterdir()}


def delivered(server):
    return list(sizes(server)) == ["a.xml"] and (server.incoming / "a.xml").read_bytes() == DATA


def test_any_of_the_servers_keys_can_be_pinned_by_line_or_fingerprint(tmp_path):
    with Sshd(tmp_path, kinds=("ed25519", "ecdsa", "rsa")) as server:
        for kind, line in server.host_keys.items():
            printed = subprocess.check_output([program("ssh-keygen"), "-lf", tmp_path / f"host_{kind}.pub"], text=True)
            put(server.settings(host_key=f"[{LOOPBACK}]:{server.port} {line}"), tmp_path, f"{kind}-line")
            put(server.settings(host_key=printed.split()[1]), tmp_path, f"{kind}-print")
        assert len(sizes(server)) == 6
        with pytest.raises(Refused, match="has changed"):
            put(server.settings(host_key="SHA256:" + "A" * 43), tmp_path)


def test_a_changed_host_key_is_refused_before_logging_in_and_not_retried(server, tmp_path):
    pinned = server.settings()
    server.change_host_key()
    with open_transport(DeliverySettings(**pinned), tmp_path) as transport:
        for _ in range(2):
            with pytest.raises(Refused, match=r"host key of 127\.0\.0\.1 has changed \(it is now SHA256:") as fault:
                transport.put("a.xml", DATA)
    log = server.log.read_text()
    assert (fault.value.exit_status, log.count("Connection from"), "publickey" in log) == (3, 1, False)
    with pytest.raises(Refused, match="no host key of the pinned type"):
        put(server.settings(host_key=keygen(tmp_path / "other", "ecdsa")), tmp_path)
    assert sizes(server) == {}
    put(server.settings(host_key=f"{pinned['host_key']}\n{server.host_keys['ed25519']}"), tmp_path)
    assert delivered(server)


def test_a_refused_login_is_not_retried(server, tmp_path):
    keygen(tmp_path / "stranger")
    with pytest.raises(Refused, match="refused the login") as fault:
        put(server.settings(key="stranger", password="hush-hush"), tmp_path)
    assert server.log.read_text().count("Connection from") == 1
    assert "hush" not in "".join(fault.value.text)


@pytest.mark.parametrize("kind", ["ed25519", "ecdsa", "rsa"])
def test_a_key_with_a_passphrase_logs_in(server, tmp_path, kind):
    server.authorized.write_text(keygen(tmp_path / "own", kind, "123456"))
    for change in ({"key": "own"}, {"key": "own", "password": "wrong"}, {"key": "own.pub"}, {"key": "nowhere"}):
        with pytest.raises(Refused, match="The SSH key"):
            put(server.settings(**change), tmp_path)
    put(server.settings(key="own", password=123456), tmp_path)
    assert delivered(server)


def test_a_password_logs_in(tmp_path):
    """OpenSSH checks passwords only of the machine's own accounts, so this server is paramiko's."""
    line = keygen(tmp_path / "host")

    class Doorman(paramiko.ServerInterface):
        def check_auth_password(self, *given):
            return paramiko.AUTH_SUCCESSFUL if given == ("apd", "пароль") else paramiko.AUTH_FAILED

        def check_channel_request(self, *_):
            return paramiko.OPEN_SUCCEEDED

    class Empty(paramiko.SFTPServerInterface):
        def list_folder(self, _):
            return []

    class Session(socketserver.BaseRequestHandler):
        def handle(self):
            with paramiko.Transport(self.request) as ssh:
                ssh.add_server_key(paramiko.PKey.from_path(tmp_path / "host"))
                ssh.set_subsystem_handler("sftp", paramiko.SFTPServer, Empty)
                ssh.start_server(server=Doorman())
                ssh.join()

    (tmp_path / "secret").write_text("пароль\n", encoding="utf-8")
    with serving(socketserver.TCPServer((LOOPBACK, 0), Session)) as own:
        section = {"method": "sftp", "host": LOOPBACK, "port": own.server_address[1], "user": "apd", "host_key": line}
        with open_transport(DeliverySettings(**section, password_file="secret"), tmp_path) as transport:
            assert transport.receipts() == []
        for change, cause in (({"password": "wrong"}, "refused the login"), ({}, "nothing to log in with")):
            with pytest.raises(Refused, match=cause):
                put(section | change, tmp_path)


def test_when_the_server_is_down_a_later_try_delivers(server, tmp_path):
    server.stop()
    with open_transport(DeliverySettings(**server.settings()), tmp_path) as transport:
        with pytest.raises(DeliveryError, match="the server is down") as fault:
            transport.put("a.xml", DATA)
        assert not isinstance(fault.value, Refused)
        server.start()
        transport.put("a.xml", DATA)
    assert delivered(server)


@pytest.mark.parametrize("after", [0, 600, 1400, 1600, 1900, 2200, 100_000, len(DATA)])
def test_a_connection_cut_at_any_stage_is_made_again(server, tmp_path, after):
    with cutting_proxy(server.port, after) as proxy:
        put(server.settings(port=proxy.port), tmp_path)
    assert proxy.cuts == 1
    assert delivered(server)


def test_half_a_file_never_bears_the_reports_name_and_the_next_pass_clears_it(server, tmp_path):
    with cutting_proxy(server.port, 700_000, times=3) as proxy, pytest.raises(DeliveryError, match="was cut"):
        put(server.settings(port=proxy.port), tmp_path)
    ((name, size),) = sizes(server).items()
    assert (proxy.cuts, name.startswith("."), 0 < size < len(DATA)) == (3, True, True)
    put(server.settings(), tmp_path)
    assert delivered(server)


@pytest.mark.parametrize("after", [0, 1600, 100_000])
def test_a_connection_that_goes_silent_is_given_up(server, tmp_path, after):
    with cutting_proxy(server.port, after, stall=True) as proxy, pytest.raises(DeliveryError, match="answer in time"):
        put(server.settings(port=proxy.port, timeout=0.7, attempts=1), tmp_path)
    assert "a.xml" not in sizes(server)


def test_a_broken_connection_prints_no_traceback(server):
    code = """if True:
        import json, logging, pathlib, sys
        from remit_ua.outbox.transports.transport import DeliverySettings, open_transport
        logging.basicConfig()
        with open_transport(DeliverySettings(**json.load(sys.stdin)), pathlib.Path()) as transport:
            transport.put("a.xml", b"data")
    """
    with cutting_proxy(server.port, 0) as proxy:
        section = json.dumps(server.settings(port=proxy.port))
        done = subprocess.run([sys.executable, "-c", code], input=section, capture_output=True, text=True)
    assert (proxy.cuts, done.returncode, done.stderr) == (1, 0, "")


def test_a_server_out_of_room_keeps_no_part_of_the_file(server, tmp_path):
    server.restart(room=100_000)
    with pytest.raises(DeliveryError, match="its disk may be full"):
        put(server.settings(), tmp_path)
    assert sizes(server) == {}
    server.restart()
    put(server.settings(), tmp_path)
    assert delivered(server)


@pytest.mark.parametrize(("change", "cause"), [({}, "needs `host_key`"), ({"host_key": "any"}, "public key line")])
def test_sftp_needs_a_pinned_key(change, cause):
    with pytest.raises(ValidationError, match=cause):
        DeliverySettings(method="sftp", host=LOOPBACK, user="apd", **change)
