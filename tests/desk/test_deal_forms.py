"""Amend, Correct and Terminate, judged by the XML that is delivered. March 2026 has 743 hours in Kyiv."""

import pytest
from lxml import html

from remit_ua.schemas.annexes import operator_examples
from remit_ua.schemas.annexes.deal_examples import EXAMPLES
from tests.support.desk import BUYER, OUTSIDER, SELLER, Desk, deal
from tests.support.wire import read_back

MADE, CHANGED = "2026-02-17T11:00:00Z", "2026-02-20T08:00:00Z"
AT = "2026-02-20T10:00"
STATED_TOTALS = {"f38": "38639715", "f39": "UAH", "f41": "7430"}


class Trader:
    def __init__(self, office):
        desk = Desk(office.workspace)
        self.office, self.officer, self.web = office, desk.person("officer"), desk.person("buyer", "client", BUYER)

    def reports(self, *rows, annex=1):
        assert self.web.hand_in(*rows, annex=annex)["valid"] == len(rows)
        self.officer.send_now()

    def opens(self, change):
        (ident,) = (each["record"] for each in self.web.get("/api/v1/deals?state=live").json()["items"])
        page = html.fromstring(self.web.get("/deals", params={"id": ident, "lang": "en"}).text)
        (address,) = page.xpath(f"//a[text()='{change}']/@href")
        (form,) = html.fromstring(self.web.get(address).text).xpath("//main//form")
        return form.action, dict(form.form_values())

    def submits(self, change, at=AT, **cells):
        address, filled = self.opens(change)
        typed = {f"cell.{key}": value for key, value in cells.items()}
        assert typed.keys() <= filled.keys()
        return self.web.post(address, data=filled | typed | {"at": at, "reason": "as agreed"})

    def delivered(self, *keys, annex=1):
        self.officer.send_now()
        rows = (row for report in self.office.reports() for row in read_back(annex, report.read_bytes()))
        return [tuple(row.get(key) for key in keys) for row in rows]


@pytest.fixture
def trader(office):
    return Trader(office)


def test_a_deal_opens_with_its_terms_in_words(trader):
    trader.reports(deal("D-1"))
    text = " ".join(html.fromstring(trader.web.get("/deals?id=D-1&lang=en").text).text_content().split())
    assert f"{BUYER} buys electricity from {SELLER}." in text
    assert all(words in text for words in ("live", "1 Mar 2026 – 31 Mar 2026", "10 MW", "7,430 MWh", "5,200.5 UAH"))


@pytest.mark.parametrize(
    ("typed", "rate", "total", "value"),
    [
        ({"f35": "5000"}, "10", "7430", "37150000"),
        ({"f40": "2"}, "2", "1486", "7727943"),
        ({"f41": "743"}, "1", "743", "3863971.5"),
        ({"f50": "2026-03-10"}, "10", "2400", "12481200"),
    ],
)
def test_an_amendment_is_one_m_with_its_totals_worked_out_again(trader, typed, rate, total, value):
    trader.reports(deal("D-1", **STATED_TOTALS))
    assert trader.submits("Amend", **typed).status_code == 200
    assert trader.delivered("f58", "f30", "f40", "f41", "f38") == [
        ("N", MADE, "10", "7430", "38639715"),
        ("M", CHANGED, rate, total, value),
    ]


def test_a_total_that_the_sender_stated_alone_outlives_a_new_price(trader):
    row = {key: value for key, value in deal("D-1", f41="1486").items() if key not in ("f40", "f42")}
    trader.reports(row)
    assert trader.submits("Amend", f35="5000").status_code == 200
    assert trader.delivered("f40", "f41", "f38")[1] == ("2", "1486", "7430000")


def test_a_correction_withdraws_the_report_as_it_was_and_makes_the_right_one(any_office):
    trader = Trader(any_office)
    trader.reports(deal("D-1"))
    assert trader.submits("Correct", f35="5250", f4=OUTSIDER, f31="D-01").url.params["id"] == "D-01"
    # The old export comes again.
    trader.web.hand_in(deal("D-1"))
    sent = trader.delivered("f58", "f31", "f30", "f35", "f4")
    assert sent[0] == ("N", "D-1", MADE, "5200.5", SELLER)
    assert sorted(sent[1:]) == [("E", "D-1", MADE, "5200.5", SELLER), ("N", "D-01", MADE, "5250", OUTSIDER)]


def test_a_correction_leaves_alone_the_report_that_was_right(trader):
    trader.reports(deal("D-1"), deal("D-1", f58="M", f30=CHANGED, f35="5900"))
    trader.submits("Correct", f35="5090")
    assert trader.delivered("f58", "f30", "f35")[2:] == [
        ("E", CHANGED, "5900"),
        ("M", CHANGED, "5090"),
    ]


def test_a_value_that_was_wrong_from_the_start_is_corrected_in_every_report(trader):
    trader.reports(deal("D-1"), deal("D-1", f58="M", f30=CHANGED, f35="5900"))
    trader.submits("Correct", f40="12", f30="2026-02-16 13:00")
    assert trader.delivered("f58", "f30", "f35", "f40")[2:] == [
        ("E", CHANGED, "5900", "10"),
        ("E", MADE, "5200.5", "10"),
        ("N", "2026-02-16T11:00:00Z", "5200.5", "12"),
        ("M", CHANGED, "5900", "12"),
    ]


def test_a_correction_can_be_corrected_back(trader):
    trader.reports(deal("D-1"))
    trader.submits("Correct", f35="5250")
    trader.submits("Correct", f35="5200.5")
    assert trader.delivered("f58", "f35")[1:] == [
        ("E", "5200.5"),
        ("N", "5250"),
        ("E", "5250"),
        ("N", "5200.5"),
    ]


@pytest.mark.parametrize("typed", [{"f35": "five"}, {"f50": "2026-01-01"}, {}])
def test_a_correction_that_cannot_be_reported_withdraws_nothing(trader, typed):
    trader.reports(deal("D-1"))
    answer = trader.submits("Correct", **typed)
    assert answer.status_code == 422 and all(f'value="{value}"' in answer.text for value in typed.values())
    assert trader.delivered("f58") == [("N",)] and trader.office.states() == {"accepted": 1}


def test_a_termination_is_a_c_with_its_date_and_a_reloaded_form_makes_no_second(trader):
    trader.reports(deal("D-1"))
    address, filled = trader.opens("Terminate")
    answers = [trader.web.post(address, data=filled | {"at": AT, "reason": "ended"}) for _ in range(2)]
    assert [answer.status_code for answer in answers] == [200, 409] and "cancelled" in answers[0].text
    assert trader.delivered("f58", "f30") == [("N", MADE), ("C", CHANGED)]
    assert trader.office.sent("terminationDate") == [CHANGED]


def test_an_id_that_was_made_from_the_terms_stays_when_they_change(office):
    office.set(reporting__generate_ids=True)
    trader = Trader(office)
    trader.reports({key: value for key, value in deal("").items() if key != "f31"})
    trader.submits("Amend", f35="5000")
    trader.submits("Terminate", at="2026-02-21T10:00")
    actions, idents = zip(*trader.delivered("f58", "f31"), strict=True)
    assert actions == ("N", "M", "C") and len(set(idents)) == 1


def test_a_non_standard_contract_goes_through_all_three(trader):
    trader.reports(EXAMPLES[2]["contract"][0], annex=2)
    trader.submits("Correct", f19="5/9")
    trader.submits("Amend", f15="0.6 * DAM + 0.4 * IDM")
    trader.submits("Terminate", at="2026-03-01T00:30")
    assert trader.delivered("f45", "f12", annex=2) == [
        *[(action, "2026-01-20") for action in "NEN"],
        ("M", "2026-02-20"),
        ("C", "2026-03-01"),
    ]


def test_annex_4_has_its_own_action_for_a_correction(trader):
    trader.web = trader.officer
    trader.reports(operator_examples.EXAMPLES[4]["primary"][0], annex=4)
    assert trader.submits("Correct", f21="777").status_code == 200
    assert trader.submits("Amend", at="", f21="888").status_code == 200
    assert trader.submits("Terminate", at="").status_code == 200
    sent = trader.delivered("f20", "f21", annex=4)
    assert sent[1:] == [("75G", "777"), ("66G", "888"), ("63G", "888")]


def test_the_form_shows_the_time_in_kyiv(trader):
    trader.reports(deal("D-1"))
    assert trader.opens("Correct")[1]["cell.f30"] == "2026-02-17 13:00:00+02:00"


@pytest.mark.parametrize(("price", "value"), [("0.6 * DAM + 0.4 * IDM", "900000"), ("5000", "1000000")])
def test_a_contracts_value_is_worked_out_only_from_a_fixed_price(trader, price, value):
    contract = EXAMPLES[2]["contract"][0] | {"f16": "900000", "f18": "200", "f20": "MWh"}
    if price.isdigit():
        indexed = [f"f{number}" for number in range(24, 31)]
        contract = {key: cell for key, cell in contract.items() if key not in indexed} | {"f15": "4500", "f24": "F"}
    trader.reports(contract, annex=2)
    trader.submits("Amend", f15=price)
    assert trader.delivered("f45", "f15", "f16", annex=2)[1] == ("M", price, value)


def test_an_order_is_amended_and_withdrawn_from_the_book(trader):
    trader.reports(EXAMPLES[1]["order"][0])
    trader.submits("Amend", at="", f35="4000")
    trader.submits("Terminate", at="")
    assert trader.delivered("f58", "f35", "f16", "f43")[1:] == [("M", "4000", "ACT", None), ("C", "4000", "WIT", None)]


@pytest.mark.parametrize("is_overtaken", [False, True])
def test_a_correction_under_four_eyes_goes_whole_once_approved(office, is_overtaken):
    office.set(desk__four_eyes=True)
    trader = Trader(office)
    trader.reports(deal("D-1"))
    trader.submits("Correct", f35="5250")
    first = [("N", "5200.5")]
    assert trader.delivered("f58", "f35") == first
    if is_overtaken:
        trader.reports(deal("D-1", f58="M", f30=CHANGED, f35="5300"))
    approval = trader.officer.post("/api/v1/proposals/1/approve")
    assert approval.status_code == (409 if is_overtaken else 200)
    later = [("M", "5300")] if is_overtaken else [("E", "5200.5"), ("N", "5250")]
    assert trader.delivered("f58", "f35") == first + later
