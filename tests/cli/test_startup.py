"""What a command imports, which is most of the time that a small file takes."""

import subprocess
import sys
from pathlib import Path

import pytest

SAMPLE = Path(__file__).parents[2] / "samples/annex1-day-ahead.csv"
HEAVY = {
    "alembic", "apprise", "cryptography", "fastapi", "great_expectations", "holidays", "jinja2", "lxml", "pandas",
    "paramiko", "prefect", "pydantic_settings", "pyhanko", "python_calamine", "rich", "sqlalchemy", "xlsxwriter",
}  # fmt: skip
LISTING = """
import sys
from remit_ua.cli.main import main
try:
    main()
finally:
    print(*{name.partition(".")[0] for name in sys.modules}, file=sys.stderr)
"""


def python(code, *arguments, **options):
    return subprocess.run(
        [sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=True, **options
    )


@pytest.mark.parametrize("command", [["check"], ["check", "--json"], ["convert", "--to", "jsonl"]], ids=" ".join)
def test_a_plain_command_imports_nothing_heavy(command, tmp_path):
    imported = set(python(LISTING, *command, SAMPLE, cwd=tmp_path).stderr.split())
    assert "pyarrow" in imported
    assert not imported & HEAVY


def test_arrow_still_works_with_pandas_afterwards():
    code = """
from remit_ua.cli.startup import prepare
prepare(without_pandas=True)
import pyarrow
frame = pyarrow.table({"a": [1, 2]}).to_pandas()
print(frame["a"].sum(), pyarrow.array(frame["a"]).to_pylist())
"""
    assert python(code).stdout == "3 [1, 2]\n"
