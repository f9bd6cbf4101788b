"""Helpers for the tests of readers: files made from valid records, and what comes of reading them."""

import csv
import io

import pytest

from remit_ua.mappers.profiles.load import load_profile
from remit_ua.mappers.read import read_file
from remit_ua.mappers.read_options import ReadOptions
from remit_ua.schemas.annexes.deal_examples import EXAMPLES
from remit_ua.schemas.errors import InputError
from tests.support.rules import fired, validate

TRADE = EXAMPLES[1]["trade"][0] | {"f22": "База, місяць"}
CONTRACT = EXAMPLES[2]["contract"][0]


def trades(count=3):
    return [TRADE | {"f31": f"TRD-{number}"} for number in range(1, count + 1)]


def rows_of(records):
    keys = list(dict.fromkeys(key for record in records for key in record))
    return [keys, *([record.get(key, "") for key in keys] for record in records)]


def csv_text(rows, delimiter=",", end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end).writerows(rows)
    return text.getvalue()


def saved(folder, content):
    """A file with no extension, as the stored copy has none."""
    path = folder / "file"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def profile_of(folder, toml):
    (folder / "own.toml").write_text(toml, encoding="utf-8")
    return load_profile(folder / "own.toml")


def read(path, **options):
    return list(read_file(path, ReadOptions(**options)))


def cells(batches):
    return [{key: cell for key, cell in row.items() if cell} for batch in batches for row in batch.cells.to_pylist()]


def numbers(batches):
    return [row for batch in batches for row in batch.rows.tolist()]


def remarked(batches):
    """Each remark's rule and row."""
    return [(r.rule.id, r.row if r.index is None else int(b.rows[r.index])) for b in batches for r in b.remarks]


def findings(batches):
    """The rule of every finding, in the records and in the file as a whole."""
    about_file = [remark.rule.id for batch in batches for remark in batch.remarks if remark.index is None]
    return sorted([*about_file, *(rule for batch in batches for rule in fired(validate(batch)))])


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        read(path, **options)
    assert caught.value.text.uk != caught.value.text.en
    return str(caught.value)
