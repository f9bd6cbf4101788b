"""The quality watch over a ledger with five weeks of history."""

import csv
import json
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import html
from sqlalchemy import update

from remit_ua.ledger.tables import files
from remit_ua.monitoring.quality import daily_totals
from remit_ua.monitoring.quality.daily_review import review_quality, watch_quality
from remit_ua.monitoring.quality.data_docs import described
from remit_ua.monitoring.quality.folders import data_docs_folder
from remit_ua.monitoring.quality.measures import Tally, common_unit
from tests.support.deals import BUYER, example, flow, trade
from tests.support.hooks import serving, webhook
from tests.support.needs import SAMPLES, program, shared
from tests.support.office import remit_ua

TUESDAY = date(2026, 2, 17)
WEEKDAYS = [day for n in range(35, 0, -1) if (day := TUESDAY - timedelta(n)).weekday() < 5]
HOURS = 743
"""Of March 2026 in Kyiv, which the example trade delivers in."""


def on(days):
    return datetime.fromisoformat(f"{TUESDAY + timedelta(days)}T15:00+02:00")


def deal(day=TUESDAY, name="", **changes):
    return trade(f"T{day}{name}", f30=f"{day}T09:00:00Z", **changes)


def hand_in(office, days, *rows, annex=1):
    """Hand in rows as if that were so many days after Tuesday."""
    office.hand_in(annex, *rows)
    with office.workspace.ledger.writing() as tx:
        tx.sql.execute(update(files).where(files.c.id >= office.done.files[0]).values(received_at=on(days)))


def with_history(office):
    """A trader of 9 to 11 MW on each weekday, and of nothing at weekends."""
    hand_in(office, -1, *(deal(day, f40=str(9 + n % 3)) for n, day in enumerate(WEEKDAYS)))
    return office


def found(office, days=0):
    """Check, figure and what is usual, for each failure."""
    return [(each.check.name, each.found, each.usual) for each in review_quality(office.workspace, on(days))]


def test_usual_days_and_idle_weekends_pass_in_any_unit(any_office):
    hand_in(with_history(any_office), 0, deal(f40="10000", f42="KW", f35="5.2005"))
    assert found(any_office, 2) == []
    assert "volume / usual" in (data_docs_folder(any_office.workspace) / "index.html").read_text()


def test_too_much_shows_at_once_and_too_little_only_when_the_term_is_over(office):
    hand_in(with_history(office), 0, deal(f40="1"))
    assert found(office, 1) == []
    assert found(office, 2) == [("volume / usual", HOURS, 9 * HOURS)]
    hand_in(office, 2, deal(name="b", f40="54"))
    assert found(office, 2) == []
    hand_in(office, 2, deal(name="c", f40="0.1"))
    assert found(office, 2) == [("volume / usual", Fraction("55.1") * HOURS, 11 * HOURS)]


def test_a_silence_is_one_alert_however_long_it_lasts(any_office):
    with webhook() as hook:
        with_history(any_office).set(alerts__urls=hook.url)
        assert [watch_quality(any_office.workspace, on(days)) for days in (1, 2, 2, 3)] == [0, 1, 1, 2]
    (message,) = hook.messages
    assert "Annex 1: 2026-02-17. Nothing from a regular participant. Cases: 1." in message and BUYER not in message


@pytest.mark.parametrize("days", [WEEKDAYS[-4:], WEEKDAYS[::2]], ids=["new", "occasional"])
def test_no_silence_is_held_against_one_that_is_not_regular(office, days):
    hand_in(office, -1, *map(deal, days))
    assert found(office, 3) == []


def test_too_little_history_judges_no_volume(office):
    hand_in(office, 0, *map(deal, WEEKDAYS[-4:]), deal(f40="9000"))
    assert found(office) == []


@pytest.mark.parametrize(
    ("slip", "expected"),
    [
        ({"f35": "5.2005"}, {"price / usual"}),
        ({"f35": "5200500"}, {"price / usual", "price EL 0…15000 UAH/MWh"}),
        ({"f42": "KW", "f35": "5.2005"}, {"quantity / usual"}),
        ({"f40": "10000"}, {"quantity / usual", "volume / usual"}),
    ],
)
def test_one_slip_among_sound_records(office, slip, expected):
    hand_in(with_history(office), 0, deal(), deal(name="b", **slip))
    assert {name for name, *_ in found(office)} == expected


def test_a_withdrawn_deal_is_taken_off_and_a_changed_one_not_counted_twice(office):
    large, sound = deal(name="b", f40="100"), deal(f40="40")
    hand_in(with_history(office), 0, sound, large)
    assert found(office) == [("volume / usual", 140 * HOURS, 11 * HOURS)]
    hand_in(office, 1, large | {"f58": "E"}, sound | {"f58": "M", "f35": "5300", "f30": "2026-02-17T10:00:00Z"})
    assert found(office, 1) == []


def test_caps_need_no_history_and_hold_to_the_last_decimal(office):
    shaped = {"f35": "", "f52": "SH", "f54": "00:00/12:00|12:00/24:00", "f57": "-1|4000"}
    euros, gas = deal(name="e", f35="20000", f37="EUR"), deal(name="g", f24="NG", f35="20000", f52="OT")
    hand_in(office, 0, deal(f35="15000"), deal(name="b", **shaped), euros, gas, deal(WEEKDAYS[0], f35="15000.00001"))
    hand_in(office, 0, example(2, "contract", f15="16", f20b="KW"), annex=2)
    assert "rejected" not in office.states()
    assert [price for _, price, _ in found(office)] == [Fraction("15000.00001"), -1, 16000]
    office.set(quality__caps=json.dumps([{"commodity": "EL", "currency": "EUR", "highest": 4000}]))
    assert found(office) == [("price EL 0…4000 EUR/MWh", 20000, None)]


def test_real_day_ahead_prices_lie_within_the_default_caps(office):
    with shared("outside/oree/dam_2025_dst_days.csv").open(encoding="utf-8-sig") as file:
        prices = ["".join(row[2].split()).replace(",", ".") for row in list(csv.reader(file))[1:]]
    hand_in(office, 0, *(deal(name=f"-{n}", f35=price) for n, price in enumerate(prices)))
    assert max(map(Decimal, prices)) == Decimal("14952.63") and office.states() == {"accepted": 48}
    assert found(office) == []


def test_a_rising_share_of_rejections_counts_rows_that_are_mended_since(any_office):
    def rows(days, bad):
        return [deal(name=f"{days}-{n}", f52="BLL" if n < bad else "BL") for n in range(20)]

    for days in range(-5, 0):
        hand_in(any_office, days, *rows(days, 1))
    hand_in(any_office, 0, *rows(0, 4))
    hand_in(any_office, 1, *rows(0, 0))
    assert any_office.states()["resolved"] == 4
    assert found(any_office, 1) == [("rejected % - usual %", 20, 5)]


def test_only_days_that_changed_are_read_again_and_a_corrected_flow_counts_once(office, monkeypatch):
    def flows():
        kept = daily_totals.read_figures(office.workspace, TUESDAY - timedelta(5), TUESDAY + timedelta(5))
        return {
            s.unit: d.tallies[date(2025, 10, 14)].total
            for s, d in kept.items()
            if (s.annex, s.measure) == (7, "quantity")
        }

    hand_in(with_history(office), 0, flow(48_000, "f1", "f2"), annex=7)
    assert flows() == {"MWh/h": 2}
    read, fetch = [], daily_totals.fetch
    monkeypatch.setattr(daily_totals, "fetch", lambda *given: read.append(len(given[1])) or fetch(*given))
    assert (flows(), read) == ({"MWh/h": 2}, [])
    hand_in(office, 1, flow(72_000, "f1", "f2"), annex=7)
    assert (flows(), read) == ({"MWh/h": 3}, [1, 1])


def test_a_review_that_finds_nothing_needs_no_write_lock(office):
    with with_history(office).workspace.ledger.writing():
        assert found(office) == []


def test_the_command_measures_every_annex_of_the_samples(office):
    office.run(*SAMPLES.glob("annex*.csv"))
    office.hand_in(1, deal(f35="16000"))
    done = remit_ua("quality", "--json", "-w", office.root)
    assert done.returncode == 1, done.stderr
    assert [(each["participant"], each["found"]) for each in json.loads(done.stdout)["failures"]] == [(BUYER, "16000")]
    today = datetime.now(on(0).tzinfo).date()
    kept = daily_totals.read_figures(office.workspace, today - timedelta(1), today + timedelta(1))
    assert {series.annex for series in kept if series.measure == "quantity"} >= {1, 3, 4, 6, 7, 8, 9}


def test_an_empty_workspace_gets_a_page(office):
    assert watch_quality(office.workspace) == 0
    assert "nothing to judge" in (data_docs_folder(office.workspace) / "index.html").read_text()


@pytest.mark.slow
def test_data_docs_ask_for_nothing_but_their_own_style(office):
    from playwright.sync_api import sync_playwright

    hand_in(with_history(office), 0, deal(f35="5200500"), deal(name="b", f1="<img src=x>"))
    review_quality(office.workspace, on(0))
    failures = review_quality(office.workspace, on(3))
    folder = data_docs_folder(office.workspace)
    for path in folder.iterdir():
        assert not any(word in path.read_text() for word in ("//", "url(", "@import", "<script", "<img"))
    assert {link for _, _, link, _ in html.parse(folder / "index.html").getroot().iterlinks()} == {
        "style.css",
        "2026-02-17.html",
    }

    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder))
    flags = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with serving(server), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=flags)
        page, asked, home = browser.new_page(), [], f"http://127.0.0.1:{server.server_port}/"
        page.on("request", lambda request: asked.append(request.url))
        page.goto(home)
        assert asked == [home, f"{home}style.css"]
        assert page.locator(".rehearsal").evaluate("e => getComputedStyle(e).backgroundColor") == "rgb(255, 243, 196)"
        shown = [row.split("\t") for row in page.locator(".failures tbody tr").all_inner_texts()]
        assert sorted(shown) == sorted(described(each, "en") for each in failures)
        assert ["5200500", "5200.5", "UAH/MWh"] in [row[-3:] for row in shown]
        assert "1 unexpected values found" in page.inner_text("body")


@pytest.mark.parametrize(
    ("unit", "common", "size"),
    [
        ("KWh", "MWh", "1/1000"),
        ("GJ", "MWh", "10/36"),
        ("GWH", "MWh", "1000"),
        ("MAW", "MWh/h", "1"),
        ("KW2", "MWh/h", "1/24000"),
        ("mcm", "tcm", "1000"),
        ("MQ6", "tcm/h", "1/1000"),
        ("Therm", "MMBtu", "1/10"),
        ("GBX", "GBP", "1/100"),
        ("UAH", "UAH", "1"),
    ],
)
def test_units_convert_exactly(unit, common, size):
    assert common_unit(unit) == (common, Fraction(size))


@given(st.lists(st.fractions(-9, 9), min_size=1))
def test_tallies_add_up_like_their_values(values):
    summed = Tally(0)
    for value in values:
        summed = summed.plus(Tally(1, value, value, value, value if value > 0 else None))
    above = min((value for value in values if value > 0), default=None)
    assert summed == (len(values), sum(values), min(values), max(values), above)
