"""The parties to a deal: their codes' types, the reporting party and the beneficiary."""

from typing import NamedTuple

from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.cells.parties import scheme_of
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, derives
from remit_ua.validators.rules.deals.conditions import about, forbidden, label, number, required


class Parties(NamedTuple):
    """Where an annex has each party's code. The code's type is in the field after it."""

    participant: str
    counterparty: str
    reporter: str
    beneficiary: str


def declare(annex: int, parties: Parties, capacity: str) -> None:
    """Declare an annex's rules on its parties."""
    for role, key in parties._asdict().items():
        _code_type(annex, role, key, f"f{number(key) + 1}")
    reporter, beneficiary = parties.reporter, parties.beneficiary

    @derives(annex, reporter, order=-1)
    def _(r: Records) -> None:
        if r.context.reporter:
            r.fill(reporter, r.context.reporter)

    @about(
        annex,
        "reporter.other",
        "warning",
        reporter,
        ", but the report is sent by {own}. Leave the field blank, and that code is filled in.",
        ", але звіт подає {own}. Залиште поле порожнім, і цей код буде підставлено.",
    )
    def _(r: Records) -> Broken:
        own = Column.same(r.context.reporter, len(r))
        return r[reporter].differs(own) & ~r[reporter].is_(r.context.reporter_eic or ""), {"own": own}

    forbidden(
        annex,
        "beneficiary.same",
        f"{beneficiary} f1",
        lambda r: r[beneficiary].equals(r["f1"]),
        "where the beneficiary is the party in field 1",
        "тоді, коли бенефіціаром є особа з поля 1",
    )
    required(
        annex,
        "beneficiary.missing",
        f"{beneficiary} {capacity}",
        lambda r: r[capacity].is_("A") & ~r.kind("execution"),
        "where the party in field 1 acts as an agent",
        "тоді, коли особа з поля 1 діє як агент",
        "warning",
    )

    @about(
        annex,
        "counterparty.same",
        "error",
        f"{parties.counterparty} f1",
        ", the same as field 1. A party cannot make a contract with itself: give the other side's code.",
        ", таке саме, як поле 1. Особа не може укласти договір сама із собою: зазначте код іншої сторони.",
    )
    def _(r: Records) -> Mask:
        return r[parties.counterparty].equals(r["f1"]) & ~r.kind("trade")


def _code_type(annex: int, role: str, code: str, stated: str) -> None:
    @derives(annex, stated)
    def _(r: Records) -> None:
        r.fill(stated, r[code].map(scheme_of))

    @about(
        annex,
        f"{role}.code-type",
        "error",
        f"{stated} {code}",
        f', but "{{{code}}}" in {label(code)} is a code of type {{scheme}}. Correct the type or leave it blank.',
        f', але код "{{{code}}}" ({label(code)}) має тип {{scheme}}. Виправте тип або залиште його порожнім.',
        fixed=True,
    )
    def _(r: Records) -> Broken:
        scheme = r[code].map(scheme_of)
        return r[stated].differs(scheme), {"scheme": scheme}

    # The other codes are mandatory, and their absence has its own finding.
    if role == "beneficiary" or (annex, role) == (1, "counterparty"):
        required(
            annex,
            f"{role}.type-alone",
            f"{code} {stated}",
            lambda r: r[stated].filled,
            f"or clear {label(stated)}",
            f"або очистіть {label(stated)}",
            fixed=True,
        )
