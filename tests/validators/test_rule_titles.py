import re

from remit_ua.validators.catalogue import all_rules
from remit_ua.validators.rule_titles import _listed, heading, title_of


def test_every_rule_has_a_short_title_in_both_languages():
    """A new rule that fails here needs a line in validators/rule_titles.toml."""
    titles = {rule.id: title_of(rule) for rule in all_rules().values()}
    assert [name for name, title in titles.items() if title is None] == []
    for name, title in titles.items():
        assert not re.search("[а-яії{]", title.en) and re.search("[а-яії]", title.uk), name
        assert all(words[0].isupper() and len(words) <= 110 for words in title), name


def test_no_title_outlives_its_rule():
    names = {name for rule in all_rules() for name in (rule, re.sub(r"^a\d\.", "", rule))}
    assert _listed().keys() - names == set()


def test_a_title_is_derived_from_the_rules_field_or_question():
    assert heading("a1.price.missing") == ("Price: not filled in", "Ціна: не заповнено")
    assert heading("book.side").en == "Do you buy or sell?"


def test_a_rule_of_another_version_is_headed_by_its_id():
    assert heading("long.gone") == ("long.gone", "long.gone")
