"""Findings as one page that loads nothing from outside."""

import base64
import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from jinja2 import Environment, PackageLoader

from remit_ua.exports.columns import defused_text
from remit_ua.schemas.states import STATE_NAMES
from remit_ua.schemas.text import Lang, Text
from remit_ua.validators import rule_titles, wording
from remit_ua.validators.engine.findings import Finding

SAMPLE = 100
"""Findings shown for each rule. The page carries the whole list as a download."""

_COUNTS = {"records": Text("records", "записів"), "valid": Text("valid", "без помилок")} | {
    str(state): name for state, name in STATE_NAMES.items()
}


@dataclass
class _Group:
    rule: str
    severity: str
    count: int = 0
    fields: dict[str, None] = field(default_factory=dict)
    sample: list[Finding] = field(default_factory=list)


def write_report(
    findings: Iterable[Finding], counts: Mapping[str, int], target: Path | BinaryIO, lang: Lang, rehearsal: bool
) -> None:
    """Write findings grouped by rule, errors first. `counts` is read only once the findings have all been taken."""
    pages = Environment(loader=PackageLoader(__package__, ""), autoescape=True, trim_blocks=True, lstrip_blocks=True)
    with TemporaryFile() as archive:
        groups = _gather(findings, archive, lang)
        page = pages.get_template("report.html").generate(
            lang=lang,
            say=lambda en, uk: Text(en, uk).say(lang),
            figure=lambda number: f"{number:,}".replace(",", "\u00a0"),
            wording=wording,
            heading=rule_titles.heading,
            rehearsal=rehearsal,
            counts=[(name, _COUNTS.get(name, Text(name, name)).say(lang), count) for name, count in counts.items()],
            groups=sorted(groups, key=lambda group: (group.severity != "error", -group.count, group.rule)),
            archive=_base64(archive),
        )
        with target.open("wb") if isinstance(target, Path) else nullcontext(target) as out:
            for piece in page:
                out.write(piece.encode(errors="replace"))


def _gather(findings: Iterable[Finding], archive: IO[bytes], lang: Lang) -> list[_Group]:
    """Count and sample each rule's findings, and zip them all as CSV."""
    groups: dict[tuple[str, str], _Group] = {}
    with (
        ZipFile(archive, "w", ZIP_DEFLATED, compresslevel=3) as zipped,
        io.TextIOWrapper(zipped.open("findings.csv", "w", force_zip64=True), "utf-8-sig", "replace", "") as text,
    ):
        listing = csv.writer(text)
        listing.writerow(("rule", "severity", "file", "part", "row", "record", "fields", "message"))
        for f in findings:
            group = groups.get((f.rule, f.severity)) or groups.setdefault(
                (f.rule, f.severity), _Group(f.rule, f.severity)
            )
            group.count += 1
            group.fields.update(dict.fromkeys(f.fields))
            if len(group.sample) < SAMPLE:
                group.sample.append(f)
            file, part, record, reason = map(defused_text, (f.file, f.part, f.record or "", wording.reason(f, lang)))
            listing.writerow((f.rule, f.severity, file, part, f.row, record, " ".join(f.fields), reason))
    return list(groups.values())


def _base64(archive: IO[bytes]) -> Iterator[str]:
    archive.seek(0)
    for block in iter(partial(archive.read, 3 * 2**16), b""):
        yield base64.b64encode(block).decode()
