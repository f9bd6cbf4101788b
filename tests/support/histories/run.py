"""Many histories of one annex at once. Each has a participant of its own, and they share every file and pass."""

import json
import shutil
from collections import Counter, defaultdict
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

from remit_ua.ledger.batches import fetch
from remit_ua.ledger.current_records import Counted, standing_ids
from remit_ua.ledger.findings import findings_of_records
from remit_ua.ledger.lots import record_ids
from remit_ua.pipeline import corrections, full_pass, receipts
from remit_ua.pipeline.ingest import Submission
from remit_ua.schemas.errors import InputError
from remit_ua.validators.lifecycle.delivery_rejections import REFUSED
from remit_ua.workspace.workspace import Workspace
from tests.support.histories.forms import TYPO, Word, moment
from tests.support.histories.regulator import Regulator
from tests.support.histories.senders import AtDesk, File, sender_of
from tests.support.office import remit_ua, write_csv

STEPS = 8
STEPS_TO_SETTLE = 6
"""After its steps a history says nothing new and is refused nothing, and a person must be able to close it."""
LATE_RECEIPTS = (2, 5)
"""The steps whose reports are answered only after the next step's."""
DOUBTS = {"lifecycle.change-back", "document.older", "document.provisional", "document.unclear"}
"""The rules under which a row is open only because it may not be meant, so that the desk offers to send it anew."""
_IN_MEMORY = Path("/dev/shm")


class Open(NamedTuple):
    """A rejected record, as a person sees it."""

    record: int
    word: Word
    rules: frozenset
    mended: dict


class History:
    def __init__(self, form, seed, number, skipped=frozenset()):
        self.seed, self.skipped, self.owner = seed, skipped, form.code(number)
        self.sender = sender_of(form, number, Random(seed))
        self.open, self.unanswered, self.was_open, self.agrees = [], False, False, True
        self.held, self.typos = [], set()
        self.diary, self.fault = [f"seed {seed}, {form.name}, {self.sender.style}"], None

    def random(self, *purpose):
        """Each step has its own draws, so that leaving one out changes the others as little as it can."""
        return Random(repr((self.seed, *purpose)))

    def __str__(self):
        return "\n  ".join([*self.diary, f"FAULT: {self.fault}"])


class Run:
    def __init__(self, form, histories, root):
        self.form, self.root, self.by_owner = form, root, {history.owner: history for history in histories}
        self.regulator = Regulator(form.annex, root / "regulator/incoming", root / "regulator/receipts")
        self.tally = Counter()

    @property
    def histories(self):
        return [history for history in self.by_owner.values() if not history.fault]

    def to_the_end(self):
        with Workspace(self.root) as self.workspace:
            for step in range(STEPS + STEPS_TO_SETTLE):
                if step < STEPS or any(history.open or history.unanswered for history in self.histories):
                    self._step(step)
        for history in self.histories:
            if history.open:
                history.fault = "a person could not close what is open"

    def _step(self, step):
        moves, self._mends, self._dismissals, self._anew = {}, {}, [], []
        for history in self.histories:
            random = history.random("move", step)
            if history.open and not history.unanswered and (step >= STEPS or random.random() < 0.65):
                moves[history] = self._settle(history, random)
            elif step < STEPS and step not in history.skipped:
                is_settled = not history.open and not history.unanswered
                moves[history] = history.sender.act(random, is_settled, not history.was_open)
            if move := moves.get(history):
                history.diary.append(str(move))
                self.tally[move.decision if isinstance(move, AtDesk) else f"file {move.option}".strip()] += 1

        self._at_desk({history: move for history, move in moves.items() if isinstance(move, AtDesk)})
        files = {history: move for history, move in moves.items() if isinstance(move, File)}
        self._count_hard_moves(files)
        # An export of everything must send nothing and open nothing, unless something in it never got through.
        quiet = {history for history, file in files.items() if file.says_nothing_new and not history.was_open}
        senders = self._send(files)
        for history in quiet & senders:
            history.fault = "a file with nothing new was sent"
        if step not in LATE_RECEIPTS:
            self._answer(step)
        self._look()
        for history in quiet:
            if history.open and not any(REFUSED.id in each.rules for each in history.open):
                history.fault = "a file with nothing new opened something"

    def _count_hard_moves(self, files):
        for history, file in files.items():
            self.tally["old file while a row is open"] += file.is_old and bool(history.open)
            typos = {word for word in file.words if word.mistyped}
            self.tally["same typo made again"] += not file.is_old and bool(typos & history.typos)
            history.typos |= typos

    def _settle(self, history, random):
        """What a person does who knows the sender's mind: mend what it still means, and dismiss the rest."""
        sender, at_desk = history.sender, random.random() < 0.5
        by_word = defaultdict(list)
        for each in history.open:
            by_word[each.word._replace(mistyped=0)].append(each)
        again, anew = [], []
        lacking_first = {word.thing: word.tick for word in by_word if word.action == "N" and sender.still_means(word)}
        # A deal that was withdrawn and made again needs its withdrawal to arrive first.
        freeing = {word for word in by_word if word.action == "E" and word.tick < lacking_first.get(word.thing, 0)}
        for word, records in by_word.items():
            last = max(records, key=lambda each: (each.record >> 20, each.word.mistyped))
            is_faulty = last.word.mistyped or REFUSED.id in last.rules
            comes_first = word in freeing if any(each.thing == word.thing for each in freeing) else word.action == "N"
            if word.thing in lacking_first and not comes_first:
                continue
            if not sender.still_means(word) or (history.agrees and not is_faulty):
                self._dismissals += [each.record for each in records]
                history.diary.append(f"desk: dismiss {word}")
                if any(each.word.mistyped for each in records):
                    sender.dismissed.setdefault(word.thing, set()).add(word.value)
            elif is_faulty and at_desk:
                self._mends[last.record] = last.mended
                history.diary.append(f"desk: mend {word}")
            elif at_desk and last.rules <= DOUBTS and random.random() < 0.4:
                self._anew.append(last.record)
                history.diary.append(f"desk: send anew {word}")
            else:
                (again if is_faulty else anew).append(word)
        if anew or again:
            return File(sender.restated(sorted(anew + again, key=lambda word: word.tick)), "anew" * bool(anew))
        return None

    def _at_desk(self, moves):
        workspace, why = self.workspace, ("officer", "a history")
        with workspace.ledger.writing() as tx:
            if self._dismissals:
                corrections.dismiss(workspace, tx, self._dismissals, *why)
            for record, state in zip(list(self._mends), corrections.states_of(tx, list(self._mends)), strict=True):
                if state != "rejected":  # It was dismissed with the rest of its series.
                    del self._mends[record]
            if self._mends:
                corrections.mend(workspace, tx, self._mends, *why)
            for record in self._anew:
                if corrections.states_of(tx, [record]) == ["rejected"]:
                    corrections.send_anew(workspace, tx, record, *why)
            self.tally.update(dismiss=len(self._dismissals), mend=len(self._mends), anew=len(self._anew))

            owners = [history.owner for history in moves]
            ids = [record for batch in standing_ids(tx, self.form.annex, Counted("valid", owners)) for record in batch]
            standing = {
                (cells[self.form.owner[0]], cells[self.form.thing]): record for record, cells in _cells(tx, ids)
            }
        for history, move in moves.items():
            record = standing[history.owner, move.thing]
            try:
                with workspace.ledger.writing() as tx:
                    if move.decision == "cancel":
                        corrections.cancel(workspace, tx, record, *why, at=moment(move.tick))
                    else:
                        corrections.withdraw(workspace, tx, record, *why, whole_deal=move.decision == "withdraw-all")
            except InputError as refusal:
                history.fault = f"the desk refused: {refusal}"

    def _send(self, files):
        """Hand in the files, and deliver. Returns the histories of which something went."""
        done, known = full_pass.Pass(), set(self.regulator.reports)
        for option in ("", "anew", "whole"):
            rows = [
                row
                for history, file in files.items()
                for word in file.words
                for row in self.form.rows(word, history.owner, history.sender.style)
                if file.option == option
            ]
            if rows:
                path = write_csv(self.root / "file.csv", self.form.annex, rows)
                submission = Submission("sender", **({option: True} if option else {}))
                full_pass.take_all(self.workspace, full_pass.Request(submission, [path]), done)
        full_pass.send_all(self.workspace, done)
        assert not done.problems, done.problems

        self.regulator.read()
        sent = defaultdict(list)
        for record in (
            record for name, records in self.regulator.reports.items() if name not in known for record in records
        ):
            sent[self.by_owner[record.owner]].append(_told(record))
        for history, records in sent.items():
            history.diary.append("    sent: " + ", ".join(records))
        return set(sent)

    def _answer(self, step):
        """Write the receipts that are owed. Now and then one refuses some of a history's records, or all."""
        self.regulator.receipts.mkdir(parents=True, exist_ok=True)
        draws = {history.owner: history.random("receipt", step) for history in self.histories if step < STEPS}
        shares = {owner: random.choices((0, 0.4, 1), (85, 10, 5))[0] for owner, random in draws.items()}
        for name, records in self.regulator.reports.items():
            if name in self.regulator.refused:
                continue
            refused = [
                each for each in records if each.owner in draws and draws[each.owner].random() < shares[each.owner]
            ]
            listed = "".join(f'<record number="{each.number}" status="rejected">No.</record>' for each in refused)
            head = f'xmlns="urn:remit-ua:receipt:1" file="{name}" at="2026-03-01T12:00:00Z" status="accepted"'
            (self.regulator.receipts / name).with_suffix(".receipt.xml").write_text(
                f"<Receipt {head}>{listed}</Receipt>"
            )
            for each in refused:
                self.by_owner[each.owner].diary.append(f"    refused: {_told(each)}")
            self.tally["refused"] += len(refused)
        self.regulator.read()
        receipts.collect(self.workspace)

    def _look(self):
        """The two properties."""
        held, reported, still_open = self.regulator.holds(), self._present_terms(), self._open()
        live, reported_live = (self.regulator.live_reports(), self._live_reports()) if self.form.action else ({}, {})
        doubled = self.regulator.with_a_deal_twice()
        waiting = self.regulator.reports.keys() - self.regulator.refused.keys()
        unanswered = {record.owner for name in waiting for record in self.regulator.reports[name]}
        for history in self.histories:
            owner, last_word = history.owner, history.sender.last_word()
            if still_open[owner] and still_open[owner] != history.open:
                told = (f"{each.word} ({', '.join(sorted(each.rules))})" for each in still_open[owner])
                history.diary.append("    open: " + ", ".join(told))
            history.open, history.unanswered = still_open[owner], owner in unanswered
            history.was_open |= bool(history.open)
            for thing, _, _ in set(held[owner]) - set(history.held):
                history.sender.dismissed.pop(thing, None)
            history.held = held[owner]
            history.agrees = held[owner] == last_word
            if held[owner] != sorted(reported[owner]):
                history.fault = f"the regulator holds {held[owner]}, but `reported` gives {sorted(reported[owner])}"
            elif live.get(owner) != reported_live.get(owner):
                history.fault = f"{live.get(owner)} are live, but `reported` gives {reported_live.get(owner)}"
            elif not history.open and not history.agrees:
                history.fault = f"nothing is open, and the regulator holds {held[owner]}, not {last_word}"
            elif not history.open and owner in doubled:
                history.fault = "nothing is open, and the regulator has two first reports of a deal"
            self.tally["checks with something open" if history.open else "checks with nothing open"] += 1

    def _reported(self, *options):
        written_as = ("--to", "jsonl", "--headers", "number")
        done = remit_ua("reported", "-w", self.root, "--annex", self.form.annex, *written_as, *options)
        assert done.returncode == 0, done.stderr
        return map(json.loads, done.stdout.splitlines())

    def _live_reports(self):
        form, found = self.form, defaultdict(dict)
        for cells in self._reported():
            word = form.word_in(cells)
            found[cells[form.owner[0]]].setdefault(word.thing, []).append((word.action, word.value))
        return found

    def _present_terms(self):
        form, found = self.form, defaultdict(list)
        for cells in self._reported("--present-terms"):
            found[cells[form.owner[0]]].append((cells[form.thing], cells.get(form.position, ""), cells[form.value]))
        return found

    def _open(self):
        form, found = self.form, defaultdict(list)
        with self.workspace.ledger.reading() as tx:
            ids = record_ids(tx, form.annex, ["rejected"]).tolist()
            errors = findings_of_records(tx, ids, only="error")
            for record, cells in _cells(tx, ids):
                word, rules = form.word_in(cells), frozenset(error.rule for error in errors.get(record, ()))
                mended = {form.mistypable: cells[form.mistypable].rstrip(TYPO)} if word.mistyped else {}
                found[cells[form.owner[0]]].append(Open(record, word, rules, mended))
        return found


def _cells(tx, ids):
    for stored in fetch(tx, ids):
        yield from zip(stored.table["id"].to_pylist(), stored.stated().to_pylist(), strict=True)


def _told(record):
    point = f"[{record.position}]" * bool(record.position)
    return f"{record.thing}{point}={record.value} {record.action or f'v{record.version}'}"


def run(form, histories, template):
    """Run histories in a copy of a new workspace. Each keeps its own fault. Returns a count of what was done."""
    with TemporaryDirectory(dir=_IN_MEMORY if _IN_MEMORY.is_dir() else None) as folder:
        root = shutil.copytree(template, Path(folder) / "workspace")
        settings = root / "remit.toml"
        answered_by_us = settings.read_text().replace("[workspace]\n", "[workspace]\nstand_in = false\n")
        # Histories share their reports, since signing one for each would cost more than all the rest.
        settings.write_text(answered_by_us.replace("per_client = true", "per_client = false"))
        together = Run(form, histories, root)
        together.to_the_end()
    return together.tally


def shrunk(form, history, template):
    """The same history with as few of its sender's moves as still show a fault."""
    masks = range(2**STEPS)
    skips = [frozenset(step for step in range(STEPS) if mask >> step & 1) for mask in masks]
    variants = [History(form, history.seed, number, skipped) for number, skipped in enumerate(skips)]
    run(form, variants, template)
    return min((each for each in [*variants, history] if each.fault), key=lambda each: len(each.diary))
