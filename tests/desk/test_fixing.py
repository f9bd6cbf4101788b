"""A client's own fix, notes, ticked rows, and faults that an unedited record must keep."""

import re

import pytest

from remit_ua.review import clients
from tests.support.desk import BUYER, OPERATOR, SELLER, Desk, deal, hidden, other_side
from tests.support.office import remit_ua, write_csv


def fix(person, record, **cells):
    """Check and save the record's form, with every box that an officer could tick."""
    path, fields = f"/records/{record}/mend?lang=en", {f"cell.{key}": value for key, value in cells.items()}
    checked = person.form(path, **fields)
    return person.form(path, **fields, do="save", seal=hidden(checked, "seal"), reason="a slip", override="on")


@pytest.fixture
def desk(office):
    return Desk(office.workspace)


def test_a_client_fixes_its_own_record_and_no_other(office, desk):
    buyer, seller = desk.person("buyer", "client", BUYER), desk.person("seller", "client", SELLER)
    seller.hand_in(other_side("D-1", f35="7777.77"))
    buyer.hand_in(deal("D-1", f52="BLL"))
    record = buyer.only()["id"]
    assert seller.form(f"/records/{record}/mend", **{"cell.f52": "BL"}).status_code == 404
    assert "7777.77" not in buyer.form(f"/records/{record}/mend", **{"cell.f52": "BL"}).text

    as_the_seller = {"f1": SELLER, "f4": BUYER, "f11": "S", "f58": "C"}
    assert fix(buyer, record, f52="BL", **as_the_seller).status_code == 403
    assert office.states() == {"ready": 1, "rejected": 1}
    assert "ready to send: 1" in fix(buyer, record, f52="BL").text
    office.run()
    assert office.sent("actionType") == ["N", "N"] and office.sent("loadType") == ["BL", "BL"]


@pytest.mark.parametrize("four_eyes", [False, True])
def test_a_fix_keeps_to_the_mandate_even_when_an_officer_approves_it(office, four_eyes):
    office.set(desk__four_eyes=four_eyes)
    desk = Desk(office.workspace)
    buyer = desk.person("buyer", "client", BUYER)
    buyer.hand_in(deal("D-1", f52="BLL"))
    clients.add_client(office.workspace, OPERATOR, BUYER, {"name": "Світанок", "until": "2020-01-01"})
    fix(buyer, buyer.only()["id"], f52="BL")
    if four_eyes:
        assert office.states() == {"rejected": 1} and buyer.form("/proposals/1/approve").status_code == 403
        desk.person("taras").form("/proposals/1/approve")
    assert [finding["rule"] for finding in buyer.only(state="rejected")["findings"]] == ["mandate.term"]


def broken_file(office):
    """A deal that is right in every field, and has a cell too many."""
    path = office.file(1, deal("D-1"))
    path.write_text(path.read_text().rstrip() + ",stray\n")
    return path


def test_a_client_cannot_override_a_readers_fault(office, desk):
    buyer = desk.person("buyer", "client", BUYER)
    buyer.post("/api/v1/files", files={"file": ("day.csv", broken_file(office).read_bytes())})
    assert "This error still stands" in fix(buyer, buyer.only()["id"], f35="5300").text
    assert office.states() == {"rejected": 1}


def doubtful_file(office):
    """1.234 beside a decimal comma may be either a thousand or one. On its own it is one."""
    return write_csv(office.root.parent / "doubt.csv", 1, [deal("D-1", f40="1.234"), deal("D-2", f40="2,5")])


@pytest.mark.parametrize("make", [broken_file, doubtful_file])
@pytest.mark.parametrize("spaces", ["", " "])
def test_an_unedited_mend_keeps_a_fault_of_the_source(office, desk, make, spaces):
    olena = desk.person("olena")
    olena.post("/api/v1/files", files={"file": ("day.csv", make(office).read_bytes())})
    record = olena.records(state="rejected")[0]
    path = f"/records/{record['id']}/mend"
    shown = dict(re.findall(r'name="(cell\.\w+)"[^>]* value="([^"]*)"', olena.get(f"/records/{record['id']}").text))
    olena.form(path, **shown, do="save", seal=hidden(olena.form(path, **shown), "seal"), reason="as it is")
    assert olena.mend([record["id"]], f40=shown["cell.f40"] + spaces).status_code == 422
    assert len(office.ids("rejected")) == 1 and {each["record"] for each in olena.records(state="ready")} <= {"D-2"}


@pytest.mark.parametrize("make", [broken_file, doubtful_file])
@pytest.mark.parametrize("to", ["csv", "xlsx", "jsonl"])
def test_converted_rows_come_back_with_their_faults(office, desk, make, to):
    converted = office.root.parent / f"converted.{to}"
    assert remit_ua("convert", make(office), "--to", to, "-o", converted).returncode == 1
    olena = desk.person("olena")
    olena.post("/api/v1/files", files={"file": (converted.name, converted.read_bytes())})
    assert len(office.ids("rejected")) == 1 and {each["record"] for each in olena.records(state="ready")} <= {"D-2"}


def test_a_bulk_mend_skips_what_it_cannot_take_and_says_which(office, desk):
    olena = desk.person("olena")
    olena.post("/api/v1/files", files={"file": ("day.csv", broken_file(office).read_bytes())})
    olena.hand_in(*(deal(f"D-{number}", f52="BLL") for number in (2, 3, 4)))
    broken, good, gone, unticked = office.ids("rejected")
    form = olena.get("/rejected/ticked", params={"do": "mend", "id": [good, broken, gone]})
    address = f"{form.url}&new=BL&lang=en"
    seal = hidden(olena.get(address), "seal")
    olena.form(f"/records/{gone}/dismiss", reason="a test deal")
    said = olena.form(address, seal=seal, reason="a slip").text
    assert f"no longer rejected: 1 ({gone})" in said and f"takes an override: 1 ({broken})" in said
    assert office.ids("rejected") == [broken, unticked] and office.ids("resolved") == [good]

    done = remit_ua("mend", broken, unticked, "--set", "f52=BL", "--reason", "a slip", "--skip", "-w", office.root)
    assert done.returncode == 1 and str(broken) in done.stdout and office.ids("rejected") == [broken]
    body = {"records": [broken], "fields": {"f52": "BL"}, "reason": "a slip", "skip": True}
    assert olena.post("/api/v1/mends", json=body).status_code == 422


def test_a_note_reaches_its_client_as_text_and_a_reason_does_not(office, desk):
    olena, buyer = desk.person("olena"), desk.person("buyer", "client", BUYER)
    buyer.hand_in(deal("D-1", f52="BLL"))
    record = buyer.only()["id"]
    olena.post("/api/v1/notes", json={"records": [record], "text": "<b>Base</b> or peak?"})
    assert "&lt;b&gt;Base&lt;/b&gt; or peak?" in buyer.get("/rejected").text
    olena.form(f"/records/{record}/dismiss", reason="between ourselves")
    page = buyer.get(f"/records/{record}").text
    assert "or peak?" in page and "between ourselves" not in page and "olena" not in page
