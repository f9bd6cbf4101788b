"""Which passwords are good enough, and how secrets are hashed."""

import hashlib

from remit_ua.schemas.errors import InputError

SHORTEST_PASSWORD = 12
_LEAST_SCORE = 3
"""On zxcvbn's scale: more than a hundred million guesses."""
_LONGEST_JUDGED = 72
_OBVIOUS = ("remit", "remit-ua", "neurc", "нкрекп", "пароль", "україна", "слава", "героям", "привіт", "адміністратор")
_SAME_KEYS = str.maketrans("йцукенгшщзхїфівапролджєячсмитьбюыъэ", "qwertyuiop[]asdfghjkl;'zxcvbnm,.s]'")


def digest(secret: str) -> str:
    """The SHA-256 of a token, link or cookie. Each is 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def refuse_trivial(password: str, name: str) -> None:
    """Raise for a password that is short or easy to guess, in either layout of the keyboard."""
    from zxcvbn import zxcvbn  # Its word lists are slow to import.

    if len(password) < SHORTEST_PASSWORD:
        raise InputError(
            f"A password needs at least {SHORTEST_PASSWORD} characters.",
            f"Пароль має містити щонайменше {SHORTEST_PASSWORD} символів.",
        )
    judged = password[:_LONGEST_JUDGED]
    spellings = {judged, judged.lower().translate(_SAME_KEYS)[:_LONGEST_JUDGED]}
    known = [name, *_OBVIOUS, *(word.translate(_SAME_KEYS) for word in _OBVIOUS)]
    if any(zxcvbn(spelling, known)["score"] < _LEAST_SCORE for spelling in spellings):
        raise InputError(
            "This password is too easy to guess. Take four unrelated words, with no name or run of keys among them.",
            "Цей пароль надто легко вгадати. Візьміть чотири не пов'язані між собою слова, без імен і рядів клавіш.",
        )
