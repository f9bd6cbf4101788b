"""The service's jobs, without Prefect."""

import socket
from functools import partial

from remit_ua.flows.jobs import alert_staff, do_job
from remit_ua.monitoring import pulse
from remit_ua.monitoring.attention.listing import open_items
from remit_ua.pipeline.scheduled_pass import take_chosen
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


def kinds_open(office):
    return [item.kind for item in open_items(office.workspace)]


def test_a_pause_is_open_while_it_lasts_and_each_is_told_once(office, hook):
    pulse.note_pause(office.root, "quality", True)
    assert kinds_open(office) == []
    for paused, kinds, messages in ((True, ["hold"], 1), (True, ["hold"], 1), (False, [], 1), (True, ["hold"], 2)):
        pulse.note_pause(office.root, "pass", paused)
        alert_staff(office.root)
        assert (kinds_open(office), len(hook.messages)) == (kinds, messages)
    assert "Sending is paused in Prefect" in hook.messages[0]


def test_a_run_that_has_not_started_in_three_minutes_is_open_until_one_does(office):
    pulse.begin_wait(office.root, "pass")
    aged(office.root / "service/pass.waiting", 170)
    assert kinds_open(office) == []
    aged(office.root / "service/pass.waiting", 190)
    # Neither a later look nor the service's own doing of the work shows that Prefect is well.
    pulse.begin_wait(office.root, "pass")
    assert (job(office), kinds_open(office)) == ([], ["service"])
    pulse.end_wait(office.root, "pass")
    assert kinds_open(office) == []


def test_a_chosen_file_that_is_refused_fails_its_run_and_a_slip_in_the_profile_wakes_nobody(office, hook):
    def take(path, profile=None):
        steps = partial(take_chosen, path=path, annex=None, profile=profile, whole=False)
        return [type(problem).__name__ for problem in do_job(office.root, "ingest", steps=steps)]

    file = office.file(1, trade())
    assert (take(file, "misspelt"), office.states(), hook.messages) == (["ProfileUnusable"], {}, [])
    assert (take(file), office.states(), file.exists()) == ([], {"ready": 1}, True)
    assert (take(office.root / "missing.csv"), "refused" in kinds_open(office)) == (["FileRefused"], True)
