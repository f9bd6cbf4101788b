"""The fields that only an option has."""

from remit_ua.schemas.annexes.deal_codes import OPTIONS
from remit_ua.schemas.rule import Severity
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals.conditions import When, about, number, required


def only_for_options(annex: int, contract_type: str, *keys: str) -> None:
    """Declare that these fields are blank unless the contract is an option, or of a type that may hold one."""
    first, last = number(keys[0]), number(keys[-1])

    @about(
        annex,
        "option.not-an-option",
        "error",
        " ".join((contract_type, *keys)),
        f", which is no option, but fields {first} to {last} hold option details. Clear them or correct the type.",
        f", тобто це не опціон, але заповнено деталі опціону в полях {first}–{last}. Очистіть їх або виправте тип.",
    )
    def _(r: Records) -> Mask:
        filled = r.nowhere()
        for key in keys:
            filled |= r.peek(key).filled
        return filled & ~r[contract_type].is_(*OPTIONS, "SWG", "OT")


def option_needs(annex: int, name: str, key: str, when: When, severity: Severity = "error") -> None:
    """Declare that an option has this field."""
    required(annex, f"option.{name}-missing", key, when, "for an option", "для опціону", severity)
