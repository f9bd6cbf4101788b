"""Clause 2.7: whether a deal made off a venue is a standard contract. Each outcome is a code, kept with the record."""

from collections.abc import Mapping

from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.context import Product
from remit_ua.validators.engine.records import Records
from remit_ua.validators.rules.deals.conditions import parts
from remit_ua.validators.rules.deals.product_names import named_duration

RESERVED_NAMES = ("BILCONTRACT", "EXECUTION", "BACKLOADING")

_SOON = Text("It is due on the next working day.", "Строк подання — наступний робочий день.")
_LATER = Text("It is due in a month.", "Строк подання — один місяць.")
_MATCH = Text(
    "its commodity, load type and zone match a product in the list of standard contracts",
    "товар, тип навантаження та зона відповідають продукту з переліку стандартних договорів",
)
_NO_MATCH = Text(
    "no product in the list of standard contracts has its commodity, load type and zone",
    "у переліку стандартних договорів немає продукту з таким товаром, типом навантаження та зоною",
)
_GROUP = Text("it was made within a group of companies", "це внутрішньогруповий договір")
_NO_LIST = Text("no list of standard contracts is loaded", "перелік стандартних договорів не завантажено")
_STANDARD, _NOT, _UNSURE = (
    Text("Standard", "Стандартний"),
    Text("Non-standard", "Нестандартний"),
    Text("Perhaps standard", "Можливо, стандартний"),
)


def _and(first: Text, en: str, uk: str) -> Text:
    return Text(f"{first.en}, {en}", f"{first.uk}, {uk}")


_NAMED = ("though field 22 names a standard contract", "хоча в полі 22 зазначено стандартний договір")
_OUTCOMES: dict[str, tuple[Text, Text, Text]] = {
    "venue": (_STANDARD, Text("it was traded on a venue", "операцію здійснено на системі ОПООП"), _SOON),
    "listed": (_STANDARD, _MATCH, _SOON),
    "named-from-list": (_STANDARD, _and(_MATCH, "whose name fills field 22", "назву якого внесено в поле 22"), _SOON),
    "listed-misnamed": (
        _STANDARD,
        _and(_MATCH, "though it is named BILCONTRACT", "хоча його названо BILCONTRACT"),
        _SOON,
    ),
    "listed-contract": (_STANDARD, _and(_MATCH, "so it belongs in Annex 1", "тож він належить до Додатка 1"), _SOON),
    "stated-standard": (_STANDARD, _and(_NO_LIST, "so field 22 decides", "тож визначальним є поле 22"), _SOON),
    "no-list": (_UNSURE, _and(_NO_LIST, "and field 22 does not tell", "а з поля 22 цього не видно"), _SOON),
    "no-load-type": (
        _UNSURE,
        Text(
            "the list has its commodity and zone, but a load type is missing",
            "у переліку є такий товар і зона, але бракує типу навантаження",
        ),
        _SOON,
    ),
    "list-awaited": (
        _UNSURE,
        Text(
            "it matches a product in a venue's list that is not accepted yet",
            "він відповідає продукту з переліку біржі, який ще не прийнято",
        ),
        _SOON,
    ),
    "unlisted-named": (_NOT, _and(_NO_MATCH, *_NAMED), _SOON),
    "intragroup-named": (_NOT, _and(_GROUP, *_NAMED), _SOON),
    "unlisted": (_NOT, _NO_MATCH, _LATER),
    "intragroup": (_NOT, _GROUP, _LATER),
    "stated-non-standard": (_NOT, _and(_NO_LIST, "and it is reported as such", "і його подано саме так"), _LATER),
    "execution": (_NOT, Text("it executes a non-standard contract", "це виконання нестандартного договору"), _LATER),
}
ONE_MONTH = frozenset(code for code, (*_, term) in _OUTCOMES.items() if term is _LATER)
"""The outcomes that give a month. Where the list and the record disagree, the earlier deadline holds."""


def worded(code: str | None) -> Text:
    """An outcome in words."""
    if code not in _OUTCOMES:
        return Text("Clause 2.7 was not applied to this record.", "Пункт 2.7 до цього запису не застосовано.")
    verdict, cause, term = _OUTCOMES[code]
    return Text(f"{verdict.en}: {cause.en}. {term.en}", f"{verdict.uk}: {cause.uk}. {term.uk}")


def faulty(r: Records, *keys: str) -> Mask:
    """Rows with an error in one of these fields. A mistyped zone matches no product, and must not win a month by it."""
    rows = r.nowhere()
    for hits in r.hits:
        if hits.severity == "error" and not set(keys).isdisjoint(hits.fields):
            rows[hits.index] = True
    return rows


def may_match(products: Mapping[Product, str], commodity: str | None, load_type: str | None, zones: str | None) -> bool:
    """Whether a product has this commodity and zone, and no load type tells the two apart."""
    near = (each for each in products if each.commodity == commodity and each.zone in parts(zones))
    return any(not (load_type and each.load_type) or load_type == each.load_type for each in near)


def listed_names(
    products: Mapping[Product, str], commodity: str | None, load_type: str | None, zones: str | None
) -> list[str]:
    """The names of the standard contracts with these characteristics in any of the zones."""
    wanted = [(commodity or "", load_type or "", zone) for zone in parts(zones)]
    names = (name for each in wanted for product, name in products.items() if product[:3] == each)
    return list(dict.fromkeys(names))


def listed_name(
    products: Mapping[Product, str],
    commodity: str | None,
    load_type: str | None,
    zones: str | None,
    duration: str | None = None,
) -> str | None:
    """Of those names, the one that tells this duration; else one that tells none; else the first."""
    names = listed_names(products, commodity, load_type, zones)
    return min(names, key=lambda name: (named_duration(name) != duration, bool(named_duration(name))), default=None)
