"""ENTSOG's operational data, under snake-case or camel-case headers, as Annex 7."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from remit_ua.mappers.batch import Batch, Chunk, Remark
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.tables.headers import keys_of
from remit_ua.schemas.annexes import layout
from remit_ua.schemas.errors import InputError
from remit_ua.schemas.rule import Rule, clause
from remit_ua.schemas.text import Text

NOT_REPORTED = Rule(
    "entsog.indicator",
    "warning",
    (),
    clause("4.1"),
    Text(
        'Annex 7 has no place for the indicator "{indicator}", so the row is kept but not sent.',
        'показника "{indicator}" у Додатку 7 немає, тому рядок збережено, але не буде надіслано.',
    ),
    holds=True,
)
ASSUMED = Rule(
    "entsog.assumed",
    "warning",
    (),
    clause("4.1"),
    Text(
        "ENTSOG's list of interruptions has nothing for field {number}, so it is taken as {code}. "
        'To confirm or change that, give "{name}" under [constants] in a profile.',
        "у переліку переривань ENTSOG немає даних для поля {number}, тому взято {code}. "
        'Щоб підтвердити або змінити це, задайте "{name}" у розділі [constants] профілю.',
    ),
)

_UNSAID = {"f18": "ZEP", "f21": "62G"}
"""A listed interruption is active, and is of one operator's side of a point, so unbundled."""
_REQUIRED = {"pointkey", "directionkey", "periodfrom", "periodto", "unit", "value"}
_IN_ID = r"^\d(?P<indicator>\D.*?)(?:day|hour)?\d{4}-\d\d-\d\d"


def _capacity(name: str, kind: str, category: str) -> tuple[str, dict[str, str]]:
    return name, {"kind": "capacity", "f3": "ANG", "f15": name, "f16": kind, "f17": category}


def _interruption(kind: str, category: str, *names: str) -> list[tuple[str, dict[str, str]]]:
    return [(name, {"kind": "unavailability", "f3": "ANG", "f16": kind, "f17": category}) for name in names]


def _folded(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


_INDICATORS = {
    _folded(name): fields
    for name, fields in (
        ("Physical Flow", {"kind": "flow", "f3": "ANK", "f13": "ZFA"}),
        ("Nomination", {"kind": "nomination", "f3": "ANM", "f13": "ZEY", "f14": "05G"}),
        ("Nominations", {"kind": "nomination", "f3": "ANM", "f13": "ZEY", "f14": "05G"}),
        ("Renomination", {"kind": "nomination", "f3": "ANM", "f13": "ZFC", "f14": "05G"}),
        _capacity("Firm Technical", "ZSE", "ZEW"),
        _capacity("Firm Available", "ZSE", "ZFB"),
        _capacity("Firm Booked", "ZSF", "Z06"),
        _capacity("Interruptible Total", "ZSE", "ZFD"),
        _capacity("Interruptible Available", "ZSE", "ZFA"),
        _capacity("Interruptible Booked", "ZSF", "Z05"),
        *_interruption("ZST", "ZFB", "Planned interruption of firm capacity"),
        *_interruption("ZSU", "ZFB", "Unplanned interruption of firm capacity", "Actual interruption of firm capacity"),
        *_interruption("ZST", "ZFA", "Planned interruption of interruptible capacity"),
        *_interruption("ZSU", "ZFA", "Actual interruption of interruptible capacity"),
        *_interruption("ZSU", "ZFA", "Unplanned interruption of interruptible capacity"),
        *_interruption("ZST", "ZFB", "Firm Interruption Planned - Interrupted"),
        *_interruption("ZSU", "ZFB", "Firm Interruption Unplanned - Interrupted"),
        *_interruption("ZST", "ZFA", "Interruptible Interruption Planned - Interrupted"),
        *_interruption("ZSU", "ZFA", "Interruptible Interruption Actual - Interrupted"),
    )
}
_FOREIGN = re.compile(r"gcv|wobbeindex|allocation|availablethrough.*|(methane|hydrogen)content")
"""Indicators that are known to be no part of Annex 7. Any other unknown one is rejected, lest a duty be missed."""
_UNITS = {"kwhd": "KW2", "kwhh": "KW1", "kwh": "KWH"}
_DIRECTIONS = {"entry": "Z02", "exit": "Z03"}
_STATUSES = {"provisional": "04G", "confirmed": "05G"}


def recognises(headers: Sequence[str]) -> bool:
    """Whether these are the headers of ENTSOG's operational data."""
    return {_folded(header) for header in headers} >= _REQUIRED


def read(chunks: Iterable[Chunk], options: ReadOptions) -> Iterator[Batch]:
    """A record for each row."""
    if options.annex not in (None, 7):
        raise InputError(
            f"This is ENTSOG's operational data, which is reported under Annex 7, not Annex {options.annex}.",
            f"Це оперативні дані ENTSOG, яким відповідає Додаток 7, а не Додаток {options.annex}.",
        )
    constants = options.profile.constants if options.profile else {}
    in_profile = {key for name in constants for key in keys_of(name, 7)}
    for chunk in chunks:
        batch = _batch(chunk, in_profile)
        if options.profile:
            batch.zone = options.profile.zone
        yield batch


def _batch(chunk: Chunk, in_profile: set[str]) -> Batch:
    headers = {_folded(header): index for index, header in enumerate(chunk.table.column_names)}
    blank = pa.nulls(len(chunk.rows), pa.string())

    def column(name: str) -> pa.Array:
        if name not in headers:
            return blank
        cells = pc.utf8_trim_whitespace(chunk.table.column(headers[name]).combine_chunks().cast(pa.string()))
        return pc.if_else(pc.equal(cells, ""), blank, cells)

    def coded(name: str, codes: dict[str, str]) -> pa.Array:
        return _each(column(name), lambda value: codes.get(_folded(value), value))

    # The list of interruptions has no indicator, and tells the same in two columns.
    interruption = pc.binary_join_element_wise(
        column("interruptiontype"), "interruption of", column("capacitytype"), "capacity", " "
    )
    indicator = pc.coalesce(interruption, column("indicator"))
    if indicator.null_count:
        indicator = pc.coalesce(indicator, pc.struct_field(pc.extract_regex(column("id"), _IN_ID), 0))
    cells = {
        key: _each(indicator, lambda name, key=key: _fields(name).get(key))  # type: ignore[misc]
        for key in ("kind", "f3", "f13", "f14", "f15", "f16", "f17")
    }
    flow = pc.fill_null(pc.equal(cells["kind"], "flow"), True)
    outage = pc.fill_null(pc.equal(cells["kind"], "unavailability"), False)
    cells |= {
        "f6": column("tsoeiccode"),
        "f7": _each(column("tsoeiccode"), lambda _: "ZSO"),
        "f8": pc.coalesce(column("tsoitemidentifier"), column("pointkey")),
        "f9": coded("unit", _UNITS),
        "f10": coded("directionkey", _DIRECTIONS),
        "f11": pc.binary_join_element_wise(column("periodfrom"), column("periodto"), "/", null_handling="replace"),
        "f12": column("value"),
        "f14": pc.if_else(flow, coded("flowstatus", _STATUSES), cells["f14"]),
        "f19": pc.if_else(outage, column("periodfrom"), blank),
        "f20": pc.if_else(outage, column("lastupdatedatetime"), blank),
    }
    remarks, lists_interruptions = _held(indicator), interruption.null_count < len(interruption)
    for key, code in _UNSAID.items():
        if lists_interruptions and key not in in_profile:
            cells[key] = pc.if_else(interruption.is_valid(), code, blank)
            values = {"number": key.removeprefix("f"), "code": code, "name": layout(7).by_key[key].name}
            remarks.append(Remark(ASSUMED, None, values))
    if lists_interruptions and "f15" not in in_profile:
        terms = (cells[key] for key in ("f8", "f10", "f16", "f17", "f11"))
        own_id = pc.coalesce(column("id"), pc.binary_join_element_wise(*terms, " "))
        cells["f15"] = pc.if_else(interruption.is_valid(), _each(own_id, _short_id), cells["f15"])
    # ENTSOG writes a decimal point. A comma shows that the file has since been saved by a spreadsheet.
    exact = frozenset() if pc.any(pc.match_substring(cells["f12"], ",")).as_py() else frozenset({"f12"})
    return Batch(7, pa.table(cells), chunk.rows, remarks, chunk.part, source=chunk.table, exact=exact)


def _short_id(own_id: str) -> str:
    """ENTSOG's id of an interruption, in the 35 characters of field 15."""
    return "ENTSOG-" + hashlib.sha256(own_id.encode()).hexdigest()[:20].upper()


def _fields(indicator: str) -> dict[str, str]:
    """What an indicator tells of its row. A held row needs a kind too, and an unknown indicator is shown as it is."""
    name = _folded(indicator)
    return _INDICATORS.get(name, {"kind": "flow" if _FOREIGN.fullmatch(name) else indicator})


def _each(cells: pa.Array, function: Callable[[str], str | None]) -> pa.Array:
    encoded = pc.dictionary_encode(cells)
    return pa.array(map(function, encoded.dictionary.to_pylist()), pa.string()).take(encoded.indices)


def _held(indicator: pa.Array) -> list[Remark]:
    foreign = _each(indicator, lambda name: name if _FOREIGN.fullmatch(_folded(name)) else None)
    rows = np.flatnonzero(foreign.is_valid().to_numpy(zero_copy_only=False)).tolist()
    unchecked = tuple(field.key for field in layout(7).columns)
    names = foreign.drop_null().to_pylist()
    return [Remark(NOT_REPORTED, row, {"indicator": name}, unchecked) for row, name in zip(rows, names, strict=True)]
