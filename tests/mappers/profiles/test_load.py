import pytest

from remit_ua.mappers.profiles.draft import draft_profile
from remit_ua.mappers.profiles.load import load_profile
from remit_ua.schemas.errors import SettingsError
from tests.support.tables import cells, profile_of, read, saved

HOURS = 'hours = { date = "D", hour = "H", quantity = "Q" }\n'


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        ("annex = ", "not valid TOML"),
        ("annex = 12", "key annex: it must be a number from 1 to 9"),
        ("anex = 1", 'key anex: there is no such key; the nearest is "annex"'),
        ('columns.price = "a"', "key annex: it is required"),
        ('annex = 1\ncolumns.prise = "a"', 'key columns.prise: there is no such field; the nearest is "price"'),
        ('annex = 3\ncolumns."Валюта" = "a"', "write one of f24, f42"),
        ('annex = 1\ncolumns = { price = "a", f35 = "b" }', "key columns.f35: f35 is named twice"),
        ('annex = 1\ncolumns.uti = "a"\ntemplates.f31 = "{a}"', "key templates.f31"),
        ('annex = 1\ntemplates.uti = "{a}-{b"', "key templates.uti"),
        ("constants.price = true", "key constants.price: it must be text"),
        ('zone = "Kyiv"', "key zone"),
        ('encoding = "rot13"', "key encoding"),
        ('decimal = ";"', "key decimal: it must be '.' or ','"),
        ('date_formats = ["%d.%m.%Y", "dd.mm.yyyy"]', "key date_formats[2]"),
        ("annex = 1\nscale.uti = 2", "key scale.uti"),
        ('scale.price = "x * 2"', "key scale.price: it must be a number"),
        ('[[filters]]\ncolumn = "a"', "key filters[1]: give either"),
        (
            'lookups.f4 = { file = "none.csv", key = "a", value = "b" }',
            "key lookups.f4: none.csv: There is no such file",
        ),
        (
            'lookups.f4 = { file = "x", kee = "a", value = "b" }',
            'key lookups.f4.kee: there is no such key; the nearest is "key"',
        ),
        ("annex = 2\n" + HOURS, "key hours"),
        ('annex = 1\nzone = "UTC"\n' + HOURS, "key hours.zone"),
        ('annex = 1\ncolumns.f54 = "a"\n' + HOURS, "key columns.f54"),
        ('annex = 1\nhours = { date = "D", quantity = "Q" }', "key hours.quantity"),
        ('target = "trading-log"\ncolumns.sied = "a"', 'the nearest is "side"'),
    ],
)
def test_a_mistake_is_reported_with_its_key(tmp_path, toml, said):
    with pytest.raises(SettingsError) as caught:
        profile_of(tmp_path, toml)
    assert said in str(caught.value)
    assert "own.toml" in caught.value.text.uk


def test_a_missing_profile_is_named(tmp_path):
    with pytest.raises(SettingsError, match="cannot be opened"):
        load_profile(tmp_path / "none.toml")


def test_fields_go_by_their_keys_and_numbers_stay_exact(tmp_path):
    profile = profile_of(tmp_path, "\ufeffannex = 1\n[constants]\nprice = 0.10\ndelivery_start_date = 2026-03-01")
    assert (profile.name, profile.constants) == ("own", {"f35": "0.10", "f49": "2026-03-01"})


def test_a_draft_loads_as_it_is_and_switches_on_no_guess(tmp_path):
    sample = saved(tmp_path, 'UTI;"Ціна, грн";buy sell;"a ""b"" \\"\nT-1;4 445,32;беремо;"x\nannex = 2"\n')
    draft = draft_profile(sample, 1)
    profile = profile_of(tmp_path, draft)
    assert (profile.annex, profile.decimal, profile.columns) == (1, ",", {"f31": "UTI", "f11": "buy sell"})
    finished = draft.replace('# price = "Ціна', 'price = "Ціна').replace('# "беремо" = ""', '"беремо" = "B"')
    assert cells(read(sample, profile=profile_of(tmp_path, finished))) == [{"f31": "T-1", "f35": "4445.32", "f11": "B"}]
