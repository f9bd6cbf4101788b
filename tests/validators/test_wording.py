"""Messages: their shape, their safety, and that every rule's can be worded."""

import re

import pytest

from remit_ua.schemas.annexes import layout
from remit_ua.validators.catalogue import all_rules, find_rule
from remit_ua.validators.engine.findings import Finding
from remit_ua.validators.wording import allowed, as_json, explain, message, placeholders, reason, rule_annex

BASE = Finding("value.code", "error", 1, "trades.xlsx", "", 14, "UA-2026-0412", ("f52",), {"f52": "BLL"})


def test_a_message_says_where_what_and_what_would_be_right():
    assert message(BASE, "en") == (
        'trades.xlsx row 14, deal UA-2026-0412: field 52 "Load type" is "BLL". '
        "Allowed: BL, PL, OP, BH, SH, GD, OT. Did you mean BL? (Annex 1, field 52)"
    )
    assert message(BASE._replace(part="Січень"), "uk") == (
        'trades.xlsx [Січень], рядок 14, угода UA-2026-0412: поле 52 "Тип навантаження" має значення "BLL". '
        "Дозволено: BL, PL, OP, BH, SH, GD, OT. Можливо, йшлося про BL? (Додаток 1, поле 52)"
    )


@pytest.mark.parametrize(
    ("value", "quoted"),
    [("{f1} %s {0}", "{f1} %s {0}"), (None, ""), ("x" * 999, "x" * 120 + "…"), ("a\n\x1b[2J", "a \\u001b[2J")],
)
def test_a_value_stays_text_on_one_short_line(value, quoted):
    assert f' is "{quoted}". Allowed' in reason(BASE._replace(values={"f52": value}), "en")


def test_a_finding_of_an_unknown_rule_still_tells_what_it_holds():
    assert find_rule("gone") is None
    assert reason(BASE._replace(rule="gone"), "en") == 'the rule gone is broken. field 52 "Load type": "BLL"'


def test_json_has_what_programs_rely_on():
    wanted = {"rule": "value.code", "severity": "error", "file": "trades.xlsx", "row": 14, "record": "UA-2026-0412"}
    found = as_json(BASE, "en")
    assert {key: found[key] for key in wanted} == wanted
    assert (found["fields"], found["message"]) == (["f52"], message(BASE, "en"))


def test_a_rule_is_explained_with_placeholders():
    assert explain(find_rule("value.too-long"), "en") == (
        '<field> is "<value>", which has <length> characters. The most is <most>.'
    )


@pytest.mark.parametrize("annex", range(10))
def test_every_field_says_what_it_takes(annex):
    for field in layout(annex).columns:
        assert re.fullmatch(r"Allowed: .+\.", allowed(field, "en"))
        assert re.fullmatch(r"Дозволено: .+\.", allowed(field, "uk"))


def faults_of(rule):
    en, uk = (set(placeholders(words)) for words in rule.message)
    if en != uk:
        yield f"the languages differ in {en ^ uk}"
    if not all(name.isidentifier() for name in en):
        yield "a placeholder is not a name"
    annex = rule_annex(rule)
    named = {name.lower() for name in (*en, *rule.fields) if re.fullmatch(r"[fF]\d+b?", name)}
    if annex is not None and (lacking := named - layout(annex).by_key.keys()):
        yield f"its annex has no {lacking}"
    finding = BASE._replace(rule=rule.id, annex=1 if annex is None else annex, fields=rule.fields or ("f1",))
    for lang in ("en", "uk"):
        if re.search(r"\{\w+\}", reason(finding, lang) + explain(rule, lang)):
            yield "a placeholder is left"


def test_every_rule_has_the_same_placeholders_in_both_languages_and_they_resolve():
    assert [(rule.id, fault) for rule in all_rules().values() for fault in faults_of(rule)] == []


@pytest.mark.parametrize(
    ("annex", "key", "value", "ending"),
    [
        (1, "f42", "MWh", "GJ/d. MWh belongs in column f42b (total_quantity_unit). (Annex 1, field 42)"),
        (1, "f42b", "mw", "MW belongs in column f42 (quantity_unit). (Annex 1, field 42)"),
        (3, "f56", "A03", "Allowed: A01, A02. (Annex 3, field 56)"),
        (4, "f3", "ANG", "Allowed: ANI. (Annex 4, field 3)"),
    ],
)
def test_no_code_is_offered_that_would_change_the_meaning(annex, key, value, ending):
    assert reason(BASE._replace(annex=annex, fields=(key,), values={key: value}), "en").endswith(ending)


def test_a_blank_field_is_asked_for_in_sound_ukrainian():
    assert "Його заповнюють за умови заявки MEV." in explain(find_rule("a1.order.minimum-volume-missing"), "uk")
    assert "Заповніть його або очистіть поле 9" in explain(find_rule("a1.beneficiary.type-alone"), "uk")


@pytest.mark.parametrize(
    ("stored", "said"),
    [
        ("2026-07-01T21:30:00Z", "2026-07-02 00:30:00+03:00"),
        ("2026-01-05T10:00:00Z", "2026-01-05 12:00:00+02:00"),
        ("2026-02-31T10:00:00Z", "2026-02-31T10:00:00Z"),
    ],
)
def test_a_stored_time_is_said_in_kyivs_zone(stored, said):
    finding = BASE._replace(rule="a1.time.future", fields=("f30",), values={"f30": stored})
    assert f'is "{said}"' in reason(finding, "en")
