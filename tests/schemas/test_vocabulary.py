import pytest

from remit_ua.schemas import vocabulary
from remit_ua.schemas.annexes.deal_examples import EXAMPLES
from tests.support.rules import batch, fired, validate, values

DEAL = EXAMPLES[1]["bilateral"][0]


@pytest.mark.parametrize(
    ("key", "word", "code"),
    [
        ("f11", "Купiвля", "B"),
        ("f11", "продажа", "S"),
        ("f52", "BASE", "BL"),
        ("f52", "базове навантаження", "BL"),
        ("f52", "Off-peak", "OP"),
        ("f52", "позапіковий", "OP"),
        ("f37", "грн.", "UAH"),
        ("f24", "е/е", "EL"),
        ("f42", "тис. м³/добу", "tcm/d"),
        ("f42b", "тыс. кВт*ч", "MWh"),
        ("f48", "ОЕС України", "10Y1001C--000182"),
        ("f49", "«1» березня 2026 року", "2026-03-01"),
        ("f49", "Mar 1, 2026", "2026-03-01"),
        ("f50", "31.03.2026 23:59:59", "2026-03-31"),
        ("f30", "17 лютого 2026 р. 11:00", "2026-02-17T09:00:00Z"),
    ],
)
def test_an_annex_file_may_have_words_for_codes(key, word, code):
    assert values(validate(batch(1, DEAL | {key: word})))[key] == code


@pytest.mark.parametrize(
    ("key", "word"),
    [("f11", "купівля-продаж"), ("f11", "П"), ("f52", "базар"), ("f42", "МВт·год"), ("f49", "01.03.2026 23:59:59")],
)
def test_a_word_that_may_mean_something_else_is_rejected(key, word):
    assert [rule[:6] for rule in fired(validate(batch(1, DEAL | {key: word})))] == ["value."]


def test_every_sign_that_a_heading_names_is_in_the_vocabulary():
    for signs, _ in vocabulary.headings():
        assert not any(vocabulary.has(name.removeprefix("!"), "zzz") for name in signs)
