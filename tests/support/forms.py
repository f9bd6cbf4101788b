"""Pages read and answered as a browser would, with no browser, and the deals that then reach the regulator."""

from lxml import etree, html


def press(person, page, label, **changes):
    """Press a page's button, with its form's fields as they stand but for these."""
    (button,) = html.fromstring(page.text).xpath("//main//button[normalize-space() = $label]", label=label)
    form = next(button.iterancestors("form"))
    pressed = {button.get("name"): button.get("value")} if button.get("name") else {}
    assert changes.keys() <= set(form.inputs.keys())
    return person.post(form.action, data=dict(form.form_values()) | changes | pressed)


def shown(page):
    """A page's main text, without its lists of choices."""
    main = html.fromstring(page.text).find(".//main")
    return " ".join(" ".join(main.xpath(".//text()[not(ancestor::select)]")).split())


_WHERE = {
    "uti": "uniqueTransactionIdentifier/uniqueTransactionIdentifier",
    "participant": "idOfMarketParticipant/*",
    "counterparty": "otherMarketParticipant/*",
    "trader": "traderID/*",
    "side": "buySellIndicator",
    "total": "totalNotionalContractQuantity/value",
}


def delivered(office, *names):
    """Run a pass, and give these terms of every deal that the regulator has received, in order."""
    office.run()
    paths = [".//{*}" + _WHERE.get(name, name).replace("/", "/{*}") for name in names]
    deals = (deal for report in office.reports() for deal in etree.parse(report).iter("{*}TradeReport"))
    return [tuple(deal.findtext(path) for path in paths) for deal in deals]
