"""The service's jobs, without Prefect."""

import socket

from tests.support.deals import trade
from tests.support.jobs import DAY, aged, job


def test_settings_that_were_spoilt_meanwhile_are_named_in_the_log(office, logged):
    with (office.root / "remit.toml").open("a") as file:
        file.write("[service]\npass_seconds = 0\n")
    assert job(office) == ["SettingsError"]
    assert "service.pass_seconds" in logged()[0]["cause"]


def test_the_deadline_watch_fails_while_its_channel_is_down(office):
    office.hand_in(1, trade(f52="BLL"))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        office.set(alerts__urls=f"json://127.0.0.1:{deaf.getsockname()[1]}")
        assert len(job(office, "deadlines")) == 1
    office.set(alerts__urls="")
    assert job(office, "deadlines") == []


def test_only_old_leftovers_are_swept(office):
    scratch = office.workspace.ledger.store.scratch
    for name, age in (("old", 2 * DAY), ("young", DAY / 2)):
        (scratch / name).touch()
        aged(scratch / name, age)
    assert job(office, "sweep") == []
    assert [path.name for path in scratch.iterdir()] == ["young"]
