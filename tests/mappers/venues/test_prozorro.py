import json
from decimal import Decimal

import pytest

from remit_ua.mappers.profiles.load import load_profile
from remit_ua.mappers.profiles.values import complete
from remit_ua.mappers.read import read_file
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.venues import prozorro
from remit_ua.schemas.errors import InputError
from tests.support.needs import SAMPLES
from tests.support.rules import covers
from tests.support.venues import Outcome

SAMPLE = SAMPLES / "prozorro-renewables.json"
PROFILE = load_profile(SAMPLES / "profiles/renewables.toml")
WINNER, BUYER = "ECRB-UA-20230601-001", "ECRB-UA-20230601-010"
REASONS = ("support.pending", "support.disqualified", "support.cancelled")


@pytest.fixture
def sample():
    return json.loads(SAMPLE.read_text("utf-8"), parse_float=Decimal)


def made_of(document, profile=PROFILE, **options):
    (batch,) = prozorro.read(document, ReadOptions(profile=profile, **options))
    return Outcome(complete(batch, profile))


def about_file(document, reasons=False):
    (batch,) = prozorro.read(document, ReadOptions(profile=PROFILE))
    found = [remark for remark in batch.remarks if remark.index is None and (remark.rule.id in REASONS) == reasons]
    return {remark.rule.id: remark.values for remark in found}


def auction(bids, limit, states, lot=10_000):
    """Bids at 10, 11 and 12 cents. A state is an award's status, with `:kW` where it took less than it bid."""
    document = {"sellingMethod": prozorro.METHOD, "auctionId": "REM", "items": [{"quantity": lot}]}
    document |= {"value": {"amount": 12}, "x_quantityLimit": limit, "bids": [], "awards": [], "contracts": []}
    for number, (bid, state) in enumerate(zip(bids, states.split(), strict=True)):
        status, _, taken = state.partition(":")
        offer = {"id": number, "value": {"amount": 10 + number}}
        document["bids"].append(offer | {"quantity": bid})
        document["awards"].append(offer | {"bidId": number, "status": status, "items": {"quantity": taken or bid}})
        if status == "active":
            document["contracts"].append({"id": number, "awardId": number, "status": "active"})
    return document


def test_the_sample_gives_both_sides_of_each_active_contract():
    (batch,) = read_file(SAMPLE, ReadOptions(profile=PROFILE))
    made = Outcome(batch)
    assert made.fired == []
    assert [(record["f15"], record["f19"]) for record in made.records[::2]] == [
        ("74.5", "5"),
        ("78", "2.5"),
        ("79.5", "2.1"),
    ]
    seller, buyer = made.records[:2]
    assert seller.items() >= {"f1": WINNER, "f3": BUYER, "f10": "S", "f12": "2025-10-06", "f31": "C"}.items()
    assert buyer == seller | {"f1": BUYER, "f3": WINNER, "f10": "B"}
    assert (seller["f17"], seller["f20b"], seller["f45"], made.checked.restates.all()) == ("EUR", "MW", "N", True)
    assert [remark.rule.id for remark in batch.remarks] == ["support.cancelled"]


@pytest.mark.parametrize(
    ("bids", "limit", "states", "won"),
    [
        ((3000, 1000, 2000), 4800, "pending pending pending_waiting", []),
        ((3000, 1000, 2000), 4800, "unsuccessful pending pending", []),
        ((3000, 1000, 2000), 4800, "protocol_signed protocol_signed pending_admission", []),
        ((3000, 1000, 2000), 4800, "active active active:800", ["3", "1", "0.8"]),
        ((1000, 1000, 8000), 8000, "pending pending pending_waiting", []),
        ((1000, 1000, 8000), 8000, "unsuccessful pending pending_waiting", []),
        ((1000, 1000, 8000), 8000, "unsuccessful active active:7000", ["1", "7"]),
        ((10000, 500, 500), 8800, "pending_admission cancelled cancelled", []),
        ((10000, 500, 500), 8800, "active:8800 cancelled cancelled", ["8.8"]),
        ((10000, 500, 500), 8800, "cancelled cancelled cancelled", []),
        ((3000, 2000, 1000), 4800, "pending pending_waiting pending_waiting", []),
        ((3000, 2000, 1000), 4800, "active active:1800 cancelled", ["3", "1.8"]),
        ((3000, 2000, 1000), 4800, "active unsuccessful:1800 cancelled", ["3"]),
        ((3000, 2000, 1000), 4800, "active cancelled cancelled", ["3"]),
        ((3000, 2000, 1000), 4800, "unsuccessful pending pending_waiting", []),
        ((3000, 2000, 1000), 4800, "unsuccessful unsuccessful active", ["1"]),
    ],
)
def test_the_published_examples(bids, limit, states, won):
    document = auction(bids, limit, states)
    assert about_file(document) == {}
    (batch,) = prozorro.read(document, ReadOptions())
    assert [record["f19"] for record in batch.cells.to_pylist()[::2]] == won
    if "unsuccessful" not in states:
        assert about_file(document | {"x_quantityLimit": 1})["support.limit"]["replayed"] == str(limit)


@covers("support.allocation")
@pytest.mark.parametrize(
    ("bids", "limit", "states", "lot", "figures"),
    [
        ((3000, 1000, 2000), 4800, "active active active:801", 10_000, ("801", "800")),
        ((3000, 1000, 2000), 4800, "active active active:800", 4500, ("800", "500")),
        ((3000, 1000, 2000), 4800, "unsuccessful pending pending_waiting", 10_000, ("0", "2000")),
        ((1000, 1000, 8000), 8000, "unsuccessful pending pending", 10_000, ("8000", "7000")),
        ((10000, 500, 500), 8800, "cancelled pending cancelled", 10_000, ("500", "0")),
        ((3000, 2000, 1000), 4800, "pending pending_waiting pending", 10_000, ("1000", "0")),
    ],
)
def test_another_outcome_is_a_warning(bids, limit, states, lot, figures):
    found = about_file(auction(bids, limit, states, lot))
    assert [(rule, (said["stated"], said["replayed"])) for rule, said in found.items()] == [
        ("support.allocation", figures)
    ]


def test_a_late_disqualification_calls_nobody():
    document = auction((3000, 1000, 2000), 4800, "unsuccessful active active:800")
    document["qualificationPeriod"] = {"endDate": "2025-10-20T18:00:00+03:00"}
    document["awards"][0]["dateModified"] = "2025-10-21T10:00:00+03:00"
    assert about_file(document) == {}


@covers("support.limit")
def test_a_bid_that_failed_verification_does_not_count():
    document = auction((3000, 1000, 2000), 2400, "unsuccessful pending pending_waiting")
    document["awards"][0]["documents"] = [{"documentType": "rejectionProtocol"}]
    assert about_file(document) == {}
    found = about_file(document | {"x_quantityLimit": 4800})
    assert found == {"support.limit": {"auction": "REM", "stated": "4800", "replayed": "2400"}}


@covers("support.ranking")
@pytest.mark.parametrize("first_bid", [{"dateModified": "2025-09-03T11:00:00Z"}, {"initialValue": {"amount": 8}}])
def test_of_equal_prices_the_earlier_ranks_first(sample, first_bid):
    for part in ("bids", "awards"):
        sample[part][0]["value"] = sample[part][1]["value"]
    assert about_file(sample) == {}
    sample["bids"][0] |= first_bid
    assert list(about_file(sample)) == ["support.ranking"]


@covers("support.price")
def test_a_contract_at_another_price_than_its_bid(sample):
    sample["contracts"][0]["value"] = {"amount": Decimal("7.54")}
    assert [(said["stated"], said["replayed"]) for said in about_file(sample).values()] == [("7.54", "7.45")]
    assert (list(about_file(sample)), made_of(sample).records[0]["f15"]) == (["support.price"], "75.4")


@pytest.mark.parametrize(
    ("rule", "status"),
    [
        pytest.param(rule, status, marks=covers(rule))
        for rule, status in zip(REASONS, ("pending_waiting", "unsuccessful", "cancelled"), strict=True)
    ],
)
def test_why_an_award_gives_no_report(sample, rule, status):
    sample["awards"][3]["status"] = status
    assert (list(about_file(sample, reasons=True)), len(made_of(sample).records)) == ([rule], 6)


@covers("support.no-awards")
def test_an_auction_with_no_awards(sample):
    sample |= {"awards": [], "contracts": None}
    assert (list(about_file(sample)), made_of(sample).records) == (["support.no-awards"], [])


def test_a_later_snapshot_repeats_what_stands_and_cancels_only_what_was_signed(sample):
    before = made_of(sample).records
    sample["dateModified"] = "2025-11-03T23:30:00Z"
    sample["contracts"][1]["status"] = "cancelled"
    sample["contracts"][2] |= {"status": "cancelled", "dateSigned": None}
    sample["awards"][2]["status"] = "unsuccessful"
    ended = [record | {"f12": "2025-11-04", "f45": "C"} for record in before[2:4]]
    assert made_of({"data": sample}).valid == before[:2] + ended


@covers("support.held")
def test_a_setting_holds_the_contracts(sample):
    for profile in (PROFILE, PROFILE.model_copy(update={"constants": {}})):
        made = made_of(sample, profile, hold_support_contracts=True)
        assert (made.fired, made.checked.held().all()) == (["support.held"] * 6, True)


@covers("support.profile")
@pytest.mark.parametrize(("key", "name"), [("f41", "delivery_zone"), ("f43", "delivery_end_date")])
def test_what_the_procedure_lacks_is_asked_for_by_name(sample, key, name):
    constants = {other: value for other, value in PROFILE.constants.items() if other != key}
    made = made_of(sample, PROFILE.model_copy(update={"constants": constants}))
    assert (made.fired, made.said("support.profile")["name"]) == (["support.profile"] * 6, name)


def test_the_guaranteed_buyer_may_come_from_the_profile(sample):
    before = made_of(sample).records
    del sample["sellingEntity"]
    assert made_of(sample).fired == ["support.profile"] * 6
    assert made_of(sample, PROFILE.model_copy(update={"constants": PROFILE.constants | {"f3": BUYER}})).valid == before


@pytest.mark.parametrize(
    ("rule", "part", "change"),
    [
        pytest.param(rule, part, change, marks=covers(rule))
        for rule, part, change in [
            ("support.incomplete", "awards", {"items": []}),
            ("support.currency", "awards", {"value": {"amount": 3, "currency": "UAH"}}),
            ("support.undated", "contracts", {"dateSigned": None}),
        ]
    ],
)
def test_a_faulty_contract_spoils_no_other(sample, rule, part, change):
    before = made_of(sample).records
    sample[part][0] |= change
    made = made_of(sample)
    assert (made.fired, made.records[2:]) == ([rule] * 2, before[2:])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sellingMethod": "timber-english"}, "timber-english"),
        ({"awards": [{"value": {"amount": "NaN"}}]}, "awards.0.value.amount"),
        ({"contracts": [{"dateSigned": "0001-01-01T00:00:00+03:00"}]}, "contracts.0.dateSigned"),
    ],
)
def test_an_unusable_procedure_is_refused_with_the_cause(sample, change, cause):
    assert prozorro.recognises([sample | change])
    with pytest.raises(InputError, match=cause):
        made_of([sample | change])


def unlinked(parties):
    """Two winners, with no key from a contract to its award or from an award to its bid, and bare prices."""
    document = auction([3000, 1000, 2000], 4800, "active active pending_waiting")
    for bid, award, party in zip(document["bids"], document["awards"], parties, strict=True):
        bid["bidders"] = {"identifier": {"id": party}}
        bid["value"] = award["value"] = bid["value"]["amount"]
        award["buyers"] = bid["bidders"]
        del award["bidId"]
    for contract, party in zip(document["contracts"], parties, strict=False):
        contract["buyers"] = {"identifier": {"id": party}}
        del contract["awardId"]
    return document


def test_with_no_keys_a_contract_finds_its_award_by_its_party():
    document = unlinked(["99000011", "99000028", "99000034"])
    (batch,) = prozorro.read(document, ReadOptions(profile=PROFILE))
    sold = [(row["f1"], row["f15"], row["f19"]) for row in batch.cells.to_pylist() if row["f10"] == "S"]
    assert sold == [("99000011", "100", "3"), ("99000028", "110", "1")]
    assert about_file(document) == {}


def test_with_no_keys_two_awards_of_one_party_are_not_guessed_between():
    (batch,) = prozorro.read(unlinked(["99000011", "99000011", "99000034"]), ReadOptions(profile=PROFILE))
    assert set(batch.cells["f19"].to_pylist()) == {""}
