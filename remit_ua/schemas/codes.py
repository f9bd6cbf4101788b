"""Code lists, and how a typed code is matched to one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from remit_ua.schemas import vocabulary
from remit_ua.schemas.text import Text

_LATIN_TWINS = str.maketrans("АВСЕНІКМОРТХУ", "ABCEHIKMOPTXY")
_WORDS = {"quantity_unit": "unit", "total_unit": "unit", "non_standard_type": "contract_type"}
"""The vocabulary's list for a code list, where their names differ."""


def latin(value: str) -> str:
    """The value in upper case, with each Cyrillic look-alike turned into its Latin twin."""
    return value.upper().translate(_LATIN_TWINS)


def _folded(value: str) -> str:
    return "".join(latin(value).split())


@dataclass(frozen=True, eq=False)
class CodeList:
    """The codes that a field takes, each in the one spelling that is written out."""

    name: str
    source: str
    """Where the list comes from, with its version."""
    codes: Mapping[str, Text | None]
    """Each code with its meaning, where the source gives one."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Other spellings that are read, such as the Procedure's misprints."""

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {_folded(alias): code for alias, code in self.aliases.items()} | {_folded(c): c for c in self.codes}

    def match(self, value: str) -> str | None:
        """The code that a value stands for, whatever its case, spaces or look-alike letters, or as a word."""
        code = self._spellings.get(_folded(value)) or vocabulary.meant(_WORDS.get(self.name, self.name), value)
        return code if code in self.codes else None
