"""The audit trail: a sentence for every action, and its search."""

import ast
import csv
import io
import re
from datetime import datetime, timedelta
from importlib import import_module
from pathlib import Path
from string import Formatter

import remit_ua
from remit_ua.review import accounts, clients
from remit_ua.review.trail_wording import WORDINGS, sentence
from remit_ua.schemas.calendar import KYIV
from tests.support.desk import BUYER, OPERATOR, SELLER, Desk, deal, hidden, other_side

PACKAGE = Path(remit_ua.__file__).parent
# The functions that write an entry, or hand an action on to one that does, with the action's place among the arguments.
WRITERS = {
    "audit.note": 2,
    "note_step": 2,
    "sessions.note": 1,
    "add_note": 1,
}
PRIVATE_WRITERS = {
    "remit_ua.pipeline.delivery": {"self._note": 0},
    "remit_ua.pipeline.revisions": {"self._noted": 0, "self._report": 0},
    "remit_ua.review.report_outcomes": {"_note": 2},
}
HANDED_ON = {"action", "origin", "note.action", "submission.origin"}


def actions_in(node, module, tree):
    """The actions that an expression can stand for."""
    if isinstance(node, ast.IfExp):
        return actions_in(node.body, module, tree) | actions_in(node.orelse, module, tree)
    if (text := ast.unparse(node)) not in HANDED_ON:
        return {eval(text, vars(import_module(module)))}
    assigned = [n.value for n in ast.walk(tree) if isinstance(n, ast.Assign) and ast.unparse(n.targets[0]) == text]
    return {action for value in assigned for action in actions_in(value, module, tree)}


def noted_actions():
    found = {"file"}
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        if module.split(".")[1] in ("outbox", "mappers", "validators", "schemas"):  # They lie below the ledger.
            continue
        tree, writers = ast.parse(path.read_text()), WRITERS | PRIVATE_WRITERS.get(module, {})
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            name = f".{ast.unparse(call.func)}"
            given = [call.args[at] for end, at in writers.items() if name.endswith(f".{end}") and call.args[at:]]
            given += [word.value for word in call.keywords if word.arg == "origin" and name == ".Submission"]
            found |= {action for node in given for action in actions_in(node, module, tree)}
    return found


def test_every_action_that_is_noted_anywhere_has_its_sentence():
    found = noted_actions()
    assert {"login", "rejected-by-hand", "restore", "adopt", "amend", "retry"} <= found
    assert found - WORDINGS.keys() == set()


def test_both_languages_say_the_same_things():
    for action, words in WORDINGS.items():
        en, uk = ({name for _, name, _, _ in Formatter().parse(text) if name} for text in words)
        assert en == uk and set(words.uk) & set("аеиіоу"), action


def test_a_sentence_tells_who_what_and_why():
    detail = {"before": {"f52": "BLL"}, "after": {"f52": "BL"}, "reason": "{a slip}", "approved_by": "user:taras"}
    assert sentence("user:olena", "change", "record 7", detail) == (
        "olena mended record 7 (field 52: BLL → BL). Approved by taras. Reason: “{a slip}”.",
        "olena: виправлено запис 7 (поле 52: BLL → BL). Схвалено: taras. Причина: «{a slip}».",
    )


def test_the_trail_is_searched_by_person_deal_firm_and_date(any_office):
    desk = Desk(any_office.workspace)
    clients.add_client(any_office.workspace, OPERATOR, SELLER, {"name": "ТОВ «Світанок»"})
    olena, buyer, seller = (
        desk.person("olena"),
        *(desk.person(n, "client", c) for n, c in [("b", BUYER), ("s", SELLER)]),
    )
    buyer.hand_in(deal("D-1", f52="BLL"))
    seller.hand_in(other_side("D-2", f52="BLL"))
    bought, sold = any_office.ids("rejected")
    olena.mend([bought], f52="BL")
    olena.form(f"/records/{sold}/dismiss", reason="=1+1")
    olena.send_now()

    def found(**asked):
        rows = list(csv.DictReader(io.StringIO(olena.get("/audit/csv", params=asked).content.decode("utf-8-sig"))))
        assert not [row["sentence"] for row in rows if "—" in row["sentence"]], "a sentence lacks one of its values"
        return [row["action"] for row in reversed(rows)]

    assert found(person="Olena") == ["login", "change", "mend", "dismiss"]
    assert found(deal="D-1") == ["file", "change", "mend", "pack", "sign", "deliver", "receipt"]
    assert found(participant="світанок") == ["client-set", "user", "token", "login", "file", "dismiss"]
    assert found(participant=SELLER, person="olena") == ["dismiss"] and found(deal="D-9") == []
    today = datetime.now(KYIV).date()
    assert found(**{"from": today - timedelta(1)}) == found() and found(to=today - timedelta(2)) == []
    assert f"olena: закрито без подання запис {sold}. Причина: «=1+1»." in olena.get("/audit?lang=uk").text


def test_the_ukrainian_trail_has_no_english_but_names_and_codes(office):
    desk, workspace = Desk(office.workspace), office.workspace
    olena = desk.person("olena", "admin")
    clients.add_client(workspace, OPERATOR, SELLER, {"name": "Захід", "from": "2026-01-01", "capacity": "P"})
    clients.change_client(workspace, OPERATOR, SELLER, {"kind": "venue", "until": "2099-01-01"})
    desk.person("taras", "client-admin", SELLER)
    accounts.change_user(workspace.ledger, OPERATOR, "taras", password="a new long pass phrase", totp_required=True)
    olena.form("/access/users/taras/totp")
    olena.post("/api/v1/files", files={"file": ("x", b"\0\1")})
    olena.form("/items/dismiss", item=(dismissed_id := hidden(olena.get("/"), "item")), reason="зайвий")
    olena.send_now()

    rows = [*csv.DictReader(io.StringIO(olena.get("/audit/csv?lang=uk").content.decode("utf-8-sig")))]
    assert {row["action"] for row in rows} >= {"client-set", "user", "token", "dismiss-item", "acknowledge"}
    latin = {word for row in rows for word in re.findall(r"\w*[a-z_]{2,}\w*", row["sentence"])}
    assert latin <= {"olena", "taras", "test", "testclient", dismissed_id}
