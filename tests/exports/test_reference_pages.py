"""The manual's reference pages say what the code does."""

from remit_ua.exports.reference_pages import pages
from tests.support.needs import ROOT


def test_the_reference_pages_are_not_stale():
    kept = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "docs" / "reference").glob("*.md")}
    stale = sorted({name for name, _ in kept.items() ^ pages().items()})
    assert not stale, f"{stale}: run python -m remit_ua.exports.reference_pages docs/reference"
