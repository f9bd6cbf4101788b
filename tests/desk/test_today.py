"""The counts on the first page open what they count."""

import json

from lxml import html

from tests.support.desk import Desk, deal


def test_every_day_with_no_data_is_listed_and_waiting_reports_are_a_link(office):
    duty = {"annex": 7, "kind": "flow", "since": "2025-10-13", "until": "2025-10-17", "subject": "21Z000000000507L"}
    office.set(duties=json.dumps([duty]), delivery__method="manual")
    officer = Desk(office.workspace).person("olena")
    officer.hand_in(deal("D-1"))
    office.run()
    page = html.fromstring(officer.get("/?lang=en").text)
    (days,) = page.xpath("//li[div[contains(text(), 'Days for which nothing came')]]")
    assert [int(line.split()[0]) for line in days.xpath(".//small/text()[1]")] == [17, 16, 15, 14, 13]
    assert page.xpath("//li[contains(text(), 'Waiting to be signed')]//a[@href='/reports']/text()") == ["1"]
