"""The few words that head a rule's findings.

Rules that share a form of message get a title from that form and their first field. The rest are in
`rule_titles.toml`.
"""

import re
import tomllib
from functools import cache
from importlib.resources import files

from remit_ua.schemas.annexes import layout
from remit_ua.schemas.rule import Rule
from remit_ua.schemas.text import Text
from remit_ua.validators.catalogue import find_rule
from remit_ua.validators.wording import rule_annex

# What the English message says of the rule's first field, and the title's words for it.
_FORMS = {
    r"^\{\w+\} is (blank\. Fill|empty, but)": Text("not filled in", "не заповнено"),
    r"but it stays blank": Text("must stay blank here", "тут не заповнюють"),
    r"pair up by position": Text("the wrong number of values", "не та кількість значень"),
    r"is a code of type": Text("does not fit the code", "не відповідає коду"),
    r"They should differ": Text("the same on both sides", "однакове значення у двох полях"),
    r"but a record of kind .* takes": Text("does not fit the kind of record", "не відповідає виду запису"),
}
_OPENING_SENTENCE = re.compile(r"[^{}]+?[.?](?= )")


@cache
def _listed() -> dict[str, Text]:
    titles = tomllib.loads(files(__package__).joinpath("rule_titles.toml").read_text(encoding="utf-8"))
    return {name: Text(*words) for name, words in titles.items()}


def title_of(rule: Rule) -> Text | None:
    """A rule's title; none if it is not listed and cannot be derived."""
    in_any_annex = re.sub(r"^a\d\.", "", rule.id)
    listed = _listed().get(rule.id) or _listed().get(in_any_annex)
    return listed or _from_form(rule) or _from_question(rule)


def heading(rule_id: str) -> Text:
    """The title for a finding's rule. One that only another version has is headed by its id."""
    rule = find_rule(rule_id)
    return (rule and title_of(rule)) or Text(rule_id, rule_id)


def _from_form(rule: Rule) -> Text | None:
    fault = next((words for form, words in _FORMS.items() if re.search(form, rule.message.en)), None)
    annex = rule_annex(rule)
    if fault is None or annex is None or not rule.fields:
        return None
    field = layout(annex).by_key[rule.fields[0]].title
    return Text(f"{field.en}: {fault.en}", f"{field.uk}: {fault.uk}")


def _from_question(rule: Rule) -> Text | None:
    """A question about a book is headed by the question itself."""
    en, uk = (_OPENING_SENTENCE.match(words) for words in rule.message)
    if not (rule.id.startswith("book.") and en and uk and en[0][0].isupper()):
        return None
    return Text(en[0].removesuffix("."), uk[0].removesuffix("."))
