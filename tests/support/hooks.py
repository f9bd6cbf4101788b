"""Loopback servers that take alerts."""

import email
import email.policy
import json
import socketserver
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

SECRET = "s3cret-token"


@contextmanager
def serving(server):
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()
        thread.join()


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if not self.server.down:
            self.server.messages.append(f"{body['title']}\n{body['message']}")
        self.send_response(503 if self.server.down else 200)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_):
        pass


class _Mail(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 test\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                data = b"".join(iter(self.rfile.readline, b".\r\n"))
                mail = email.message_from_bytes(data, policy=email.policy.default)
                self.server.messages.append(f"{mail['Subject']}\n{mail.get_body(('plain', 'html')).get_content()}")
            self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")


def webhook():
    """A server with `url`, the `messages` that it took, and `down` to make it refuse."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Hook)
    server.messages, server.down, server.url = [], False, f"json://127.0.0.1:{server.server_port}/{SECRET}"
    return serving(server)


def mail_server():
    server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Mail)
    port = server.server_address[1]
    server.messages, server.url = [], f"mailto://127.0.0.1:{port}?from=apd@example.org&to=officer@example.org"
    return serving(server)


@pytest.fixture
def hook(office):
    """A webhook that is the office's alert channel."""
    with webhook() as server:
        office.set(alerts__urls=server.url)
        yield server
