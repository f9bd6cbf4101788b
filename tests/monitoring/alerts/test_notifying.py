"""Alerts, as a loopback webhook receives them."""

import json
import logging
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import update

from remit_ua.ledger.tables import files
from remit_ua.monitoring.alerts.notifying import raise_due, send_waiting
from remit_ua.outbox.receipts import Receipt, Verdict, write_receipt
from remit_ua.outbox.signing.signer import Signer
from remit_ua.workspace.workspace import Workspace
from tests.support.deals import BUYER, flow, trade
from tests.support.hooks import SECRET, mail_server, webhook
from tests.support.keys import make_key
from tests.support.office import remit_ua

# The trades of Tuesday 17 February 2026 are due at the end of Wednesday.
TUESDAY = datetime.fromisoformat("2026-02-17T12:00+02:00")
WEDNESDAY_NOON = datetime.fromisoformat("2026-02-18T12:00+02:00")
THURSDAY = datetime.fromisoformat("2026-02-19T00:00+02:00")


def watch(workspace, now):
    """One pass. Returns how many alerts left."""
    raise_due(workspace, now)
    return len(send_waiting(workspace, now).alerts)


def told(office, hook, now=None):
    """The one message that a pass sends, after which the next sends nothing."""
    before = len(hook.messages)
    count = watch(office.workspace, now)
    assert watch(office.workspace, now) == 0
    assert len(hook.messages) == before + bool(count)
    return hook.messages[-1] if count else ""


def wrong(deal="T1"):
    return trade(deal, f52="BLL")


def today(deal="T1"):
    """A trade that is in time."""
    now = datetime.now(UTC)
    year = now.year + 1
    return trade(deal, f30=f"{now:%FT%TZ}", f49=f"{year}-03-01", f50=f"{year}-03-31")


def later(**span):
    return datetime.now(UTC) + timedelta(**span)


def test_a_workspace_in_good_order_is_silent(office, hook):
    office.hand_in(1, today())
    assert told(office, hook) == ""


def test_a_rejection_is_told_once_then_its_deadline_as_near_then_as_missed(any_office, hook):
    any_office.hand_in(1, wrong("T1"), wrong("T2"))
    first = told(any_office, hook, TUESDAY)
    assert first.splitlines()[:3] == [
        "remit-ua ECRB-UA-20230601-999 (rehearsal): Rejections",
        "Rejections",
        "- Annex 1: records rejected by our checks: 2.",
    ]
    assert told(any_office, hook, WEDNESDAY_NOON - timedelta(minutes=1)) == ""
    line = "- Annex 1: records due by 2026-02-18 23:59 and not delivered: 2."
    assert f"Deadline near\n{line}" in told(any_office, hook, WEDNESDAY_NOON)
    assert f"Deadline missed\n{line}" in told(any_office, hook, THURSDAY)
    any_office.hand_in(1, wrong("T3"))
    again = told(any_office, hook, THURSDAY)
    assert "our checks: 1." in again and "not delivered: 1." in again
    assert not any(secret in "".join(hook.messages) for secret in (BUYER, "T1", "5200", "BLL", ".csv"))


def test_a_late_record_that_left_between_two_passes_is_told(office, hook):
    office.hand_in(1, trade())
    assert "records due by 2026-02-18 23:59 and delivered late: 1." in told(office, hook)


def test_a_record_on_its_way_is_not_near_until_it_is_stuck(office, hook):
    office.set(signing__key="keys/lost.p12")
    office.run(office.file(1, trade()))
    with office.workspace.ledger.writing() as tx:
        tx.sql.execute(update(files).values(received_at=WEDNESDAY_NOON))
    assert told(office, hook, WEDNESDAY_NOON + timedelta(minutes=1)) == ""
    assert "Deadline near" in told(office, hook, WEDNESDAY_NOON + timedelta(minutes=5))


def test_each_rejection_by_the_receiver_is_news(office, hook):
    office.set(workspace__stand_in=False)
    office.hand_in(1, today("T1"), today("T2"), today("T3"))
    name = office.reports()[0].name
    for numbers in ([1, 2], [3]):
        verdicts = {number: Verdict(False, "E1", "price 5200.5") for number in numbers}
        receipt = Receipt(name, None, datetime.now(UTC), None, "", verdicts)
        (office.receipts / f"r{numbers[0]}.xml").write_bytes(write_receipt(receipt))
        office.run()
        message = told(office, hook)
        assert f"rejected by the receiver in {name}: {len(numbers)}." in message and "5200" not in message


def test_many_refused_files_make_one_short_message(office, hook):
    paths = [office.root.parent / f"deal-with-alpha-{number}.csv" for number in range(8)]
    for path in paths:
        path.write_text(f"no,such\n{path.name},2\n")
    office.run(*paths)
    message = told(office, hook)
    assert message.count("was refused whole") == 5 and "And 3 more." in message and "alpha" not in message


@pytest.mark.parametrize(("broken", "step"), [("delivery__folder", "delivered"), ("signing__key", "signed")])
def test_an_outage_is_told_at_its_third_failure_and_the_next_outage_anew(office, hook, monkeypatch, broken, step):
    for outage in "AB":
        office.set(**{broken: "remit.toml/nowhere"})
        for attempt in range(1, 5):
            office.run(office.file(1, today(f"{outage}{attempt}")))
            message = told(office, hook)
            assert f"is still not {step}. Failed attempts: 3." in message if attempt == 3 else message == ""
        monkeypatch.delenv(f"REMIT_UA_{broken.upper()}")
        office.set()
        office.run()
        assert told(office, hook) == ""


def test_a_report_that_waits_for_a_person_is_told_after_an_hour(office, hook):
    office.set(signing__method="manual")
    office.run(office.file(1, today()))
    assert told(office, hook, later(minutes=58)) == ""
    assert "is still not signed. Failed attempts: 0." in told(office, hook, later(minutes=61))


def test_a_receipt_that_is_overdue_or_unusable(office, hook):
    office.set(workspace__stand_in=False)
    office.hand_in(1, today())
    assert told(office, hook, later(hours=23)) == ""
    assert f"{office.reports()[0].name}, delivered at" in told(office, hook, later(hours=25))
    (office.receipts / "cut.xml").write_text("<Receipt")
    office.run()
    assert "is cut short" in told(office, hook, later(hours=25))


def test_a_daily_duty_with_no_data(office, hook):
    office.set(duties=json.dumps([{"annex": 7, "kind": "flow", "since": "2025-10-13", "until": "2025-10-14"}]))
    office.hand_in(7, flow(5))
    # Gas day 13 October ends on Tuesday morning, so its figures are due on Wednesday. Those of the 14th came.
    assert "gas day" not in told(office, hook, datetime.fromisoformat("2025-10-15T11:00+03:00"))
    line = "- Annex 7: nothing came for gas day 2025-10-13 (flow), due by 2025-10-15 23:59."
    assert f"no data\n{line}" in told(office, hook, datetime.fromisoformat("2025-10-15T13:00+03:00"))
    missed = told(office, hook, datetime.fromisoformat("2025-10-20T13:00+03:00"))
    assert f"missed\n{line}" in missed and missed.count("gas day") == 1


def test_a_certificate_is_told_at_each_step_and_looked_up_once_a_day(office, hook, monkeypatch):
    make_key(office.root / "keys", days=(-1, 40))
    office.set(signing__method="manual", signing__certificate="keys/officer.crt")
    lookups, expires = [], Signer.expires
    monkeypatch.setattr(Signer, "expires", lambda signer: lookups.append(1) or expires(signer))
    messages = {days: told(office, hook, later(days=days, hours=1)) for days in (9, 10, 20, 33, 39, 40, 41)}
    assert [days for days, message in messages.items() if "It expires at" in message] == [10, 33, 39]
    assert [days for days, message in messages.items() if "It expired at" in message] == [40]
    assert len(lookups) == 7


def test_the_latest_signature_tells_the_end_of_a_certificate_that_the_settings_do_not_name(office, hook):
    office.hand_in(1, today())
    office.set(signing__method="manual")
    assert "It expired at" in told(office, hook, later(days=365 * 50))


def test_a_channel_that_was_down_gets_what_it_missed_and_the_other_nothing_twice(any_office, hook, caplog):
    caplog.set_level(logging.DEBUG)
    with webhook() as other:
        (any_office.root / "channels.txt").write_text(f"# on duty\nnonsense://{SECRET}\n{other.url}\n")
        any_office.set(alerts__urls_file="channels.txt")
        hook.down = True
        for deals in (["T1"], ["T2", "T3"]):
            any_office.hand_in(1, *map(wrong, deals))
            watch(any_office.workspace, TUESDAY)
        hook.down = False
        message = told(any_office, hook, TUESDAY)
    assert "checks: 1.\n- Annex 1: records rejected by our checks: 2." in message
    assert len(other.messages) == 2
    assert "channel 1 is out of reach" in caplog.text and "channel 2 is not a URL" in caplog.text
    assert SECRET not in caplog.text + repr(any_office.workspace.settings)
    assert not any(SECRET.encode() in path.read_bytes() for path in any_office.root.glob("ledger/ledger.sqlite*"))


def test_workers_that_watch_at_once_send_one_message(any_office, hook):
    any_office.hand_in(1, wrong())

    def worker(_):
        with Workspace(any_office.root) as workspace:
            return watch(workspace, TUESDAY)

    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(worker, range(6))) == 1
    assert len(hook.messages) == 1


def test_with_no_channel_alerts_are_logged_once_and_the_first_channel_still_gets_them(office, caplog):
    office.hand_in(1, wrong())
    assert [watch(office.workspace, TUESDAY) for _ in range(2)] == [1, 0]
    assert caplog.text.count("rejected by our checks: 1.") == 1
    with webhook() as first, webhook() as second:
        for urls in (first.url, f"{first.url} {second.url}"):
            office.set(alerts__urls=urls)
            watch(office.workspace, TUESDAY)
    assert (len(first.messages), second.messages) == (1, [])


def test_mail_in_ukrainian_from_a_production_workspace(office):
    with mail_server() as server:
        office.set(
            alerts__urls=server.url, workspace__language="uk", workspace__mode="production", workspace__code=BUYER
        )
        office.hand_in(1, wrong())
        message = told(office, server, TUESDAY)
    assert message.startswith(f"remit-ua {BUYER}: Відхилення\n") and "відхилених" in message


def test_the_command(office, hook):
    office.hand_in(1, wrong())
    hook.down = True
    failed = remit_ua("alerts", "-w", office.root)
    assert (failed.returncode, failed.stderr) == (3, "Alert channel 1 is out of reach or refused the message.\n")
    hook.down = False
    assert remit_ua("alerts", "--test", "-w", office.root).returncode == 0
    assert json.loads(remit_ua("alerts", "--json", "-w", office.root).stdout)["sent"] == 2
    assert ["This is a trial" in message for message in hook.messages] == [True, False]


def test_a_missing_file_of_channels_is_refused_without_quoting_the_setting(office):
    office.set(alerts__urls_file=f"json://127.0.0.1/{SECRET}")
    done = remit_ua("alerts", "-w", office.root)
    assert done.returncode == 2 and "urls_file is missing" in done.stderr and SECRET not in done.stderr
