from pathlib import Path
from xml.sax.saxutils import escape

from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from remit_ua.mappers.read_options import ReadOptions
from remit_ua.mappers.xml.element_paths import LINE, Gatherer, Group
from remit_ua.mappers.xml.fast_path import FastGatherer
from remit_ua.mappers.xml.stream import XmlFile

PATHS = {"a": "f1", "b": "f30", "c/d": "f35", "g": Group("groups", {"a": "f1", "b": "*b"})}
LEAVES = ["<a>{}</a>", "<b>{}</b>", "<b/>", '<c><d k="x>y">{}</d></c>', "<c><d>{}</d></c>", "<z>{}</z>"]
GROUPS = ["<g><a>{}</a></g>", "<g><b>{}</b><b>{}</b></g>", "<g><a>{}</a><a>{}</a></g>"]
TEXTS = st.lists(st.text("ї1 \n|", max_size=2) | st.just("<&>"), min_size=12, max_size=12)


@given(st.lists(st.sampled_from(LEAVES + GROUPS), max_size=6), st.lists(TEXTS, min_size=1, max_size=4))
def test_the_short_cut_gives_the_same_records(parts, fillings):
    gatherer = Gatherer(XmlFile(Path(), "urn:x", "r"), 1, ReadOptions())
    tree = gatherer.tree(PATHS)
    shapes = FastGatherer(gatherer, tree)
    for texts in fillings * 2:
        body = "".join(parts).format(*(escape(text).replace("\n", "\t") for text in texts))
        element = etree.fromstring(f'<r xmlns="urn:x">{body}</r>')
        assert shapes.gather(element) == gatherer.gather(element, tree, {LINE: 1})
