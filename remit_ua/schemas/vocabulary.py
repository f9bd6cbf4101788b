"""The words that people write in place of codes and field names. They are data, in `vocabulary.toml`."""

import re
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_LONGEST = 400
_LETTER = r"[^\W\d_]"
_BETWEEN = r"[\W_]*"
_MARKS = str.maketrans("’ʼ`‘³ё$İ", "''''3е＄i")
_TO_CYRILLIC = str.maketrans("abcehikmoptxy", "авсенікмортху")
_TO_LATIN = str.maketrans("авсенікмортху", "abcehikmoptxy")


@cache
def _data() -> dict[str, Any]:
    import tomllib  # A file that uses only codes never needs it.

    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _in_one_script(found: re.Match[str]) -> str:
    """A word that was typed with a look-alike from the other alphabet, as it was meant."""
    word = found[0]
    if word.isascii() or not re.search("[a-z]", word):
        return word
    cyrillic = word.translate(_TO_CYRILLIC)
    return cyrillic if not re.search("[a-z]", cyrillic) else word.translate(_TO_LATIN)


@lru_cache(8192)
def plain(text: str) -> str:
    """A text as phrases are matched against it. Each character keeps its place."""
    return re.sub(f"{_LETTER}+", _in_one_script, text[:_LONGEST].translate(_MARKS).lower())


def _phrase(phrase: str) -> str:
    def word(text: str) -> str:
        if text.startswith("{"):
            return _either(_data()["signs"][text.strip("{}")])
        return re.escape(text.removesuffix("*")) + (f"{_LETTER}*" if text.endswith("*") else "")

    words = _BETWEEN.join(map(word, phrase.strip("^$").split()))
    start = r"^[\W_]*" if phrase.startswith("^") else r"(?<!\d)" if phrase[0].isdigit() else ""
    return start + words + (r"(?=[\W_]*$)" if phrase.endswith("$") else "")


def _either(phrases: Iterable[str]) -> str:
    return f"(?:{'|'.join(map(_phrase, sorted(phrases, key=len, reverse=True)))})"


def _as_words(pattern: str) -> str:
    """The pattern where it neither starts nor ends within a word."""
    edge = f"(?:(?<!{_LETTER})|(?!{_LETTER}))"
    return f"{edge}{pattern}{edge}"


@cache
def sign(name: str) -> re.Pattern[str]:
    """The pattern of a sign's phrases, for a `plain` text."""
    return re.compile(_as_words(_either(_data()["signs"][name])))


def has(name: str, text: str) -> bool:
    """Whether a text holds one of a sign's phrases."""
    return bool(sign(name).search(plain(text)))


def is_only(name: str, text: str) -> bool:
    """Whether a text is one of a sign's phrases and nothing more."""
    return bool(sign(name).fullmatch(plain(text).strip(" .:")))


@cache
def _list(name: str) -> tuple[re.Pattern[str], list[str]]:
    """One pattern with a group for each meaning of a list, and the meanings."""
    meanings = _data()["words"].get(name, {})
    groups = "|".join(f"({_either(phrases)})" for phrases in meanings.values())
    return re.compile(_as_words(f"(?:{groups or '(?!)'})")), list(meanings)


def replaced(name: str, text: str, by: Callable[[str], str]) -> str:
    """A text, made plain, with each of a list's phrases replaced by what is made of its meaning."""
    pattern, meanings = _list(name)
    return pattern.sub(lambda match: by(meanings[(match.lastindex or 1) - 1]), plain(text))


@lru_cache(8192)
def found(name: str, text: str) -> tuple[str, ...]:
    """The meanings of a list that a text speaks of, each once, in the text's order."""
    pattern, meanings = _list(name)
    return tuple(dict.fromkeys(meanings[(match.lastindex or 1) - 1] for match in pattern.finditer(plain(text))))


def told(name: str, text: str) -> str | None:
    """The one meaning of a list that a text speaks of; none if it speaks of none, or of two."""
    meanings = found(name, text)
    return meanings[0] if len(meanings) == 1 else None


@lru_cache(4096)
def meant(name: str, text: str) -> str | None:
    """The meaning of a text that is one of a list's phrases, and says nothing else."""
    if name not in _data()["words"] or len(text) > _LONGEST:
        return None
    pattern, meanings = _list(name)
    for words in (plain(text), sign("filler").sub("", plain(text))):
        if match := pattern.fullmatch(words.strip(' ."«»')):
            return meanings[(match.lastindex or 1) - 1]
    return None


def headings() -> list[tuple[list[str], str]]:
    """The signs that a header must have, or must not (`!`), with what its column then holds. The first fit decides."""
    return [(signs.split(), term) for signs, term in _data()["headings"]]
