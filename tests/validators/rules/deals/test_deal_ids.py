import csv

from remit_ua.validators.rules.deals.ids import acer_id
from tests.support.deal_cases import BILATERAL, BUYER, CONTRACT, SELLER, TRADE, ZONE, checked
from tests.support.needs import shared
from tests.support.rules import fired

NO_UTI = BILATERAL | {"f31": None}
OTHER_SIDE = {"f1": SELLER, "f4": BUYER, "f11": "S"}


def ids(annex, *rows):
    return checked(annex, *rows, generate_ids=True).peek("f31" if annex == 1 else "f11").text.to_pylist()


def test_acers_vectors():
    with shared("outside/acer/uti_vectors.csv").open(encoding="utf-8") as file:
        vectors = list(csv.DictReader(file))
    assert len(vectors) == 181
    assert [acer_id(v["concatenated"], int(v["progressive"])) for v in vectors] == [v["expected"] for v in vectors]


def test_buyer_and_seller_arrive_at_the_same_uti():
    terms = f"{BUYER}{SELLER}FWELP2026-02-175200.50000UAH10.0000000000MW{ZONE}2026-03-012026-03-31"
    seller = NO_UTI | OTHER_SIDE | {"f35": "5200,50", "f42": "MWh/h", "f30": "2026-02-17"}
    assert ids(1, NO_UTI) == ids(1, seller) == [acer_id(terms)]


def test_buyer_and_seller_arrive_at_the_same_contract_id():
    blank = CONTRACT | {"f11": None}
    expected = acer_id(f"{BUYER}{SELLER}FWELP2026-01-20{ZONE}2026-02-012026-12-31")
    assert ids(2, blank, blank | {"f1": SELLER, "f3": BUYER, "f10": "S"}) == [expected, expected]


def test_deals_with_the_same_terms_are_numbered_by_time_not_by_row():
    later = NO_UTI | {"f30": "2026-02-17T12:00:00Z"}
    found = ids(1, later, NO_UTI, NO_UTI | OTHER_SIDE, later | OTHER_SIDE, later)
    assert [uti[42:] for uti in found] == ["002", "001", "001", "002", "002"]


def test_an_id_is_made_only_on_request_and_only_for_a_new_deal_off_a_venue():
    assert fired(checked(1, NO_UTI)) == ["field.missing"]
    rows = BILATERAL, NO_UTI | {"f58": "M"}, TRADE | {"f31": None}, NO_UTI | {"f30": "?"}
    assert ids(1, *rows) == [BILATERAL["f31"], None, None, None]
