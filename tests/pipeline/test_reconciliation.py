"""`reconcile`: a sender's book against what the regulator holds."""

import json

import openpyxl
import pytest

from remit_ua.ledger import audit
from remit_ua.maintenance.verify import verify
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.pipeline.ingest import Submission, take_file
from remit_ua.pipeline.reconciliation.reconcile import Question, reconcile
from remit_ua.validators.engine.registry import rules_of
from tests.support.deals import BUYER, EXAMPLES, SELLER, example, flow, trade
from tests.support.office import remit_ua

THIRD = "ECRB-UA-20230601-003"


def reconciled(office, annex, *rows, options=()):
    done = remit_ua("reconcile", office.file(annex, *rows), "-w", office.root, "--json", *options)
    answer = json.loads(done.stdout)
    assert done.returncode == int(bool(answer["missing"] or answer["different"] or answer["extra"]))
    return answer


def outcome(office, annex, *rows, options=()):
    """The counts and the ids in each list, but for those that are empty."""
    answer = reconciled(office, annex, *rows, options=options)
    found = {name: [item["record"] for item in answer[name]] for name in ("missing", "different", "extra")}
    return {name: value for name, value in (found | {"same": answer["same"], "held": answer["held"]}).items() if value}


def fields(answer):
    return [tuple(field.values()) for item in answer["different"] for field in item["fields"]]


@pytest.mark.parametrize(
    ("annex", "key", "value"),
    [
        (1, "f3", "x"), (2, "f15", "DAM"), (3, "f48", "7"), (4, "f21", "7"), (5, "f9", "x"), (6, "f29", "7"),
        (7, "f12", "7"), (8, "f19", "7"), (9, "f7", "7"),
    ],
)  # fmt: skip
def test_every_annex_is_missing_then_the_same_then_different(office, annex, key, value):
    first, *rest = (row for rows in EXAMPLES[annex].values() for row in rows)
    assert len(outcome(office, annex, first, *rest)["missing"]) == 1 + len(rest)
    office.hand_in(annex, first, *rest)
    assert outcome(office, annex, first, *rest) == {"same": 1 + len(rest)}
    answer = reconciled(office, annex, first | {key: value}, *rest)
    assert (answer["same"], fields(answer)) == (len(rest), [(key, value, first.get(key))])


def test_the_three_lists_and_nothing_stored_but_a_note(any_office):
    office = any_office
    office.hand_in(1, trade("same"), trade("changed"), trade("dropped"))
    before = office.states()
    found = outcome(office, 1, trade("same"), trade("changed", f35="1"), trade("new"))
    assert found == {"same": 1, "different": ["changed"], "missing": ["new"], "extra": ["dropped"]}
    assert (office.states(), verify(office.workspace).faults) == (before, [])
    with office.workspace.ledger.reading() as tx:
        (entry,) = audit.entries_about(tx, ["reconciliation"])
    assert json.loads(entry.detail).items() >= {"same": 1, "missing": 1, "different": 1, "extra": 1}.items()


def test_spelling_totals_the_action_and_a_partys_other_code_make_no_difference(office):
    eic = "62X-DNIPRO-TRD-F"
    sent = trade("A", f4=eic, f5="EIC", f38="38639715", f41="7430")
    office.hand_in(1, sent, sent | {"f58": "M", "f30": "2026-03-01T10:00:00Z", "f3": "petro"})
    (office.root / "codes.csv").write_text(f"source,code\n{eic},{SELLER}\n")
    book = trade("A", f3="petro", f35="5 200,50", f49="01.03.2026", f52="bl", f6=THIRD)
    assert outcome(office, 1, book) == {"same": 1}


def test_a_book_with_its_own_history_is_held_to_its_last_word(office):
    changed = [trade("A"), trade("A", "M", 11, f35="2"), trade("A", "M", 10, f35="1")]
    cancelled, withdrawn = [trade("B"), trade("B", "C", 10)], [trade("C"), trade("C", "E")]
    office.hand_in(1, changed[0], cancelled[0], withdrawn[0])
    answer = reconciled(office, 1, *changed, *cancelled, *withdrawn)
    assert fields(answer) == [("f35", "2", "5200.5"), ("f38", "14860", "38639715"), ("f58", "C", "N")]
    assert [item["record"] for item in answer["extra"]] == ["C"]
    office.hand_in(1, *changed, *cancelled, *withdrawn)
    assert outcome(office, 1, *changed, *cancelled, *withdrawn) == {"same": 2}
    assert outcome(office, 1, *changed) == {"same": 1}
    assert outcome(office, 1, *changed, trade("B")) == {"same": 1, "different": ["B"]}
    assert outcome(office, 1, *changed, trade("D"), trade("D", "C", 10)) == {"same": 1, "missing": ["D"]}


def test_a_deal_with_the_wrong_side_is_different_and_so_is_one_said_twice(office):
    office.hand_in(1, trade("A"), trade("B"))
    answer = reconciled(office, 1, trade("A", f11="S"), trade("B", f3="petro"), trade("B"))
    assert fields(answer) == [("f11", "S", "B"), ("f3", "petro", "trader-01")]


def test_a_total_that_was_worked_out_wrongly_when_it_was_sent_is_different(office, monkeypatch):
    with monkeypatch.context() as earlier_release:
        wrong = (-9, ("f41",), lambda r: r.fill("f41", "7440"))
        earlier_release.setattr(rules_of(1), "derivations", [wrong, *rules_of(1).derivations])
        office.hand_in(1, trade("A"))
    assert ("f41", "7430", "7440") in fields(reconciled(office, 1, trade("A")))


def test_a_final_figure_or_a_later_version_is_the_last_word(office):
    final = flow(100, "f1", "f2", f14="05G")
    office.hand_in(7, final)
    assert outcome(office, 7, final, flow(90, "f1", "f2", f14="04G")) == {"same": 1}
    second, gone = flow(100, f2="2", f14="05G"), flow(5, f10="Z03")
    assert outcome(office, 7, second, gone, flow(80, f14="05G")) == {"same": 1}


def test_an_outage_is_held_to_its_last_update_though_that_has_another_period(office):
    first = example(7, "unavailability", "f1", "f2", "f4", "f5")
    update = first | {"f11": "2025-10-14T04:00:00Z/2025-10-16T04:00:00Z", "f20": "2025-10-14T09:00:00Z", "f21": "66G"}
    office.hand_in(7, first, update)
    assert outcome(office, 7, first, update) == {"same": 1}


def test_a_rejected_row_is_never_the_same(office):
    office.hand_in(1, trade("A"), trade("B"))
    answer = reconciled(office, 1, trade("A", f35="много"), trade("B", f30="?"), trade("", f1="?"))
    assert (answer["same"], answer["extra"], len(answer["missing"])) == (0, [], 1)
    assert ("f35", "много", "5200.5") in fields(answer)
    assert all(item["errors"] for item in answer["different"] + answer["missing"])


def test_a_deal_on_its_way_is_marked_and_a_held_one_is_counted(office):
    held = example(1, "bilateral", on_request="1")
    office.hand_in(1, trade("A"), held)
    waiting = [trade("A", "M", 10, f35="1"), trade("B")]
    take_file(office.workspace, office.file(1, *waiting), ReadOptions(), Submission("test"))
    answer = reconciled(office, 1, *waiting, trade("C"), held)
    marks = {item["record"]: item["on_its_way"] for item in answer["missing"] + answer["different"]}
    assert (marks, answer["held"]) == ({"A": True, "B": True, "C": False}, 1)


def test_the_scope_is_the_books_participants_and_days_in_kyiv(office):
    january = trade("january", f30="2026-01-10T09:00:00Z")
    others = [january, january | {"f58": "M", "f30": "2026-02-17T09:00:00Z"}, trade("18th", hour=22)]
    office.hand_in(1, trade("A"), trade("theirs", f1=THIRD), *others)
    office.hand_in(2, example(2, "contract", f12="2026-02-17"))
    assert outcome(office, 1, trade("A")) == {"same": 1}
    assert outcome(office, 1, trade("A"), options=["--from", "2026-01-01"]) == {"same": 1, "extra": ["january"]}
    assert outcome(office, 1, trade("A"), options=["--from", "18.02.2026"]) == {"extra": ["18th"]}
    assert outcome(office, 1, trade("A"), options=["--participant", THIRD]) == {"extra": ["theirs"]}


def test_one_who_may_see_some_participants_learns_nothing_of_the_others(office):
    office.hand_in(1, trade("A"), trade("B", f1=THIRD), trade("C", f1=THIRD))
    book = office.file(1, trade("A"), trade("B", f1=THIRD, f35="1"))
    for participant, same in ((None, 1), (THIRD, 0)):
        question = Question("client", participant, allowed=frozenset({BUYER}))
        result = reconcile(office.workspace, book, ReadOptions(), question)
        assert (result.same, result.different, result.extra) == (same, [], [])
        assert [(item.record, item.errors[0].rule) for item in result.missing] == [("B", "record.other-participant")]


def test_people_get_both_values_on_the_screen_and_in_a_workbook(office, tmp_path):
    office.hand_in(1, trade("=A"))
    book, output = office.file(1, trade("=A", f35="4999")), tmp_path / "result.xlsx"
    done = remit_ua("reconcile", book, "-w", office.root, "-o", output, "--lang", "uk")
    assert all(words in done.stdout for words in ("Подано з розбіжностями", "поле 35", "4999", "5200.5"))
    _, row, _ = openpyxl.load_workbook(output)["Подано з розбіжностями"].iter_rows()
    assert [(cell.value, cell.data_type) for cell in (row[1], *row[5:7])] == [
        ("=A", "s"),
        ("4999", "s"),
        ("5200.5", "s"),
    ]


@pytest.mark.parametrize("content", [b"", b"annex,uti\n", b"\x00\x01\x02", None])
def test_a_book_that_cannot_be_read_proves_nothing(office, tmp_path, content):
    if content is not None:
        (tmp_path / "book.csv").write_bytes(content)
    done = remit_ua("reconcile", tmp_path / "book.csv", "-w", office.root)
    assert (done.returncode, done.stdout, "book.csv" in done.stderr) == (2, "", True)
