"""Handed back unedited, the workbook of rejected rows is rejected as before."""

import json
import sys

import openpyxl
import pytest

from remit_ua.exports.rejections_workbook import write_rejections
from remit_ua.schemas.rule import READERS_RULES, Rule
from remit_ua.validators.catalogue import all_rules
from remit_ua.validators.engine.findings import Finding, RejectedRow
from tests.support.desk import Desk
from tests.support.exports import EXAMPLES
from tests.support.office import remit_ua
from tests.support.rules import covers, validate
from tests.support.tables import TRADE, csv_text, findings, read, rows_of, trades


def rejected(annex, cells, rule, *keys):
    return RejectedRow(annex, cells, [Finding(rule, "error", annex, "deals.csv", "", 14, "T-1", keys, {"found": "x"})])


def errors(path):
    """The rules that reject each row of a workbook."""
    by_row = []
    for records in map(validate, read(path)):
        hits = [hit for hit in records.hits if hit.severity == "error"]
        by_row += [[hit.rule.id for hit in hits if index in hit.index] for index in range(len(records))]
    return by_row


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book.active[2])
    book.save(path)
    return path


def test_every_rule_that_a_reader_holds_is_known_as_a_readers():
    all_rules()
    modules = [module for name, module in sys.modules.items() if name.startswith("remit_ua.mappers.")]
    held = {rule.id for module in modules for rule in vars(module).values() if isinstance(rule, Rule)}
    assert {"profile.hour", "row.too-few-cells", "xml.several-values"} <= held <= READERS_RULES
    assert "value.code" not in READERS_RULES


@pytest.mark.parametrize("annex", EXAMPLES)
def test_no_rule_of_a_reader_is_laundered_by_cells_that_look_valid(tmp_path, annex):
    # A trading log's faults are on sheets that are not read back. The settings can make a warning an error.
    rules = [rule for rule in all_rules().values() if rule.id in READERS_RULES and not rule.id.startswith("venue.")]
    cells = EXAMPLES[annex][0]
    keys = [key for key in cells if key != "kind"]
    cases = [(rule, fields) for rule in rules for fields in ((), keys[-1:], keys)]
    write_rejections((rejected(annex, cells, rule.id, *fields) for rule, fields in cases), tmp_path / "a.xlsx", "uk")
    for (rule, _), found in zip(cases, errors(tmp_path / "a.xlsx"), strict=True):
        assert (rule.id if rule.severity == "error" and not (rule.holds or rule.waits) else "row.unmended") in found


@pytest.mark.parametrize(("column", "found"), [("Ціна", []), ("#unmended", []), ("Назва договору", ["profile.number"])])
def test_only_a_change_to_the_cell_at_fault_or_to_its_seal_lets_a_row_pass(tmp_path, column, found):
    write_rejections([rejected(1, TRADE | {"f22": "Назва"}, "profile.number", "f35")], tmp_path / "a.xlsx", "en")

    def change(row):
        old, new = {"Ціна": (TRADE["f35"], "5300"), "Назва договору": ("Назва", "Інша")}.get(
            column, (row[-1].value, None)
        )
        next(cell for cell in row if cell.value == old).value = new

    assert errors(edited(tmp_path / "a.xlsx", change)) == [found]


@covers("row.unmended")
@pytest.mark.parametrize("text", ["[", "7", '["a", 1, 2, 3]', '[{}, [[]], "", {}]'])
def test_a_seal_that_cannot_be_read_rejects_its_row(tmp_path, text):
    write_rejections([rejected(1, TRADE, "profile.number", "f35")], tmp_path / "a.xlsx", "en")
    assert findings(read(edited(tmp_path / "a.xlsx", lambda row: setattr(row[-1], "value", text)))) == ["row.unmended"]


@pytest.mark.parametrize("command", ["check", "run"])
def test_the_commands_reject_their_own_workbook_round_after_round(office, tmp_path, command):
    first, second, third, fourth = trades(4)
    rows = rows_of([first | {"f35": "5200,5"}, second | {"f35": "5.200"}, third | {"f31": "гру.26"}, fourth])
    source = tmp_path / "deals.csv"
    source.write_text(csv_text([*rows[:-1], [*rows[-1], ""]]), encoding="utf-8")
    for count in range(3):
        answer = tmp_path / f"{count}.xlsx"
        result = json.loads(remit_ua(command, source, "-w", office.root, "--json", "--rejected", answer).stdout)
        found = sorted(finding["rule"] for finding in result["findings"] if finding["severity"] == "error")
        assert found == ["cell.became-date", "row.too-many-cells", "value.ambiguous-number"]
        source = answer


def test_the_desk_rejects_its_own_workbook(office, tmp_path):
    officer = Desk(office.workspace).person("officer")
    officer.hand_in(TRADE | {"f31": "гру.26"})
    (tmp_path / "a.xlsx").write_bytes(officer.get("/rejected/workbook").content)
    assert errors(tmp_path / "a.xlsx") == [["cell.became-date"]]
