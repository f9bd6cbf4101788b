"""Settings, from the file and from the environment."""

import pytest

from remit_ua.schemas.errors import SettingsError
from remit_ua.workspace.settings import load_settings
from tests.support.deals import trade


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[workspace", "line 1|end of document"),
        ("[signing]\npasword = 'hunter2'", "signing.pasword: there is no such setting"),
        ("[delivry]", "delivry: there is no such setting"),
        ("[workspace]\ncode = 'me'", "workspace.code: must be an ECRB code"),
        ("[rules]\nno.such = 'error'", "there is no rule no.such"),
        ("[rules]\nfield.missing = 'warning'", "cannot be changed"),
        ("[workspace]\nmode = 'production'\ncode = 'ECRB-UA-20230601-999'", "your own"),
        ("[[duties]]\nannex = 9\nkind = 'flow'\nsince = 2026-01-01", "facility, participant"),
    ],
)
def test_a_mistake_is_told_by_its_key_and_never_by_its_value(tmp_path, text, cause):
    (tmp_path / "remit.toml").write_text(text)
    with pytest.raises(SettingsError, match=cause) as refusal:
        load_settings(tmp_path / "remit.toml")
    assert "hunter2" not in str(refusal.value)


def test_the_environment_wins_key_by_key(tmp_path, monkeypatch):
    (tmp_path / "remit.toml").write_text("[delivery]\nfolder = 'a'\nreceipts = 'b'")
    monkeypatch.setenv("REMIT_UA_DELIVERY__FOLDER", "c")
    monkeypatch.setenv("REMIT_UA_SIGNING__PASSWORD", "001234")
    settings = load_settings(tmp_path / "remit.toml")
    assert (str(settings.delivery.folder), str(settings.delivery.receipts)) == ("c", "b")
    assert settings.signing.password.get_secret_value() == "001234"


def test_an_operator_changes_a_rules_severity(office):
    wrong_total = trade() | {"f41": "1", "f42b": "MWh"}
    office.set(rules='{"a1.total.mismatch": "error", "party.check-digit": "warning"}')
    assert office.hand_in(1, wrong_total)[0] == {"rejected": 1}
    assert office.hand_in(1, trade("T2", f48="10Y1001C--000183")) == ({"valid": 1}, ["party.check-digit"])
