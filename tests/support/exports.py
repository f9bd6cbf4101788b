"""What the product makes of a file that it wrote itself."""

from remit_ua.mappers.read import read_file
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.schemas.annexes import deal_examples, layout, operator_examples
from remit_ua.validators.engine.cells import CellReader
from remit_ua.validators.engine.column import Column
from remit_ua.validators.engine.context import Context
from remit_ua.validators.engine.records import Records
from tests.support.rules import values

EXAMPLES = {
    annex: [row for rows in kinds.values() for row in rows]
    for annex, kinds in (deal_examples.EXAMPLES | operator_examples.EXAMPLES).items()
}


def read_back(path):
    """Each record's annex and cells in their written form, with nothing derived, and the rules of all findings."""
    rows, found, reader = [], [], CellReader()
    for batch in read_file(path, ReadOptions()):
        cells = {key: Column.of(batch.cells[key]).map(lambda text: text or None) for key in batch.cells.column_names}
        records = Records(layout(batch.annex), len(batch.rows), Context(), cells)
        reader.read(records, batch)
        rows += [(batch.annex, values(records, index)) for index in range(len(records))]
        found += [remark.rule.id for remark in batch.remarks]
        found += [hits.rule.id for hits in records.hits for _ in hits.index]
    return rows, found


def formulas(book):
    """The cells of an openpyxl workbook that are formulas or links."""
    return [c.value for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f" or c.hyperlink]
