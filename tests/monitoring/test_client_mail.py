"""What clients are told, as a mail server on loopback receives it."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from remit_ua.flows import jobs
from remit_ua.monitoring.attention.listing import open_items
from remit_ua.monitoring.client_mail.sending import has_news, tell_clients
from remit_ua.outbox.mail import MailError
from remit_ua.review import clients
from tests.support.desk import BUYER, OPERATOR, SELLER, Desk, deal, other_side
from tests.support.mail import mail_server
from tests.support.office import remit_ua

BOOKS, TRADER, SALES = "books@example.invalid", "trader@example.invalid", "sales@example.invalid"


@pytest.fixture
def box(request, office):
    if "any_office" in request.fixturenames:
        request.getfixturevalue("any_office")
    for code, name, contacts in [(BUYER, "Світанок", f"{BOOKS} uk; {TRADER} en"), (SELLER, "Захід", f"{SALES} en")]:
        clients.add_client(office.workspace, OPERATOR, code, {"name": name, "contacts": contacts})
    with mail_server() as box:
        office.set(**box.settings, desk__url="https://desk.example.invalid")
        yield box


def told(office, box, days=0):
    """The messages of one call, by address."""
    count = tell_clients(office.workspace, datetime.now(UTC) + timedelta(days))
    found = {}
    for message in [box.next() for _ in range(count)]:
        found.setdefault(message["To"], []).append(f"{message['Subject']}\n{message.get_content()}")
    assert box.arrived.empty()
    return {address: "\n".join(texts) for address, texts in found.items()}


def test_a_rejection_is_told_once_in_each_language_with_no_trade_data(office, box):
    office.hand_in(1, deal("D-1", f52="BLL"), deal("D-2", f52="BLL"), other_side("D-3"))
    assert has_news(office.workspace)
    mail = told(office, box)
    assert mail.keys() == {BOOKS, TRADER}
    assert "records rejected by our checks: 2." in mail[TRADER] and "нашою перевіркою: 2." in mail[BOOKS]
    for text in mail.values():
        assert "https://desk.example.invalid/rejected?annex=1" in text
        assert not any(secret in text for secret in ("5200", "D-1", "BLL", SELLER, "Захід"))
    assert not has_news(office.workspace) and told(office, box) == {}
    office.hand_in(1, deal("D-1"))
    assert told(office, box) == {}


def test_the_receivers_rejection_and_a_refused_file_come_by_cron(office, box):
    desk = Desk(office.workspace)
    seller = desk.person("seller", "client", SELLER)
    seller.post("/api/v1/files", files={"file": ("prices.xml", b"<")})
    seller.hand_in(other_side("D-1"))
    office.run()
    remit_ua("report", "rejected", office.reports()[0].name, "--reason", "price 5200.5", "-w", office.root)
    assert json.loads(remit_ua("alerts", "--json", "-w", office.root).stdout)["mailed"] == 1
    text = box.next().get_content()
    assert "rejected by the receiver" in text and "/files/1" in text and "5200" not in text and "prices" not in text
    assert json.loads(remit_ua("alerts", "--json", "-w", office.root).stdout)["mailed"] == 0


def test_a_deadline_is_told_when_it_comes_near(office, box):
    seller = Desk(office.workspace).person("seller", "client", SELLER)
    seller.hand_in(other_side("D-1", f52="BLL", f30=datetime.now(UTC).isoformat(timespec="seconds")))
    assert "Deadline" not in told(office, box)[SALES]
    nearly = datetime.fromisoformat(seller.only()["due"]) - timedelta(minutes=30)
    assert tell_clients(office.workspace, nearly) == 1 and "Deadline near" in box.next()["Subject"]
    assert tell_clients(office.workspace, nearly) == 0


def test_a_server_that_is_down_loses_nothing_and_holds_up_no_report(office, box):
    with mail_server() as stopped:
        pass
    office.set(mail__port=stopped.port)
    office.hand_in(1, other_side("D-1"), other_side("D-2"), other_side("D-3", f52="BLL"))
    assert len(office.sent("actionType")) == 2
    with pytest.raises(MailError):
        tell_clients(office.workspace)
    office.set(mail__port=box.port)
    mail = told(office, box, days=5)
    assert mail.keys() == {SALES} and "checks: 1." in mail[SALES] and "Records accepted: 2" in mail[SALES]
    assert told(office, box, days=6) == {}


def test_the_digest_waits_for_the_days_end_and_counts_each_firms_own(any_office, box):
    office = any_office
    office.hand_in(1, deal("D-1"), other_side("D-1"), other_side("D-2"))
    assert told(office, box) == {}
    mail = told(office, box, days=1)
    assert "Прийнято записів: 1" in mail[BOOKS] and "Records accepted: 2" in mail[SALES]
    assert not has_news(office.workspace, datetime.now(UTC) + timedelta(2))


@pytest.mark.parametrize("reply", ["550 No such user", "450 Try later"])
def test_one_refused_address_holds_up_no_other(office, box, reply):
    async def refuse_books(server, session, envelope, address, options):
        if address == BOOKS:
            return reply
        envelope.rcpt_tos.append(address)
        return "250 OK"

    box.handle_RCPT = refuse_books
    office.hand_in(1, deal("D-1", f52="BLL"))
    status = remit_ua("alerts", "-w", office.root).returncode
    assert box.recipients == [TRADER]
    for_good = reply.startswith("5")
    assert (status == 0) == for_good and has_news(office.workspace) != for_good
    assert any(item.page == f"/clients/{BUYER}" for item in open_items(office.workspace)) == for_good


def test_the_service_finds_the_work_and_does_it_once(office, box):
    office.hand_in(1, other_side("D-1"))
    assert jobs.do_job(office.root, "deadlines") == [] and not jobs.look(office.root, "deadlines")
    office.hand_in(1, other_side("D-2", f52="BLL"))
    assert jobs.look(office.root, "deadlines") and jobs.do_job(office.root, "deadlines") == []
    assert box.recipients == [SALES] and not jobs.look(office.root, "deadlines")


def test_a_note_is_told_once_to_its_record_s_firm_without_its_text(office, box):
    officer = Desk(office.workspace).person("olena")
    record, _ = officer.hand_in(deal("D-1", f52="BLL"), other_side("D-2"))["record_ids"]
    told(office, box)
    officer.form(f"/records/{record}/note", text="Is 5200 the price?")
    mail = told(office, box)
    assert mail.keys() == {BOOKS, TRADER} and told(office, box) == {}
    assert f"/records/{record}" in mail[TRADER] and "5200" not in mail[TRADER]


@pytest.mark.parametrize("way", ["inbox", "page", "api", "command", "colleague"])
def test_a_firms_refused_file_is_told_and_shown_to_it_however_it_came(office, box, way, tmp_path):
    desk, junk = Desk(office.workspace), {"file": ("prices.xml", b"<")}
    seller, buyer = desk.person("seller", "client", SELLER), desk.person("buyer", "client", BUYER)
    path = (office.root / "inbox" / SELLER if way == "inbox" else tmp_path) / "prices.xml"
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(b"<")
    if way == "page":
        page = desk.person("olena").form("/hand-in", junk, do="submit", client="захід")
        assert page.status_code == 200
        desk.app.state.desk.jobs.finish()
    elif way == "api":
        desk.person("olena").post("/api/v1/files", files=junk, data={"client": SELLER})
    elif way == "colleague":
        desk.person("other", "client", SELLER).post("/api/v1/files", files=junk, data={"client": BUYER})
    else:
        remit_ua("run", *([path, "--client", SELLER] if way == "command" else []), "-w", office.root)

    mail = told(office, box)
    assert mail.keys() == {SALES} and "/files/1" in mail[SALES] and "prices" not in mail[SALES]
    assert "prices.xml" in seller.get("/").text and "prices.xml" in seller.get("/files/1").text
    assert "prices.xml" not in buyer.get("/").text and buyer.get("/files/1").status_code == 404


def test_a_clients_folder_takes_only_its_own_rows_and_an_unknown_client_is_refused(office, box):
    (folder := office.root / "inbox" / SELLER).mkdir()
    office.file(1, deal("D-1"), other_side("D-1")).rename(folder / "deals.csv")
    assert remit_ua("run", folder / "deals.csv", "--client", "nobody", "-w", office.root).returncode == 2
    assert remit_ua("run", "-w", office.root).returncode == 1
    assert office.sent("buySellIndicator") == ["S"] and told(office, box) == {}


def test_a_file_of_the_same_name_for_another_client_replaces_no_refused_one(office, box):
    olena, sound = Desk(office.workspace).person("olena"), office.file(1, other_side("D-1")).read_bytes()
    for client, content in ((BUYER, b"\0\1"), (SELLER, sound)):
        olena.post("/api/v1/files", files={"file": ("deals.csv", content)}, data={"client": client})
    assert [item.participant for item in open_items(office.workspace) if item.kind == "refused"] == [BUYER]


@pytest.mark.parametrize(("second", "still_open"), [("seller", 0), ("buyer", 1), ("command", 1)])
def test_a_refused_upload_is_replaced_by_its_senders_next_one_alone(office, second, still_open, tmp_path):
    desk, codes = Desk(office.workspace), {"seller": SELLER, "buyer": BUYER}
    people = {name: desk.person(name, "client", code) for name, code in codes.items()}
    sound = office.file(1, other_side("D-1")).rename(tmp_path / "deals.csv")

    def upload(name, content):
        page = people[name].form("/hand-in", {"file": ("deals.csv", content)}, do="submit")
        while "<progress" in page.text:
            page = people[name].get(page.url)

    upload("seller", b"\0\1")
    if second == "command":
        remit_ua("run", sound, "-w", office.root)
    else:
        upload(second, sound.read_bytes())
    assert sum(item.kind == "refused" for item in open_items(office.workspace)) == still_open
