"""Templates, opened with another library than the one that wrote them."""

import io

import openpyxl
import pytest

from remit_ua.exports.template import write_template
from remit_ua.schemas.errors import InputError
from tests.support.exports import EXAMPLES, formulas, read_back


@pytest.mark.parametrize("annex", range(1, 10))
def test_a_filled_template_reads_back_without_its_examples(annex, tmp_path):
    path = tmp_path / "form.xlsx"
    write_template(annex, path, "uk" if annex % 2 else "en")
    book = openpyxl.load_workbook(path)
    form, _, example, _ = book.worksheets
    for row in example.iter_rows(min_row=2, values_only=True):
        form.append(row)
    book.save(path)
    assert read_back(path) == ([(annex, row) for row in EXAMPLES[annex]], [])
    assert formulas(book) == []


def test_an_unfilled_template_reports_nothing(tmp_path):
    write_template(1, tmp_path / "form.xlsx", "uk")
    with pytest.raises(InputError, match="no rows"):
        read_back(tmp_path / "form.xlsx")


def test_columns_have_official_names_lists_marks_and_help():
    out = io.BytesIO()
    write_template(1, out, "en")
    book = openpyxl.load_workbook(out)
    form = book.worksheets[0]
    headers = {cell.value: cell for cell in form[1]}
    load, side = headers["52. Тип навантаження"], headers["11. Індикатор купівлі/продажу"]
    (rule,) = [v for v in form.data_validations.dataValidation if f"{load.column_letter}2" in v.sqref]
    sheet, cells = rule.formula1.replace("$", "").split("!")
    assert [cell.value for (cell,) in book[sheet.strip("'")][cells]] == ["BL", "PL", "OP", "BH", "SH", "GD", "OT"]
    (zone,) = (cell for name, cell in headers.items() if name.startswith("48. "))
    (rule,) = [v for v in form.data_validations.dataValidation if f"{zone.column_letter}2" in v.sqref]
    assert book["#codes"][rule.formula1.replace("$", "").split("!")[1]][0][0].value == "10Y1001C--000182"
    assert not rule.showErrorMessage and "10YPL-AREA-----S = Poland" in zone.comment.text
    assert "trade: mandatory" in side.comment.text
    assert side.fill.fgColor != headers["18. Ліміт ціни"].fill.fgColor
    assert {dimension.number_format for dimension in form.column_dimensions.values()} == {"@"}
