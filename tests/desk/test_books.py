"""A client's own book at the desk, judged by the reports that are delivered."""

import os
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font

from remit_ua.maintenance.backup import back_up
from remit_ua.monitoring.attention.listing import open_items
from remit_ua.pipeline import full_pass
from remit_ua.pipeline.ingest import Submission
from tests.support.books import EAST, OWN, PLANT, ROW, WEST, load_register, table, without, workbook
from tests.support.desk import Desk, deal
from tests.support.forms import delivered, press, shown
from tests.support.office import remit_ua

SECOND = ROW | {
    "№ договору": "8/Е",
    "Контрагент": "Газ Карпат",
    "Обсяг, МВт·год": 720,
    "Ціна без ПДВ, грн/МВт·год": 4000,
}
PRICE, CONFIRM = "Ціна без ПДВ, грн/МВт·год", "Confirm and submit"


@pytest.fixture
def desk(office):
    load_register(office.root)
    return Desk(office.workspace)


@pytest.fixture
def client(desk):
    return desk.person("olha", "client", OWN)


@pytest.fixture
def book(tmp_path):
    return lambda *rows, title=(): {
        "file": ("book.xlsx", workbook(tmp_path / "book.xlsx", [*title, *table(*rows)]).read_bytes())
    }


def waiting(office):
    return [item.page for item in open_items(office.workspace) if item.kind in ("waiting", "refused")]


def test_a_book_waits_in_the_open_and_one_confirmation_serves_for_its_later_files(office, client, book):
    page = client.form("/hand-in", book(ROW, SECOND), do="submit")
    # 1,440 MWh at 5,000 and 720 at 4,000.
    assert "2,160 MWh 10,080,000 UAH" in shown(page) and "Will be sent: 2." in shown(page)
    assert waiting(office) == ["/books/1"] and "/books/1" in client.get("/").text
    assert delivered(office, "uti") == []

    assert press(client, page, CONFIRM).url.path == press(client, page, CONFIRM).url.path == "/files/2"
    assert waiting(office) == []
    answer = client.post("/api/v1/files", files=book(ROW, SECOND, ROW | {"№ договору": "9/Е"})).json()
    assert (answer["valid"], answer["records"]) == (1, 1)
    assert delivered(office, "uti", "actionType") == [("7/Е", "N"), ("8/Е", "N"), ("9/Е", "N")]


def test_new_columns_are_asked_about_and_nothing_goes_twice(office, client, book):
    press(client, client.form("/hand-in", book(ROW), do="submit"), CONFIRM)
    answer = client.post("/api/v1/files", files=book(ROW | {"Склад": "А"}, SECOND))
    assert answer.status_code == 422 and "confirms at the desk" in answer.json()["error"]
    page = client.get(*waiting(office))
    assert "Will be sent: 1. Unchanged: 1." in shown(page)
    press(client, page, CONFIRM)
    assert delivered(office, "uti") == [("7/Е",), ("8/Е",)]


def test_a_profile_is_its_firms_alone_and_is_in_backups(office, desk, client, book, tmp_path):
    rows = [without(ROW, "Напрям")]
    page = client.form("/hand-in", book(*rows), do="submit")
    assert CONFIRM not in page.text
    press(client, press(client, page, "Apply the answers", **{"answer.side": "S"}), CONFIRM)
    (kept,) = office.root.glob("profiles/clients/*/*")
    before = kept.read_bytes()

    other = desk.person("other", "client", WEST)
    assert other.get("/books/1").status_code == 404
    for name in (kept.stem, f"clients/{OWN}/{kept.stem}"):
        assert other.post("/api/v1/files", files=book(*rows), data={"profile": name}).status_code == 422
    page = other.form("/hand-in", book(*rows), do="submit")
    press(other, press(other, page, "Apply the answers", **{"answer.side": "B"}), CONFIRM)
    # A book that names the first firm as its owner gets none of that firm's answers, and cannot be confirmed.
    page = other.form("/hand-in", book(*rows, title=[["Реєстр договорів ТОВ «Вітер степу»"]]), do="submit")
    assert 'value="S" selected' not in page.text
    page = press(other, page, "Apply the answers", **{"answer.side": "B"})
    assert CONFIRM not in page.text
    assert kept.read_bytes() == before
    assert sorted(delivered(office, "uti", "side")) == [("7/Е", "B"), ("7/Е", "S")]

    back_up(office.workspace, tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        assert before in [archive.read(name) for name in archive.namelist()]


def test_only_what_was_seen_is_confirmed(office, client, book):
    row = without(ROW, "Ціна") | {"Ціна, грн/МВт·год": 6000}
    page = client.form("/hand-in", book(row), do="submit")
    page = press(client, page, CONFIRM, **{"answer.vat": "20"})
    assert "Look at the deals again" in page.text and office.states() == {}
    press(client, page, CONFIRM)
    assert delivered(office, "uti", "price") == [("7/Е", "5000")]


def test_an_answer_on_one_deal_is_not_given_to_tomorrows_deal_unseen(office, client, book):
    row = without(ROW, "Період")
    page = client.form("/hand-in", book(row), do="submit")
    press(client, press(client, page, "Apply the answers", **{"answer.period": "квітень 2026"}), CONFIRM)
    assert client.post("/api/v1/files", files=book(row | {"№ договору": "9/Е"})).status_code == 422
    assert delivered(office, "uti", "deliveryEndDate") == [("7/Е", "2026-04-30")]


def test_a_side_that_was_answered_for_the_sales_is_not_given_to_the_purchases(office, client, book):
    sale, purchase, later = (without(row, "Напрям") for row in (ROW, SECOND, ROW | {"№ договору": "9/Е"}))

    def confirm(side, *rows):
        page = client.form("/hand-in", book(*rows), do="submit")
        press(client, press(client, page, "Apply the answers", **{"answer.side": side}), CONFIRM)

    confirm("S", sale)
    confirm("B", purchase)
    confirm("S", sale, later)
    assert client.post("/api/v1/files", files=book(sale, later, later | {"№ договору": "10/Е"})).json()["valid"] == 1
    assert delivered(office, "uti", "side") == [("7/Е", "S"), ("8/Е", "B"), ("9/Е", "S"), ("10/Е", "S")]
    assert remit_ua("verify", "-w", office.root).returncode == 0


def test_a_new_name_under_a_kept_profile_is_answered_with_no_second_upload(office, client, book):
    press(client, client.form("/hand-in", book(ROW), do="submit"), CONFIRM)
    page = client.form("/hand-in", book(ROW, SECOND | {"Контрагент": "Ливарня"}), do="submit")
    assert 'href="/books/3"' in page.text
    page = press(client, client.get("/books/3"), "Apply the answers", **{"answer.counterparty:Ливарня": PLANT})
    press(client, page, CONFIRM)
    assert delivered(office, "uti", "counterparty") == [("7/Е", EAST), ("8/Е", PLANT)]
    assert "rejected" not in office.states()


def test_columns_that_no_word_tells_are_named_by_the_client(office, client, book):
    headers = dict(zip(ROW, ["Aa", "Bb", "Cc", "Dd", "Ee", "Ff", "Gg", "Hh"], strict=True))
    page = client.form("/hand-in", book({headers[name]: cell for name, cell in ROW.items()}), do="submit")
    terms = ["number", "date", "counterparty", "side", "period", "load", "volume", "price"]
    page = press(
        client, page, "Read it so", **{f"answer.column:{h}": t for h, t in zip(headers.values(), terms, strict=True)}
    )
    page = press(client, page, "Apply the answers", **{"answer.unit": "MWh"})
    press(client, page, CONFIRM)
    tomorrow = book(*({headers[name]: cell for name, cell in row.items()} for row in (ROW, SECOND)))
    assert client.post("/api/v1/files", files=tomorrow).json()["valid"] == 1
    assert delivered(office, "uti", "price") == [("7/Е", "5000"), ("8/Е", "4000")]


def test_a_waiting_file_is_closed_only_by_a_word(office, desk, client, book):
    file, other = book(ROW), desk.person("other", "client", WEST)
    page = client.form("/hand-in", file, do="submit")
    press(other, other.form("/hand-in", file, do="submit"), CONFIRM)
    assert "waits for a confirmation" in client.get("/hand-in").text
    assert "waits no longer" in press(client, page, "Do not report this file").text
    assert waiting(office) == [] and delivered(office, "uti", "participant") == [("7/Е", WEST)]


@pytest.mark.parametrize("own_book", [False, True])
def test_a_checked_file_is_submitted_once_with_no_second_upload(office, client, book, own_book):
    file = book(ROW) if own_book else {"file": ("day.csv", office.file(1, deal("7/Е")).read_bytes())}
    page = client.form("/hand-in", file, do="check")
    assert client.get("/api/v1/files").json()["items"] == []
    for _ in range(2):
        assert press(client, page, CONFIRM if own_book else "Submit").url.path == "/files/1"
    assert delivered(office, "uti") == [("7/Е",)] and len(client.get("/api/v1/files").json()["items"]) == 1


def test_checked_copies_are_few_and_last_a_day(office, client, book):
    pages = [client.form("/hand-in", book(ROW), do="check") for _ in range(6)]
    assert [client.get(page.url).status_code for page in pages[:2]] == [404, 200]
    for path in office.root.glob("checked/*/*"):
        os.utime(path, (0, 0))
    client.form("/hand-in", book(ROW), do="check")
    assert len(list(office.root.glob("checked/*/*"))) == 2


def test_a_client_says_what_became_of_its_deals(office, desk, client, book):
    third = ROW | {"№ договору": "9/Е"}
    press(client, client.form("/hand-in", book(ROW, SECOND, third), do="submit"), CONFIRM)
    office.run()
    page = client.form("/hand-in", book(ROW | {PRICE: 5100}, third), do="submit")
    assert 'href="/questions"' in page.text and "5,000 → 5,100" in shown(client.get("/questions"))
    assert desk.person("other", "client", WEST).form("/questions/1", choice="keep").status_code == 409
    client.form("/questions/1", choice="wrong")
    assert "No question is open" in client.form("/questions/2", choice="cancelled", on="2026-03-05").text
    assert delivered(office, "uti", "actionType")[3:] == [("7/Е", "E"), ("7/Е", "N"), ("8/Е", "C")]


def test_an_officer_says_whose_book_it_is(office, desk, client, book):
    officer = desk.person("officer")
    page = officer.form("/hand-in", book(ROW), do="submit")
    press(officer, press(officer, page, "Apply the answers", **{"answer.participant": "99000011"}), CONFIRM)
    assert client.post("/api/v1/files", files=book(ROW, SECOND)).json()["valid"] == 1
    assert delivered(office, "uti", "participant") == [("7/Е", OWN), ("8/Е", OWN)]


def test_a_note_in_tomorrows_file_is_asked_about_at_the_desk(office, client, book):
    row = ROW | {"Примітка": None}
    press(client, client.form("/hand-in", book(row), do="submit"), CONFIRM)
    client.form("/hand-in", book(row, SECOND | {PRICE: 120, "Примітка": "ціна в євро"}), do="submit")
    assert office.states()["rejected"] == 1
    page = press(client, client.get("/books/3"), "Apply the answers", **{"answer.note:ціна в євро": "follow"})
    press(client, page, CONFIRM)
    assert delivered(office, "uti", "price", "priceCurrency") == [("7/Е", "5000", "UAH"), ("8/Е", "120", "EUR")]


@pytest.mark.parametrize(("choice", "sent"), [("cancelled", ["C"]), ("wrong", ["E"]), ("keep", [])])
def test_a_reported_row_that_is_struck_through_can_be_ended_and_is_asked_about_once(
    office, client, book, tmp_path, choice, sent
):
    press(client, client.form("/hand-in", book(ROW, SECOND), do="submit"), CONFIRM)
    opened = openpyxl.load_workbook(tmp_path / "book.xlsx")
    opened.active["A3"].font = Font(strike=True)
    opened.save(tmp_path / "book.xlsx")
    struck = {"file": ("book.xlsx", (tmp_path / "book.xlsx").read_bytes())}
    client.form("/hand-in", struck, do="submit")
    page = client.get("/questions")
    assert "The book now marks deal 8/Е" in shown(page) and 'href="/books/3"' in page.text
    client.form("/questions/1", choice=choice, on="2026-04-10")
    client.form("/hand-in", struck, do="submit")
    assert "No question is open" in shown(client.get("/questions"))
    assert delivered(office, "uti", "actionType")[2:] == [("8/Е", action) for action in sent]


def test_the_inbox_reads_a_book_by_the_profile_that_its_own_firm_has_confirmed(office, desk, client, book):
    def drop(name, *rows, title=()):
        (office.root / "inbox" / name).parent.mkdir(exist_ok=True)
        workbook(office.root / "inbox" / name, [*title, *table(*rows)])
        full_pass.run_pass(office.workspace, full_pass.Request(Submission("inbox")))

    def deal(number):
        return ROW | {"№ договору": number, "Дата": f"1{number}.02.2026", PRICE: 5000 + 100 * int(number)}

    press(client, client.form("/hand-in", book(ROW), do="submit"), CONFIRM)
    assert remit_ua("client", "add", OWN, "--name", "Вітер степу", "-w", office.root).returncode == 0
    drop("continued.xlsx", ROW, deal("1"))
    drop("named.xlsx", deal("2"), title=[["Реєстр договорів ТОВ «Вітер степу»"]])
    drop(f"{OWN}/in-its-folder.xlsx", deal("3"))
    assert waiting(office) == []
    # The same columns may be anyone's.
    drop("nobodys.xlsx", deal("4"))
    drop("anothers.xlsx", deal("5"), title=[["Реєстр договорів ТОВ «Газ Карпат»"]])
    assert delivered(office, "uti") == [("7/Е",), ("1",), ("2",), ("3",)]
    assert waiting(office) == ["/books/6", "/books/7"]
    assert "Which firm's book is this?" in shown(desk.person("officer").get("/books/6"))
