"""An invented official format for Annex 1: its XSD, and the stylesheets to and from it."""

from tests.support.wire import dialect

XSD = """<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:include schemaLocation="types.xsd"/>
<xs:element name="Zvit"><xs:complexType><xs:sequence><xs:element name="Uhoda" maxOccurs="unbounded"><xs:complexType>
<xs:attribute name="nomer" type="xs:int" use="required"/><xs:attribute name="tsina" type="Tsina" use="required"/>
</xs:complexType></xs:element></xs:sequence></xs:complexType></xs:element></xs:schema>"""
TYPES = """<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:simpleType name="Tsina">
<xs:restriction base="xs:decimal"><xs:minInclusive value="0"/></xs:restriction></xs:simpleType></xs:schema>"""
DEALS = """<Zvit><xsl:for-each select="*/*/*[r:RecordSeqNumber]">
<Uhoda nomer="{r:RecordSeqNumber}" tsina="{r:priceDetails/r:price}"/></xsl:for-each></Zvit>"""
RECEIPT = """<xsl:for-each select="Kvytantsiia">
<Receipt xmlns="urn:remit-ua:receipt:1" file="{@fail}" at="{@chas}" status="accepted"><xsl:for-each select="Pomylka">
<record number="{@nomer}" status="rejected" code="{@kod}"><xsl:value-of select="."/></record>
</xsl:for-each></Receipt></xsl:for-each>"""


def stylesheet(body, top=""):
    return f"""<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:r="urn:remit-ua:report:annex1:1" xmlns:exsl="http://exslt.org/common" extension-element-prefixes="exsl"
    exclude-result-prefixes="r">{top}<xsl:output encoding="UTF-8"/>
    <xsl:template match="/">{body}</xsl:template></xsl:stylesheet>"""


def official(root, body=DEALS, top="", xsd=XSD, **settings):
    """Put the format's files into a workspace, and open its dialect."""
    files = {"zvit.xsd": xsd, "types.xsd": TYPES, "zvit.xsl": stylesheet(body, top), "back.xsl": stylesheet(RECEIPT)}
    for name, text in files.items():
        (root / name).write_text(text, encoding="utf-8")
    return dialect(root, xsd={"1": "zvit.xsd"}, xslt={"1": "zvit.xsl"}, receipt_xslt="back.xsl", **settings)
