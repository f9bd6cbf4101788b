"""A desk as the tests drive it: people with a browser's cookies and a token each."""

import io
import re
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from argon2 import PasswordHasher
from fastapi.testclient import TestClient
from starlette.routing import Route

from remit_ua.desk.app import create_app
from remit_ua.review import accounts, tokens
from remit_ua.review.access import Viewer
from remit_ua.schemas.annexes.deal_examples import EXAMPLES

PASSWORD = "correct horse battery"
BUYER, SELLER, OUTSIDER = (f"ECRB-UA-20230601-00{number}" for number in (1, 2, 3))
OPERATOR = Viewer("cli:test", "admin")

# At its real cost, hashing would take half of these tests' time.
accounts._HASHER = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)


def deal(uti, **cells):
    """The buyer's side of a valid bilateral deal, with its totals left to be worked out."""
    example = {key: value for key, value in EXAMPLES[1]["bilateral"][0].items() if key not in ("f38", "f39", "f41")}
    return example | {"f31": uti} | cells


def other_side(uti, **cells):
    return deal(uti, f1=SELLER, f4=BUYER, f11="S", **cells)


def text_of(response):
    """All that an answer says, with archives and workbooks unpacked."""
    if not zipfile.is_zipfile(io.BytesIO(response.content)):
        return response.content.decode(errors="replace")
    with zipfile.ZipFile(io.BytesIO(response.content)) as archive:
        return "\n".join(f"{name}\n{archive.read(name).decode(errors='replace')}" for name in archive.namelist())


def hidden(response, name):
    return re.search(rf'name="{name}" value="([^"]*)"', response.text)[1]


class Person(TestClient):
    def __init__(self, app, ledger, name, role, *participants):
        super().__init__(app)
        accounts.add_user(ledger, OPERATOR, name, role, participants, PASSWORD)
        self.headers["Authorization"] = f"Bearer {tokens.create_token(ledger, OPERATOR, role, owner=name)}"
        self.csrf = hidden(self.post("/login", data={"name": name, "password": PASSWORD}), "csrf")

    def form(self, path, files=None, **fields):
        return self.post(path, data={"csrf": self.csrf} | fields, files=files)

    def hand_in(self, *rows, annex=1):
        answer = self.post("/api/v1/records", params={"annex": annex}, json=list(rows))
        assert answer.status_code == 200, answer.text
        return answer.json()

    def records(self, **query):
        return self.get("/api/v1/records", params=query).json()["items"]

    def only(self, **query):
        (record,) = self.records(**query)
        return record

    def mend(self, records, **fields):
        return self.post("/api/v1/mends", json={"records": records, "fields": fields, "reason": "a slip"})

    def send_now(self):
        return self.post("/api/v1/send").json()


_FIRST_ROUTES = []


def app_for(workspace):
    """A new app with the routers of the first one, since FastAPI takes long to prepare them and they hold no state."""
    app = create_app(workspace)
    _FIRST_ROUTES[:] = _FIRST_ROUTES or app.routes
    for place, (own, first) in enumerate(zip(app.routes, _FIRST_ROUTES, strict=True)):
        if not isinstance(own, Route):
            app.routes[place] = first
    return app


class Desk:
    def __init__(self, workspace):
        self.ledger, self.app = workspace.ledger, app_for(workspace)
        self.stranger = TestClient(self.app, follow_redirects=False)

    def person(self, name, role="officer", *participants):
        return Person(self.app, self.ledger, name, role, *participants)


@contextmanager
def served(root):
    """The address of `remit-ua desk` on a free port."""
    command = [sys.executable, "-m", "remit_ua", "desk", "--port", "0", "-w", str(root)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield next(found[0] for line in process.stdout if (found := re.search(r"http://[\d.]+:\d+", line)))
        finally:
            process.terminate()


def made_just_now():
    """The cells of a deal that was made a minute ago, for a January that is still to come."""
    now = datetime.now(UTC) - timedelta(minutes=1)
    return {"f30": f"{now:%Y-%m-%dT%H:%M:%SZ}", "f49": f"{now.year + 2}-01-01", "f50": f"{now.year + 2}-01-31"}
