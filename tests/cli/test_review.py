"""The desk's work from the command line."""

import json
import socket

import pytest
from typer.testing import CliRunner

from remit_ua.cli.main import app
from remit_ua.ledger.logins import LoginStore
from remit_ua.review import tokens
from remit_ua.review.access import Forbidden
from remit_ua.schemas.errors import InputError
from tests.support.desk import BUYER, PASSWORD, deal
from tests.support.office import remit_ua, remit_ua_process


@pytest.fixture
def command(office):
    def run(*arguments, password=PASSWORD):
        given = [*map(str, arguments), "-w", str(office.root)]
        return CliRunner().invoke(app, given, input=f"{password}\n", catch_exceptions=False)

    return run


def test_a_token_is_printed_alone_and_can_be_revoked(office, command):
    done = remit_ua("token", "create", "--role", "client", "--participant", BUYER, cwd=office.root)
    (token,) = done.stdout.split()
    assert tokens.bearer(office.workspace.ledger, LoginStore(office.workspace.ledger), token).participants == {BUYER}
    assert BUYER in command("token", "list").stdout and token not in command("token", "list", "--json").stdout
    command("token", "revoke", 1)
    assert tokens.bearer(office.workspace.ledger, LoginStore(office.workspace.ledger), token) is None
    with pytest.raises(InputError, match="at least one participant"):
        command("token", "create", "--role", "client")


def test_rejections_are_listed_mended_dismissed_and_shown(office, command):
    office.hand_in(1, deal("D-1", f52="BLL"), deal("D-2", f52="BLL"), deal("D-3", f37="UHA"))
    listed = json.loads(command("rejected", "--json").stdout)
    assert (listed["rejected"], listed["rules"]) == (3, {"value.code": 3})
    assert "Did you mean BL?" in command("rejected").stdout
    assert command("mend", "--where", "f52=BLL", "--set", "f52=B", "--preview").exit_code == 1
    with pytest.raises(InputError, match="Give a reason"):
        command("mend", "--where", "f52=BLL", "--set", "f52=BL")
    with pytest.raises(InputError, match="Name records"):
        command("dismiss", "--reason", "everything, by a slip")
    assert office.states() == {"rejected": 3}
    assert command("mend", "--where", "f52=BLL", "--set", "f52=BL", "--reason", "mapping").exit_code == 0
    command("dismiss", listed["records"][2]["id"], "--reason", "a test deal")
    assert office.states() == {"ready": 2, "resolved": 2, "dismissed": 1}
    shown = command("show", "D-1").stdout
    assert all(words in shown for words in ("resolved", "ready", "Non-standard", "change: mapping", "5200.5"))
    (record,) = json.loads(command("show", listed["records"][2]["id"], "--json").stdout)["records"]
    assert (record["record"], record["history"][0]["detail"]["reason"]) == ("D-3", "a test deal")


def test_four_eyes_hold_on_the_command_line(office, command):
    office.set(desk__four_eyes=True)
    office.hand_in(1, deal("D-1", f52="BLL"))
    for name in ("olena", "taras"):
        command("user", "add", name, "--role", "officer")
    mend = ("mend", *office.ids("rejected"), "--set", "f52=BL", "--reason", "a slip")
    with pytest.raises(Forbidden):
        command(*mend)
    assert "Proposal 1 waits" in command(*mend, "--user", "olena").stdout
    assert "f52=BL" in command("approve").stdout
    for who in ((), ("--user", "olena")):
        with pytest.raises(Forbidden):
            command("approve", 1, *who)
    with pytest.raises(InputError, match="password is wrong"):
        command("approve", 1, "--user", "taras", password="a guess")
    command("user", "change", "taras", "--password", password="a new long password")
    command("approve", 1, "--user", "taras", password="a new long password")
    assert office.states() == {"ready": 1, "resolved": 1}
    assert [user["name"] for user in json.loads(command("user", "list", "--json").stdout)["users"]] == [
        "olena",
        "taras",
    ]


@pytest.mark.slow
def test_a_port_in_use_is_told_in_a_sentence(office):
    with socket.create_server(("127.0.0.1", 0)) as own:
        done = remit_ua_process("desk", "--port", own.getsockname()[1], "-w", office.root)
    assert done.returncode == 2 and done.stderr.startswith("Cannot listen on 127.0.0.1")
