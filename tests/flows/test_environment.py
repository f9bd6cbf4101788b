"""Which Prefect server is used, and the password of our own."""

import os
from unittest.mock import patch

import pytest

from remit_ua.flows.environment import use_saved_profile
from remit_ua.flows.server import kept_password
from remit_ua.schemas.errors import SettingsError

PROFILES = """active = "office"
[profiles.office]
PREFECT_API_URL = "http://office.invalid/api"
[profiles.other]
PREFECT_API_URL = "http://other.invalid/api"
[profiles.ephemeral]
"""


@pytest.fixture
def profiles(tmp_path):
    (path := tmp_path / "profiles.toml").write_text(PROFILES)
    with patch.dict(os.environ, PREFECT_HOME=str(tmp_path), PREFECT_PROFILES_PATH=""):
        yield path


@pytest.mark.parametrize(
    ("given", "used"),
    [
        ({}, "http://office.invalid/api"),
        ({"PREFECT_PROFILE": "other"}, "http://other.invalid/api"),
        ({"PREFECT_PROFILE": "ephemeral"}, None),
        ({"PREFECT_API_URL": "http://given.invalid/api"}, "http://given.invalid/api"),
    ],
)
def test_the_server_of_a_saved_profile(profiles, given, used):
    os.environ.update(given)
    use_saved_profile()
    assert os.environ.get("PREFECT_API_URL") == used


def test_a_profile_that_is_missing_or_unreadable_is_named(profiles):
    os.environ["PREFECT_PROFILE"] = "ofice"
    with pytest.raises(SettingsError, match="PREFECT_PROFILE is ofice"):
        use_saved_profile()
    profiles.write_text("[profiles")
    with pytest.raises(SettingsError, match="cannot be read"):
        use_saved_profile()


def test_each_workspace_keeps_a_password_of_its_own_that_others_cannot_read(tmp_path):
    (other := tmp_path / "other").mkdir()
    assert kept_password(tmp_path) == kept_password(tmp_path) != kept_password(other)
    assert (tmp_path / "service/prefect-password").stat().st_mode & 0o077 == 0
