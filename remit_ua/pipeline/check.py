"""Validating files without storing anything. With no workspace, this imports no database and no settings."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from heapq import merge
from itertools import groupby, islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from remit_ua.mappers.batch import Batch
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.short_template import with_own_profile
from remit_ua.pipeline.file_results import FileResult, Result, RuleGroup
from remit_ua.pipeline.read_and_validate import Validation, batches_of, count_verdicts, refusal_of, unreadable
from remit_ua.pipeline.spool import Lookahead, Spool, shelve
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.rule import Severity
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.findings import Finding, RejectedRow
from remit_ua.validators.engine.records import Hits, Records
from remit_ua.validators.engine.registry import Earlier
from remit_ua.validators.lifecycle.incoming_file import IncomingFile
from remit_ua.validators.lifecycle.scratch import Scratch
from remit_ua.validators.verdicts import Judged, judge, sound_events
from remit_ua.workspace.reference_data import context_of, find_profile

if TYPE_CHECKING:
    from remit_ua.workspace.workspace import Workspace


class _Found(NamedTuple):
    """A batch's findings, kept in columns."""

    annex: int
    file: str
    part: str
    hits: list[tuple[Hits, NDArray[np.int64], Column]]
    """With each hit's row and id."""
    rejected: NDArray[np.intp]
    stated: Mapping[str, Column]
    """The cells of the rejected records."""

    def of(self, hits: Hits, rows: NDArray[np.int64], idents: Column) -> Iterator[tuple[int, Finding]]:
        """One rule's findings, each with its record's place in the batch."""
        order = np.argsort(hits.index, kind="stable")
        for start in range(0, len(order), 1000):
            some = order[start : start + 1000]
            ids, *cells = (column.take(some).text.to_pylist() for column in (idents, *hits.values.values()))
            for index, row, ident, *values in zip(
                hits.index[some].tolist(), rows[some].tolist(), ids, *cells, strict=True
            ):
                quoted = dict(zip(hits.values, values, strict=True))
                place = (self.annex, self.file, self.part, row, ident)
                yield index, Finding(hits.rule.id, hits.severity, *place, hits.fields, quoted)

    def all(self) -> Iterator[tuple[int, Finding]]:
        """Every finding, record by record."""
        return merge(*(self.of(*hits) for hits in self.hits), key=lambda pair: pair[0])


@dataclass
class _Kept:
    """The details of a check."""

    remarks: list[Finding] = field(default_factory=list)
    batches: list[Callable[[], _Found]] = field(default_factory=list)
    """The way to get each batch's findings back from the disk, since there may be millions."""

    def _found(self) -> Iterator[_Found]:
        return (load() for load in self.batches)

    def findings(self) -> Iterator[Finding]:
        yield from self.remarks
        for found in self._found():
            yield from (finding for _, finding in found.all())

    def _runs(self) -> Iterator[tuple[str, Severity, int, Iterator[Finding]]]:
        """Findings that share a rule, with how many they are."""
        for remark in self.remarks:
            yield remark.rule, remark.severity, 1, iter([remark])
        for found in self._found():
            for hits, rows, idents in found.hits:
                yield hits.rule.id, hits.severity, len(rows), (finding for _, finding in found.of(hits, rows, idents))

    def by_rule(self, sample: int) -> list[RuleGroup]:
        groups: dict[str, RuleGroup] = {}
        for rule, severity, total, findings in self._runs():
            group = groups.get(rule, RuleGroup(rule, severity, 0, []))
            group.sample.extend(islice(findings, sample - len(group.sample)))
            groups[rule] = group._replace(total=group.total + total)
        return list(groups.values())

    def rejected_rows(self) -> Iterator[RejectedRow]:
        for found in self._found():
            places = {index: place for place, index in enumerate(found.rejected.tolist())}
            cells = {key: column.text.to_pylist() for key, column in found.stated.items()}
            for index, pairs in groupby(found.all(), lambda pair: pair[0]):
                if index in places:
                    row = {key: values[places[index]] for key, values in cells.items() if values[places[index]]}
                    yield RejectedRow(found.annex, row, [finding for _, finding in pairs])


class _NoLedger:
    def find(self, annex: int, idents: Column) -> Records:
        return Records(layout(annex), 0, Context(), {})

    find_held = find


class Checker:
    """Checks files one after another, each as if those before it had been taken."""

    def __init__(self, context: Context, history: Scratch, earlier: Earlier, workspace: "Workspace | None") -> None:
        self.context, self._history, self._earlier, self._workspace = context, history, earlier, workspace
        self._kept, self._spool = _Kept(), Spool[_Found]()
        self.result = Result([], self._kept)
        self.keep_rejected = False
        """Keep the cells of rejected records, for a workbook of them."""

    def options(self, annex: int | None = None, profile: str | None = None) -> ReadOptions:
        """What a reader is told."""
        if self._workspace:
            return self._workspace.read_options(annex, profile)
        return ReadOptions(annex, find_profile(profile, None) if profile else None)

    def file(self, path: Path, options: ReadOptions, name: str | None = None, whole: bool = False) -> Iterator[Judged]:
        """Check a file, batch by batch."""
        xsds = self._workspace.transparency_xsds if self._workspace else []
        options = with_own_profile(path, options)

        def read() -> Iterator[Batch]:
            try:
                path.open("rb").close()
            except OSError as error:
                raise unreadable(error) from None
            batches = batches_of(path, replace(options, name=name or path.name), xsds)
            book = options.profile.name if options.profile and options.profile.book else None
            yield from batches if book is None else self._news_in(list(batches), book)

        return self.batches(name or path.name, read(), whole or bool(options.profile and options.profile.whole))

    def _news_in(self, batches: list[Batch], profile: str) -> list[Batch]:
        """What a trader's own book says that it did not say before."""
        if self._workspace is None or isinstance(self._earlier, _NoLedger):
            return batches
        from remit_ua.pipeline.book_comparison import Comparison

        with self._workspace.ledger.reading() as tx:
            return list(Comparison(tx, batches, profile, self.context, anew=False).to_send())

    def batches(self, name: str, batches: Iterable[Batch], whole: bool = False) -> Iterator[Judged]:
        """Check batches. If the source turns out unusable, its result says so and has no rows."""
        validation, found = Validation(name, self.context), []
        rest = Lookahead(checked for _, checked in validation.run(batches))
        incoming = IncomingFile(self._history.last_id(), whole=whole, to_come=lambda: map(sound_events, rest.ahead()))
        try:
            for checked in rest:
                judged = judge(checked, self._history, self._earlier, incoming)
                self._remember(judged)
                count_verdicts(validation.result, judged)
                found.append(self._spool.keep(self._found(name, judged)))
                yield judged
        except Exception as error:
            self.result.files.append(FileResult(name, refusal=refusal_of(error)))
            return
        self.result.files.append(validation.result)
        self._kept.remarks += validation.remarks
        self._kept.batches += found

    def _remember(self, judged: Judged) -> None:
        rows = np.argsort(judged.order)
        rows = rows[~judged.mask("duplicate")[rows]]
        self._history.add(judged.checked.records, judged.checked.identity, judged.events, rows, judged.closes)

    def take_findings(self) -> list[Finding]:
        """The findings so far, which are then forgotten."""
        findings = list(self._kept.findings())
        self._kept.remarks, self._kept.batches = [], []
        return findings

    def _found(self, name: str, judged: Judged) -> _Found:
        checked, r = judged.checked, judged.checked.records
        hits = [(hits, checked.rows[hits.index], checked.identity.ident.take(hits.index)) for hits in r.hits]
        rejected = np.flatnonzero(judged.mask("rejected") & self.keep_rejected)
        keys = ["kind", *(field.key for field in r.layout.columns)] if len(rejected) else []
        stated = {key: r.as_stated(key, rejected) for key in keys}
        return _Found(r.layout.annex, name, checked.part, hits, rejected, stated)


@contextmanager
def checker(
    workspace: "Workspace | None", participants: frozenset[str] | None = None, against_ledger: bool = True
) -> Iterator[Checker]:
    """A checker that knows a workspace's settings, reference data and ledger, if there is one."""
    with Spool[Records]() as kept:
        if workspace is None:
            yield Checker(_bare_context(), Scratch(None, shelve, kept.keep), _NoLedger(), None)
        elif not against_ledger:
            yield Checker(workspace.context(participants), Scratch(None, shelve, kept.keep), _NoLedger(), workspace)
        else:
            from remit_ua.ledger.index import Index

            with workspace.ledger.reading() as tx:
                index = Index(tx)
                yield Checker(workspace.context(participants), Scratch(index, shelve, kept.keep), index, workspace)


def _bare_context() -> Context:
    if not any(name.upper().startswith("REMIT_UA_") for name in os.environ):
        return Context()
    from remit_ua.workspace.settings import load_settings

    return context_of(load_settings(None), None)
