"""The manual's links lead somewhere, and the modules that it names exist."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from tests.support.needs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PACKAGE = ROOT / "remit_ua"
DEVELOPMENT = ROOT / "docs" / "development.md"


@cache
def blocks_of(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def links_of(page):
    spans = [span for block in blocks_of(page) for span in block.children or ()]
    targets = [span.attrs.get("href") or span.attrs["src"] for span in spans if span.type in ("link_open", "image")]
    return [link for link in map(urlsplit, targets) if not link.scheme]


def anchors_of(page):
    """The headings as GitHub names them: in lower case, with no punctuation, and with hyphens for spaces."""
    blocks = blocks_of(page)
    headings = [blocks[at + 1].content for at, block in enumerate(blocks) if block.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def target_of(page, link):
    return (page.parent / unquote(link.path)).resolve() if link.path else page


def resolves(page, link):
    target = target_of(page, link)
    return target.exists() and (not link.fragment or unquote(link.fragment) in anchors_of(target))


def section(title):
    return DEVELOPMENT.read_text(encoding="utf-8").split(f"\n## {title}\n")[1].split("\n## ")[0]


def modules_in(text):
    """The modules and folders in backticks, but for patterns such as `annexN.py`."""
    return re.findall(r"`([a-z_]+/[a-z0-9_/]*(?:\.py)?)`", text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_relative_link_and_anchor_resolves(page):
    assert [link.geturl() for link in links_of(page) if not resolves(page, link)] == []


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    listed = {target_of(index, link) for link in links_of(index)}
    assert set(PAGES) - listed == {ROOT / "README.md", index}


def test_every_module_that_the_developers_guide_names_exists():
    named = modules_in(DEVELOPMENT.read_text(encoding="utf-8"))
    assert "cli/run.py" in named
    assert [name for name in named if not (PACKAGE / name).exists() and not (ROOT / name).exists()] == []


def test_the_records_walk_passes_no_module_twice():
    passed = modules_in(section("One record, from file to receipt"))
    assert "pipeline/receipts.py" in passed
    assert [name for name in passed if passed.count(name) > 1] == []


def test_the_table_of_rooms_has_every_room():
    listed = re.findall(r"^\| `(\w+)` \|", section("Rooms"), re.MULTILINE)
    assert sorted(listed) == sorted(module.parent.name for module in PACKAGE.glob("*/__init__.py"))
