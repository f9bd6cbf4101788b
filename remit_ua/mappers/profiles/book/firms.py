"""Finding a firm in NEURC's register by its code, or by its name whatever its quotes and legal form."""

import re
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property

from remit_ua.schemas import vocabulary
from remit_ua.schemas.codes import latin
from remit_ua.schemas.firms import Firm, Firms
from remit_ua.schemas.text import Text

_REPORTABLE = re.compile(r"ECRB-UA-\d{8}-\d{3}|(?<![A-Z\d])(?:\d\d[A-Z][A-Z\d-]{13}|[A-Z\d]{18}\d\d)(?![A-Z\d])")
_EDRPOU = re.compile(r"(?<![\d/-])\d{8}(?![\d/-])")
_SPELT_ALIKE = str.maketrans("іїыйєэґ", "ииииеег", "ьъ")
_SOUNDS = [
    "a",
    "b",
    "v",
    "h",
    "d",
    "e",
    "zh",
    "z",
    "y",
    "k",
    "l",
    "m",
    "n",
    "o",
    "p",
    "r",
    "s",
    "t",
    "u",
    "f",
    "kh",
    "ts",
    "ch",
    "sh",
    "shch",
    "iu",
    "ia",
]
_IN_LATIN = str.maketrans(dict(zip("абвгдежзиклмнопрстуфхцчшщюя", _SOUNDS, strict=True)))


def code_in(text: str) -> str | None:
    """The firm's code that a cell holds. A number cell has dropped an EDRPOU's leading zeros."""
    if re.fullmatch(r"[0-9]{5,10}", text):
        return text.zfill(8)
    found = _REPORTABLE.search(latin(text)) or _EDRPOU.search(text)
    return found[0] if found else None


def bare_name(text: str) -> str:
    """A firm's name without its legal form, quotes, spaces and the letters that Russian spells otherwise."""
    name = vocabulary.sign("legal-form").sub("", vocabulary.plain(text))
    return re.sub(r"[\W_]", "", name).translate(_SPELT_ALIKE)


def _sound(name: str) -> str:
    """A bare name in Latin letters, whichever way of writing Ukrainian in them was used."""
    return re.sub("[yj]", "i", re.sub("kh|g", "h", name.translate(_IN_LATIN)))


def as_choices(firms: Iterable[Firm]) -> dict[str, Text]:
    """Firms to choose from."""
    names = {firm.ecrb: ", ".join(filter(None, (firm.name, firm.edrpou))) or firm.ecrb for firm in firms}
    return {code: Text(name, name) for code, name in names.items()}


class Directory:
    """The register, searched as a person would."""

    def __init__(self, firms: Firms) -> None:
        self.firms = firms

    @cached_property
    def _by_name(self) -> dict[str, list[Firm]]:
        names = defaultdict(list)
        for firm in self.firms:
            if name := bare_name(firm.name):
                names[name].append(firm)
        return names

    @cached_property
    def _by_sound(self) -> dict[str, list[Firm]]:
        sounds: defaultdict[str, list[Firm]] = defaultdict(list)
        for name, firms in self._by_name.items():
            sounds[_sound(name)] += firms
        return dict(sounds)

    def code_of(self, text: str) -> str | None:
        """The code to report for the one firm that a cell names."""
        if code := code_in(text):
            if firm := self.firms.find(code):
                return firm.ecrb
            # With no register, the workspace's own table of codes may yet know an EDRPOU.
            return code if not code.isdigit() or not len(self.firms) else None
        named = self.named(text)
        return named[0].ecrb if len(named) == 1 else None

    def named(self, text: str) -> list[Firm]:
        """The firms of this name. One that was excluded and registered again counts once."""
        name = bare_name(text)
        firms = self._by_name.get(name) or (self._by_sound.get(_sound(name), []) if name.isascii() else [])
        standing = {firm.edrpou for firm in firms if firm.edrpou and not firm.excluded}
        return [firm for firm in firms if not (firm.excluded and firm.edrpou in standing)]

    def like(self, text: str) -> list[Firm]:
        """The firms that a name may stand for, in either alphabet."""
        near = get_close_matches(_sound(bare_name(text)), self._by_sound, 3, 0.6)
        return self.named(text) or [firm for name in near for firm in self._by_sound[name]]
