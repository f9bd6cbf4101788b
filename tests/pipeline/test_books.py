"""The same growing book, handed in day after day. What counts is what the regulator is sent."""

import json
from datetime import date

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from lxml import etree
from sqlalchemy import delete

from remit_ua.ledger.book_tables import book_rows
from remit_ua.mappers.profiles.book.draft import draft_book
from remit_ua.monitoring.attention.listing import open_items
from remit_ua.pipeline import book_questions, corrections, full_pass
from remit_ua.pipeline.book_preview import preview
from remit_ua.pipeline.ingest import Submission
from remit_ua.schemas.errors import InputError
from remit_ua.workspace.reference_data import REGISTER as REGISTER_FILE
from remit_ua.workspace.reference_data import register_json
from tests.support.books import EAST, FIRMS, OWN, REGISTER, ROW, table, workbook
from tests.support.office import remit_ua
from tests.support.rules import covers

PRICE = "Ціна без ПДВ, грн/МВт·год"
BLANK = {"Додаткова угода": None, "Стан": None, "Дата розірвання": None}


def row(number, price=5000, day=10, **cells):
    return ROW | BLANK | {"№ договору": number, "Дата": date(2026, 2, day), PRICE: price} | cells


def answer(workspace, number, choice, actor, on=None, participants=None):
    with workspace.ledger.writing() as tx:
        book_questions.answer_within(workspace, tx, number, choice, actor, on, participants)


class Trader:
    def __init__(self, office):
        self.office, self.workspace, self.seen = office, office.workspace, 0
        codes = {firm.edrpou: firm.ecrb for firm in FIRMS}
        (office.root / REGISTER_FILE).parent.mkdir(exist_ok=True)
        (office.root / REGISTER_FILE).write_bytes(register_json(codes, dict.fromkeys(codes.values()), FIRMS))
        (office.root / "profiles").mkdir(exist_ok=True)
        draft = draft_book(self.file(row("1")), {"participant": OWN}, REGISTER)
        (office.root / "profiles/own.toml").write_text(draft.toml(), encoding="utf-8")

    def file(self, *rows):
        return workbook(self.office.root.parent / "book.xlsx", table(*rows))

    def hand_in(self, *rows, **submission):
        paths = [self.file(*rows)] if rows else ()
        done = full_pass.run_pass(
            self.workspace, full_pass.Request(Submission("test", **submission), paths, None, "own")
        )
        assert not done.problems
        return self.news()

    def sent(self, *names):
        trees = (etree.parse(path) for path in self.office.reports())
        records = [action.getparent() for tree in trees for action in tree.iter("{*}actionType")]
        return [
            tuple(next((e.text for e in r.iter(f"{{*}}{name}") if not len(e)), None) for name in names) for r in records
        ]

    def news(self):
        """The reports that were delivered since the last look: action, id and price."""
        sent = self.sent("actionType", "uniqueTransactionIdentifier", "price")
        news, self.seen = sent[self.seen :], len(sent)
        return [" ".join(filter(None, report)) for report in news]

    def asked(self):
        found = book_questions.questions(self.workspace)
        assert len(found) == sum(item.key.startswith("question") for item in open_items(self.workspace))
        return [(question.kind, question.deal) for question in found]

    def answer(self, choice, on=None):
        answer(self.workspace, book_questions.questions(self.workspace)[0].id, choice, "test", on)
        return self.hand_in()

    def run(self, *words):
        return remit_ua(*words, "-w", self.office.root)


@pytest.fixture
def trader(office):
    return Trader(office)


def test_a_new_row_goes_an_unchanged_one_does_not_and_a_changed_one_waits(any_office):
    trader = Trader(any_office)
    assert trader.hand_in(row("1"), row("2")) == ["N 1 5000", "N 2 5000"]
    assert trader.hand_in(row("2"), row("1")) == []
    for news in (["N 3 5000"], []):
        assert trader.hand_in(row("1"), row("2", 5100), row("3")) == news
        assert trader.asked() == [("changed", "2")]
    assert trader.answer("amended", date(2026, 3, 2)) == ["M 2 5100"]
    assert trader.sent("transactionTime")[-1][0].startswith("2026-03-02")
    assert (trader.hand_in(row("1"), row("2", 5100), row("3")), trader.asked()) == ([], [])
    assert trader.run("verify").returncode == 0


def test_a_wrong_report_is_withdrawn_and_made_again(trader):
    trader.hand_in(row("1"))
    trader.hand_in(row("1", 5100))
    assert trader.answer("wrong") == ["E 1 5000", "N 1 5100"]
    trader.hand_in(row("1"))
    assert trader.answer("wrong") == ["E 1 5100", "N 1 5000"]
    trader.hand_in(row("1", Напрям="купівля"))
    assert "amended" not in book_questions.questions(trader.workspace)[0].choices
    trader.answer("wrong")
    assert trader.sent("actionType", "buySellIndicator")[-2:] == [("E", "S"), ("N", "B")]


def test_a_wrong_amendment_is_put_right_and_the_first_report_stands(trader):
    trader.hand_in(row("1"))
    trader.hand_in(row("1", 5100))
    trader.answer("amended")
    trader.hand_in(row("1", 5150))
    assert trader.answer("wrong") == ["E 1 5100", "M 1 5150"]


def test_a_row_that_changes_back_or_catches_up_closes_its_question(trader):
    trader.hand_in(row("1"))
    trader.hand_in(row("1", 5100))
    assert (trader.hand_in(row("1")), trader.asked()) == ([], [])


def test_an_unchanged_row_does_not_undo_what_was_done_at_the_desk(trader):
    trader.hand_in(row("1"), row("2"))
    first, second = trader.office.ids("accepted")
    with trader.workspace.ledger.writing() as tx:
        corrections.withdraw(trader.workspace, tx, first, "officer", "never made")
        corrections.cancel(trader.workspace, tx, second, "officer", "ended")
    assert sorted(trader.hand_in(row("1"), row("2"))) == ["C 2 5000", "E 1 5000"]
    assert (trader.hand_in(row("1"), row("2")), trader.asked(), trader.office.ids("rejected")) == ([], [], [])
    assert trader.hand_in(row("1"), row("2"), anew=True) == ["N 1 5000"]


@pytest.mark.parametrize("keeps_the_first_row", [True, False])
def test_a_row_that_names_its_agreement_needs_no_question(trader, keeps_the_first_row):
    trader.hand_in(row("1"))
    rows = [row("1")] * keeps_the_first_row + [row("1", 5100, **{"Додаткова угода": "№ 1 від 02.03.2026"})]
    assert (trader.hand_in(*rows), trader.hand_in(*rows), trader.asked()) == (["M 1 5100"], [], [])
    assert json.loads(trader.run("reconcile", trader.file(*rows), "--profile", "own", "--json").stdout)["same"] == 1
    rows[-1] |= {"Дата розірвання": date(2026, 4, 16)}
    assert (trader.hand_in(*rows), trader.asked()) == (["C 1 5100"], [])


@pytest.mark.parametrize(("choice", "news"), [("keep", []), ("cancelled", ["C 2 5000"]), ("wrong", ["E 2 5000"])])
def test_a_deal_that_left_the_book_is_asked_about_once(trader, choice, news):
    rest = row("1", day=9), row("3", day=11)
    trader.hand_in(row("0", day=2))
    trader.hand_in(*rest, row("2"))
    assert (trader.hand_in(*rest), trader.hand_in(*rest), trader.asked()) == ([], [], [("gone", "2")])
    assert trader.answer(choice, date(2026, 4, 10)) == news
    assert (trader.hand_in(*rest), trader.asked()) == ([], [])
    assert (trader.hand_in(*rest, row("2")), trader.asked()) == ([], [("changed", "2")] * (choice == "wrong"))


@pytest.mark.parametrize("leaving", [0, 2])
def test_a_deal_that_leaves_either_end_of_its_book_is_asked_about_and_the_exit_status_says_so(trader, leaving):
    rows = [row(str(n), 5000 + n, day=9 + n) for n in range(3)]
    trader.hand_in(*rows)
    path = trader.file(*rows[:leaving], *rows[leaving + 1 :])
    statuses = [trader.run(command, path, "--profile", "own").returncode for command in ("check", "run", "run")]
    assert (statuses, trader.asked()) == ([1, 1, 1], [("gone", str(leaving))])
    trader.answer("keep")
    assert trader.run("run", path, "--profile", "own").returncode == 0


def test_another_month_s_book_an_extract_and_old_deals_put_away_raise_no_question(trader):
    old = [row(f"J{day}", 4000 + day, Дата=date(2026, 1, day), Період="20-29.01.2026") for day in (5, 6)]
    rows = [row(str(day), 5000 + day, day=day) for day in range(10, 18)]
    trader.hand_in(row("December", Дата=date(2025, 12, 30)))
    for book in ([*old, *rows], rows, rows[3:4], rows):
        trader.hand_in(*book)
        assert trader.asked() == []
    trader.hand_in(*rows[2:])
    assert trader.asked() == [("gone", "10"), ("gone", "11")]


def test_the_preview_knows_what_the_ledger_would_refuse_or_has_already(trader):
    trader.hand_in(row("1"), row("2", 5200))
    with trader.workspace.ledger.writing() as tx:
        tx.sql.execute(delete(book_rows))  # As if they had been reported from an annex's file.
    path = trader.file(row("1"), row("2", 5300), row("3", 5400))
    seen = preview(trader.workspace, path, trader.workspace.read_options(None, "own"), None)
    assert [(line.action, bool(line.errors)) for line in seen.lines] == [(None, False), (None, True), ("N", False)]
    assert trader.hand_in(row("1"), row("2", 5300), row("3", 5400)) == ["N 3 5400"]


def test_a_reported_row_that_is_now_marked_a_draft_is_asked_about_whatever_its_date(trader):
    trader.hand_in(row("1"), row("2", day=20))
    assert (trader.hand_in(row("1"), row("2", day=20, Стан="чернетка")), trader.asked()) == ([], [("gone", "2")])
    assert (trader.hand_in(row("1"), row("2", day=20)), trader.asked()) == ([], [])


def test_a_contract_s_months_keep_their_ids_as_rows_come_and_go(trader):
    april, may, june = (row("1", Період=f"{month}.2026") for month in ("04", "05", "06"))
    assert trader.hand_in(may) == ["N 1 5000"]
    assert trader.hand_in(april, may) == ["N 1-2026-04-01 5000"]
    assert (trader.hand_in(april), trader.asked()) == ([], [("gone", "1")])
    trader.answer("keep")
    assert trader.hand_in(june | {"Дата": date(2026, 2, 11)}) == []
    assert trader.answer("separate") == ["N 1-2026-06-01 5000"]


def test_a_mended_row_closes_its_rejection_and_a_spoilt_one_is_open(trader):
    assert trader.hand_in(row("1", Напрям="?")) == trader.hand_in(row("1", Напрям="?")) == []
    assert len(trader.office.ids("rejected")) == 1
    assert (trader.hand_in(row("1")), trader.office.ids("rejected")) == (["N 1 5000"], [])
    assert trader.hand_in(row("1", "дорого")) == []
    (question,) = book_questions.questions(trader.workspace)
    assert (list(question.choices), ["дорого" in fault.uk for fault in question.faults]) == (["keep"], [True])
    assert (trader.hand_in(row("1"), row("2", Графік="?")), len(trader.office.ids("rejected"))) == ([], 1)
    assert (trader.hand_in(row("1"), row("2")), trader.office.ids("rejected")) == (["N 2 5000"], [])


def test_a_price_by_formula_is_followed_under_annex_2(trader):
    trader.hand_in(row("1", "РДН - 3%"))
    trader.hand_in(row("1", "РДН - 4%"))
    trader.answer("amended")
    assert trader.sent("actionType", "priceFormula") == [("N", "РДН - 3%"), ("M", "РДН - 4%")]


def test_nobody_changes_or_answers_for_another_s_book(trader):
    trader.hand_in(row("1"))
    trader.hand_in(row("1", 5100), participants=frozenset([EAST]))
    assert (trader.asked(), len(trader.office.ids("rejected"))) == ([], 1)
    trader.hand_in(row("1", 5100))
    assert book_questions.questions(trader.workspace, [EAST]) == []
    with pytest.raises(InputError, match="not open"):
        answer(trader.workspace, 1, "amended", "test", participants=[EAST])
    with pytest.raises(InputError, match="cannot come before"):
        trader.answer("amended", date(2026, 1, 1))


@covers("book.unchanged", "book.changed", "book.gone")
def test_a_check_and_a_preview_tell_what_would_be_sent_and_store_nothing(trader):
    trader.hand_in(row("1"), row("2"), row("3"))
    path = trader.file(row("1"), row("2", 5100), row("4"), row("5", Графік="?"))
    seen = preview(trader.workspace, path, trader.workspace.read_options(None, "own"), None)
    outcomes = [(line.deal, line.outcome, line.action, bool(line.errors)) for line in seen.lines]
    assert outcomes == [
        ("1", "unchanged", None, False),
        ("2", "asked", None, False),
        ("4", "new", "N", False),
        ("5", "new", None, True),
    ]
    assert (seen.gone, seen.lines[2].fields["notional_amount"], seen.lines[2].due.date()) == (
        ["3"],
        "7200000",
        date(2026, 2, 11),
    )
    checked = trader.run("check", path, "--profile", "own").stdout
    assert all(f"book.{name}" in checked for name in ("unchanged", "changed", "gone"))
    assert trader.asked() == []


def test_questions_are_listed_and_answered_on_the_command_line_and_the_book_reconciles(trader):
    trader.hand_in(row("1"), row("2"))
    trader.hand_in(row("1"), row("2", 5100))
    assert (trader.run("status", "--check").returncode, "Price: 5000 → 5100" in trader.run("questions").stdout) == (
        1,
        True,
    )

    def reconciled():
        found = json.loads(
            trader.run("reconcile", trader.file(row("1"), row("2", 5100)), "--profile", "own", "--json").stdout
        )
        return found["same"], [item["record"] for item in found["different"]]

    assert reconciled() == (1, ["2"])
    (question,) = json.loads(trader.run("questions", "--json").stdout)["questions"]
    assert trader.run("answer", question["id"], "cancelled").returncode == 2
    assert trader.run("answer", question["id"], "amended", "--on", "02.03.2026").returncode == 0
    assert (trader.hand_in(), reconciled()) == (["M 2 5100"], (2, []))


BOOKS = st.dictionaries(st.sampled_from("ABC"), st.sampled_from([5000, 5100, 5200]), min_size=1)
ANSWERS = st.sampled_from([None, "amended", "wrong"])


@settings(
    max_examples=5, phases=[Phase.generate], suppress_health_check=[HealthCheck.function_scoped_fixture], deadline=None
)
@given(st.lists(st.tuples(BOOKS, ANSWERS), min_size=2, max_size=4))
def test_once_all_is_answered_the_regulator_holds_what_the_book_last_said(trader, days):
    # Each example has numbers of its own in the one workspace; the deals of earlier ones leave the book.
    prefix = len(trader.office.reports())
    for book, choice in [*days[:-1], (days[-1][0], days[-1][1] or "wrong")]:
        trader.hand_in(*(row(f"{prefix}{name}", price) for name, price in book.items()))
        for question in book_questions.questions(trader.workspace) if choice else ():
            possible = choice if choice in question.choices else "wrong"
            answer(trader.workspace, question.id, possible, "test")
    trader.hand_in()
    held = {}
    for action, ident, price in trader.sent("actionType", "uniqueTransactionIdentifier", "price"):
        reports = held.setdefault(ident, [])
        reports.remove(price) if action == "E" else reports.append(price)
    standing = {ident: int(prices[-1]) for ident, prices in held.items() if prices}
    assert (standing, trader.asked()) == ({f"{prefix}{name}": price for name, price in days[-1][0].items()}, [])
