"""Official schemas of version 1.1."""

from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from remit_ua.mappers.xml.xsd import validate_against
from remit_ua.schemas.errors import InputError, SettingsError
from tests.support.deals import trade
from tests.support.sshd import LOOPBACK, serving

XSD = """<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{}<xs:element name="deals"><xs:complexType>
<xs:sequence><xs:element name="price" type="xs:decimal" maxOccurs="unbounded"/></xs:sequence>
<xs:assert test="every $p in price satisfies $p lt 5000"/></xs:complexType></xs:element></xs:schema>"""
XSLT = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:template match="/"><deals><xsl:for-each select="//*[local-name()='price']">
<price><xsl:value-of select="."/></price></xsl:for-each></deals></xsl:template></xsl:stylesheet>"""


def test_a_record_that_breaks_an_assertion_is_rejected_and_the_rest_goes(office):
    (office.root / "a.xsd").write_text(XSD.format(""))
    (office.root / "a.xslt").write_text(XSLT)
    office.set(format__xsd__1="a.xsd", format__xslt__1="a.xslt")
    office.run(office.file(1, trade("A", f35="4000"), trade("B", f35="6000"), trade("C", f35="3000")))
    assert (office.states(), office.sent("price")) == ({"accepted": 2, "rejected": 1}, ["4000", "3000"])


def test_a_document_that_is_handed_in_is_checked_too(tmp_path):
    xsd, document = tmp_path / "a.xsd", tmp_path / "a.xml"
    xsd.write_text(XSD.format(""))
    document.write_text("<deals><price>4000</price></deals>")
    validate_against(document, [xsd])
    document.write_text("<deals><price>6000</price></deals>")
    with pytest.raises(InputError, match="lt 5000"):
        validate_against(document, [xsd])


@pytest.mark.parametrize(
    ("before", "inside"),
    [
        ("", '<xs:import namespace="urn:other" schemaLocation="{url}"/>'),
        ("", '<xs:include schemaLocation="{url}"/>'),
        ('<!DOCTYPE xs:schema [<!ENTITY e SYSTEM "{url}">]>', ""),
    ],
)
def test_a_schema_reaches_for_nothing(tmp_path, before, inside):
    asked = []

    class Server(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    (tmp_path / "a.xml").write_text("<deals><price>1</price></deals>")
    with serving(HTTPServer((LOOPBACK, 0), Server)) as server:
        url = f"http://{LOOPBACK}:{server.server_port}/other.xsd"
        (tmp_path / "a.xsd").write_text((before + XSD.format(inside)).format(url=url))
        with pytest.raises(SettingsError, match="cannot be used"):
            validate_against(tmp_path / "a.xml", [tmp_path / "a.xsd"])
    assert asked == []
