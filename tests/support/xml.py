"""Helpers for the tests of the XML readers."""

from remit_ua.mappers.read import read_file
from remit_ua.mappers.read_options import ReadOptions
from tests.support.needs import SAMPLES
from tests.support.rules import fired, validate


def sample(name, *changes):
    """A sample's text, with the first occurrence of each old text replaced by the new."""
    text = (SAMPLES / name).read_text("utf-8")
    for old, new in changes:
        assert old in text, old
        text = text.replace(old, new, 1)
    return text


def between(text, tag):
    """The first element of this name, as text."""
    return text[text.index(f"<{tag}>") : text.index(f"</{tag}>") + len(tag) + 3]


def saved(folder, text):
    path = folder / "input.xml"
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return path


def read_one(path, **options):
    (batch,) = read_file(path, ReadOptions(**options))
    return batch


def cells(batch):
    """Each record's filled cells, as the reader gave them."""
    return [{key: value for key, value in row.items() if value} for row in batch.cells.to_pylist()]


def pick(batch, *keys):
    return [tuple(row.get(key) for key in keys) for row in cells(batch)]


def unplaced(batch):
    """The elements that the file's warning names."""
    return [name for remark in batch.remarks if remark.index is None for name in remark.values["elements"].split(", ")]


def rules_fired(batch, context=None):
    return set(fired(validate(batch, context)))
