"""Other rooms pass a transaction on, and never reach through it. The import contracts cannot see that."""

import ast

import pytest

from tests.support.needs import ROOT

PACKAGE = ROOT / "remit_ua"
PIECES_OF_SQL = {"COUNT", "SIZE", "FINDINGS", "IN_LOT", "holding", "insert_many", "open_engine", "reports_where"}


def lines_that_reach_the_database(source):
    lines = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            takes_engine = node.attr == "engine" and ast.unparse(node.value).endswith("ledger")
            if node.attr == "sql" or takes_engine:
                lines.append(node.lineno)
        elif isinstance(node, ast.ImportFrom):
            from_ledger = (node.module or "").startswith("remit_ua.ledger")
            if from_ledger and PIECES_OF_SQL & {alias.name for alias in node.names}:
                lines.append(node.lineno)
    return lines


def test_no_module_outside_the_ledger_reaches_the_database():
    outside = [path for path in PACKAGE.rglob("*.py") if not path.is_relative_to(PACKAGE / "ledger")]
    assert outside
    places = [
        f"{path.relative_to(ROOT)}:{line}"
        for path in outside
        for line in lines_that_reach_the_database(path.read_text("utf-8"))
    ]
    assert places == []


@pytest.mark.parametrize(
    "source",
    ["view.tx.sql.execute(query)", "workspace.ledger.engine.connect()", "from remit_ua.ledger.lots import COUNT"],
)
def test_each_way_to_the_database_is_noticed(source):
    assert lines_that_reach_the_database(source) == [1]
