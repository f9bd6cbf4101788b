"""The one list: each thing on it shows in `status`, the metrics and an alert, and only until it is settled."""

import json
from datetime import UTC, datetime, timedelta

from prometheus_client import CollectorRegistry
from sqlalchemy import update

from remit_ua.ledger.tables import files
from remit_ua.monitoring.attention.listing import open_items
from remit_ua.monitoring.metrics import Metrics
from tests.support.day import UTI
from tests.support.deals import trade
from tests.support.desk import BUYER, SELLER, Desk, deal, other_side
from tests.support.jobs import DAY, aged, arrive, job
from tests.support.keys import PASSWORD, make_key
from tests.support.office import remit_ua, write_csv


def needs(office):
    """The kinds that are open, on which `status`, its exit status and the metrics must agree."""
    checked = remit_ua("status", "--check", "--json", "-w", office.root)
    kinds = [item["kind"] for item in json.loads(checked.stdout)["needs_person"]]
    assert (checked.returncode, remit_ua("status", "-w", office.root).returncode) == (int(bool(kinds)), 0)
    registry = CollectorRegistry()
    registry.register(Metrics(office.workspace))
    (metric,) = (metric for metric in registry.collect() if metric.name == "remit_ua_needs_person")
    assert {sample.labels["kind"] for sample in metric.samples if sample.value} == set(kinds)
    return kinds


def alert(office, hook):
    remit_ua("alerts", "-w", office.root)
    return hook.messages[-1]


def unusable(path):
    path.parent.mkdir(exist_ok=True)
    path.write_text("no,report\nis,here\n")
    return aged(path, 60)


def test_a_workspace_that_is_run_by_hand_needs_nobody_even_after_a_late_delivery(any_office):
    assert needs(any_office) == []
    assert remit_ua("run", any_office.file(1, trade()), "-w", any_office.root).returncode == 0
    assert json.loads(remit_ua("status", "--json", "-w", any_office.root).stdout)["late"] == 1
    assert needs(any_office) == []
    assert open_items(any_office.workspace, datetime.now(UTC) + timedelta(days=90)) == []


def test_a_refused_file_is_open_until_its_own_sender_replaces_it(any_office, hook):
    office = any_office
    unusable(office.root / "inbox/alpha/deals.csv")
    (office.root / "inbox/beta").mkdir()
    arrive(office, "beta/deals.csv", 1, trade("B"), age=30)
    job(office)
    assert (needs(office), office.sent(UTI)) == (["refused"], ["B"])
    assert "deals.csv" in remit_ua("status", "-w", office.root).stdout
    assert "File 1" in alert(office, hook) and "deals.csv" not in hook.messages[-1]
    arrive(office, "alpha/deals.csv", 1, trade("A"))
    job(office)
    assert (needs(office), office.sent(UTI)) == ([], ["B", "A"])


def test_tomorrows_file_of_the_same_name_does_not_replace_it(office, tmp_path):
    daily = tmp_path / "deals.csv"
    office.run(write_csv(daily, 1, [trade("MONDAY")]))
    office.run(unusable(daily))
    with office.workspace.ledger.writing() as tx:
        tx.sql.execute(update(files).values(received_at=datetime.now(UTC) - timedelta(days=1)))
    office.run(write_csv(daily, 1, [trade("WEDNESDAY")]))
    assert needs(office) == ["refused"]


def test_a_refused_file_is_dismissed_by_its_number_or_its_item(office, tmp_path):
    office.run(unusable(tmp_path / "a.csv"), unusable(tmp_path / "b.csv"), office.file(1, trade(f52="BLL")))
    *_, rejection, _, second = open_items(office.workspace)

    def dismiss(*what, reason="sent by mistake"):
        return remit_ua("dismiss", *what, "--reason", reason, "-w", office.root).returncode

    assert [dismiss("--item", rejection.id), dismiss("--item", "none"), dismiss("--file", 1, reason=" ")] == [2, 2, 2]
    assert [dismiss("--file", 1), dismiss("--item", second.id), dismiss("--file", 3)] == [0, 0, 0]
    assert needs(office) == []


def test_a_client_sees_only_its_own_and_an_officer_dismisses_at_the_desk(office):
    desk = Desk(office.workspace)
    officer = desk.person("olena", "officer")
    buyer, seller = desk.person("buyer", "client", BUYER), desk.person("seller", "client", SELLER)
    buyer.post("/api/v1/files", files={"file": ("spoilt.csv", b"no,report\nis,here\n")})
    seller.hand_in(other_side("D-1", f52="BLL"))
    aged(write_csv(office.root / "inbox/half.csv.part", 1, [deal("D-2")]), DAY)
    shown = {
        name: [words in web.get("/").text for words in ("spoilt.csv", "rejected by our checks", "half.csv.part")]
        for name, web in {"officer": officer, "buyer": buyer, "seller": seller}.items()
    }
    assert shown == {"officer": [True] * 3, "buyer": [True, False, False], "seller": [False, True, False]}

    (refused,) = (item for item in open_items(office.workspace) if item.kind == "refused")
    assert buyer.form("/items/dismiss", item=refused.id, reason="never mind").status_code == 403
    officer.form("/items/dismiss", item=refused.id, reason="a test upload")
    assert "spoilt.csv" not in officer.get("/").text
    assert "a test upload" in officer.get("/audit").text


def test_an_old_part_file_and_a_link_are_open_but_an_upload_in_progress_is_not(office, hook):
    part = arrive(office, "deals.csv.part", 1, trade("A"))
    assert needs(office) == []
    aged(part, 2 * 3600)
    (link := office.root / "inbox/link.csv").symlink_to(part)
    job(office)
    assert (needs(office), office.reports()) == (["inbox", "inbox"], [])
    assert "never finished: 1." in alert(office, hook)
    link.unlink()
    part.rename(part.with_suffix(""))
    job(office)
    assert (needs(office), office.sent(UTI)) == ([], ["A"])


def test_files_and_records_that_no_pass_takes_further_are_open_after_an_hour(office):
    arrive(office, "deals.csv", 1, trade("A"))
    assert open_items(office.workspace) == []
    (item,) = open_items(office.workspace, datetime.now(UTC) + timedelta(minutes=61))
    assert (item.kind, item.detail.en) == ("inbox", "inbox/deals.csv")


def test_passes_are_missed_only_where_they_are_expected(office, hook):
    job(office)
    assert needs(office) == []
    for mark in (office.root / "service").glob("pass.*"):
        aged(mark, 16 * 60)
    assert needs(office) == ["service"]
    assert "No pass has run since" in alert(office, hook)
    office.set(alerts__pass_minutes=0)
    assert needs(office) == []
    office.set(alerts__pass_minutes=10)
    assert needs(office) == ["service"]
    remit_ua("run", "-w", office.root)
    assert needs(office) == []


def test_a_certificate_near_its_end_is_open_until_it_is_renewed(office, tmp_path):
    for days, kinds in ((5, ["certificate"]), (400, [])):
        (folder := tmp_path / str(days)).mkdir()
        make_key(folder, days=(-1, days))
        office.set(signing__key=folder / "officer.p12", signing__password=PASSWORD)
        assert needs(office) == kinds


def test_a_failed_delivery_is_open_at_once(office):
    office.incoming.rmdir()
    office.run(office.file(1, trade()))
    assert needs(office) == ["missed", "unsent"]
    office.incoming.mkdir()
    office.run()
    assert (needs(office), office.sent(UTI)) == ([], ["T1"])
