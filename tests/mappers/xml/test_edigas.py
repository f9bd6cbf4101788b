from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.mappers.profiles.load import load_profile
from remit_ua.mappers.profiles.model import Profile
from remit_ua.schemas.errors import InputError
from remit_ua.validators.engine.context import Context
from tests.support.needs import SAMPLES, shared
from tests.support.rules import covers, fired, validate
from tests.support.xml import between, pick, read_one, rules_fired, sample, saved

NOMRES = sample("edigas-nomres.xml")
CONFIRMED = NOMRES[NOMRES.index("<Period>", NOMRES.index("16G")) : NOMRES.rindex("</InformationOrigin_TimeSeries>")]
PROFILE = load_profile(SAMPLES / "profiles" / "edigas.toml")
DAY = "2025-10-09T04:00Z/2025-10-10T04:00Z"


def confirmed(folder, periods, *changes):
    period = "<Period><timeInterval>{}</timeInterval><direction.gasDirectionCode>Z02</direction.gasDirectionCode>"
    period += "<quantity.amount>{}</quantity.amount></Period>"
    text = sample("edigas-nomres.xml", (CONFIRMED, "".join(period.format(*p) for p in periods)), *changes)
    return read_one(saved(folder, text), profile=PROFILE)


@pytest.fixture(params=["01G", "02G"])
def example(request):
    return shared(f"outside/edigas/NOMRES-{request.param}.xml")


def test_the_examples_give_their_confirmed_sums(example):
    day = "2020-01-13T05:00:00Z/2020-01-14T05:00:00Z"
    assert pick(read_one(example), "f9", "f17", "f11", "f19", "f20") == [
        (day, "COUNTERPARTY-1", "Z02", str(100 + 120 * 23), "KWH"),
        (day, "COUNTERPARTY-2", "Z03", str(200 * 24), "KWH"),
    ]


def test_with_no_profile_the_findings_name_what_the_format_lacks_and_the_placeholders(example):
    named = {key for hits in validate(read_one(example)).hits for key in hits.fields}
    assert named == {"f7", "f12", "f16", "f18", "f22"} | {"f6", "f8", "f10", "f13", "f15"}


def test_with_a_profile_and_real_codes_the_examples_are_valid(example):
    codes = {
        "ISSUEREIC": "21X000000001397P",
        "RECIPIENTEIC": "ECRB-UA-20230601-001",
        "EXAMPLE-CONNECTIONPOINT": "21Z000000000507L",
    }
    profile = Profile(annex=8, constants=PROFILE.constants | {"f22": "2020-01-12T12:00:00Z"})
    records = validate(read_one(example, profile=profile), Context(codes=codes))
    assert fired(records) == []


def test_a_nomint_is_refused():
    with pytest.raises(InputError, match="not yet confirmed"):
        read_one(shared("outside/edigas/NOMINT-01G.xml"))


@pytest.mark.parametrize("change", [(">16G<", ">15G<"), (">08G<", ">AND<")])
def test_a_nomres_that_confirms_nothing_is_refused(tmp_path, change):
    with pytest.raises(InputError, match="confirms nothing"):
        read_one(saved(tmp_path, sample("edigas-nomres.xml", change)))


def test_the_sample_is_clean():
    batch = read_one(SAMPLES / "edigas-nomres.xml", profile=PROFILE)
    assert pick(batch, "f19") == [(str(150_000 * 6 + 200_000 * 18),)] and rules_fired(batch) == set()


def test_a_renomination_with_a_table_of_counterparties():
    constants = {"f7": "ZSO", "f12": "ZFC", "f18": "21X-HU-A-A0A0A-8"}
    profile = Profile(annex=8, constants=constants, values={"f16": {"HUTISZA": "39X-TISZA-GAZ-0H"}})
    batch = read_one(SAMPLES / "edigas-nomres.xml", profile=profile)
    assert pick(batch, "f16") == [("39X-TISZA-GAZ-0H",)] and rules_fired(batch) == set()


@pytest.mark.parametrize(("unit", "sums"), [("KW1", ["2.4", "2.5"]), ("KW2", ["0.1", "0.1"])])
def test_the_long_gas_day(tmp_path, unit, sums):
    batch = confirmed(tmp_path, [("2025-10-24T04:00Z/2025-10-26T05:00Z", "0.1")], ("KW1", unit))
    assert pick(batch, "f9", "f19") == [
        ("2025-10-24T04:00:00Z/2025-10-25T04:00:00Z", sums[0]),
        ("2025-10-25T04:00:00Z/2025-10-26T05:00:00Z", sums[1]),
    ]


@given(st.lists(st.tuples(st.integers(1, 40), st.decimals(0, 10**6, places=3)), min_size=1, max_size=8))
def test_the_days_add_up_to_the_periods(tmp_path, blocks):
    periods, start = [], datetime(2025, 10, 23, 9, tzinfo=UTC)
    for hours, rate in blocks:
        end = start + timedelta(hours=hours)
        periods.append((f"{start:%Y-%m-%dT%H:%MZ}/{end:%Y-%m-%dT%H:%MZ}", rate))
        start = end
    sums = [Decimal(amount) for (amount,) in pick(confirmed(tmp_path, periods), "f19")]
    assert sum(sums) == sum(hours * rate for hours, rate in blocks)


@covers("edigas.period")
@pytest.mark.parametrize(
    ("periods", "unit"),
    [([(DAY, "1e3")], "KW1"), ([(DAY, "-5")], "KW1"), ([(DAY, 5)], "A15"), ([(DAY, 5), ("tomorrow", 5)], "KW1")],
)
def test_a_sum_with_an_unreadable_part_is_rejected(tmp_path, periods, unit):
    records = validate(confirmed(tmp_path, periods, ("KW1", unit)))
    assert set(fired(records)) == {"edigas.period"} and records.rejected().all()


@covers("edigas.overlap")
def test_overlapping_periods_are_not_added_up(tmp_path):
    batch = confirmed(tmp_path, [(DAY, 5), ("2025-10-09T10:00Z/2025-10-09T11:00Z", 7)])
    assert rules_fired(batch) == {"edigas.overlap"}


@pytest.mark.parametrize(("code", "rules"), [("A02", {"edigas.overlap"}), ("A01", set())])
def test_a_counterparty_may_come_twice_only_under_another_type_of_nomination(tmp_path, code, rules):
    block = between(NOMRES, "NominationType")
    batch = read_one(saved(tmp_path, NOMRES.replace(block, block + block.replace("A02", code))), profile=PROFILE)
    assert pick(batch, "f19") == [(str(2 * 4_500_000),)] and rules_fired(batch) == rules


@covers("edigas.nomination-kind")
def test_a_profile_must_say_whether_it_is_a_renomination():
    profile = Profile(annex=8, constants={key: value for key, value in PROFILE.constants.items() if key != "f12"})
    assert rules_fired(read_one(SAMPLES / "edigas-nomres.xml", profile=profile)) == {"edigas.nomination-kind"}
