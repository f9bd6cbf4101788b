"""The participant, the two sides of a deal and the operators."""

from remit_ua.schemas.rule import annex_field
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import rule
from remit_ua.validators.rules.operators import fields

fields.not_same(4, "same-sides", "error", "f42", "f43")
fields.not_same(4, "same-operator", "warning", "f31", "f32")


@rule(
    4,
    "participant-not-a-side",
    "warning",
    ("f33", "f42", "f43"),
    annex_field(4, 33),
    Text(
        '{F33} is "{f33}", which is neither the transferor "{f42}" nor the transferee "{f43}".',
        '{F33} має значення "{f33}", але це ні сторона, що здійснює передачу ("{f42}"), ні набувач ("{f43}").',
    ),
)
def stranger(r: Records) -> Mask:
    """The participant is one of the two sides, as far as codes of one scheme can tell."""
    party, sides = r["f33"], (r["f42"], r["f43"])
    unlike = [party.differs(side) & (party.matches("^ECRB-") == side.matches("^ECRB-")) for side in sides]
    return unlike[0] & unlike[1]
