"""An SMTP server on loopback that keeps what it is given."""

import email
import email.policy
import socket
from contextlib import contextmanager
from queue import Queue

from aiosmtpd.controller import Controller


class Mailbox:
    def __init__(self):
        self.arrived, self.recipients = Queue(), []

    async def handle_DATA(self, server, session, envelope):
        self.recipients += envelope.rcpt_tos
        self.arrived.put(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def next(self):
        return self.arrived.get(timeout=30)


@contextmanager
def mail_server(**options):
    """A mailbox, whose `settings` are for `office.set`."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    box = Mailbox()
    box.port = port
    box.settings = {"mail__host": "127.0.0.1", "mail__port": port, "mail__security": "none"}
    box.settings["mail__sender"] = "desk@example.invalid"
    server = Controller(box, "127.0.0.1", port, server_hostname="localhost", **options)
    server.start()
    try:
        yield box
    finally:
        server.stop()
