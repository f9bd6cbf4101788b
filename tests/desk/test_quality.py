"""The quality watch's Data Docs at the desk."""

from remit_ua.monitoring.quality.folders import data_docs_folder, write_whole
from tests.support.desk import BUYER, Desk


def test_officers_get_the_data_docs_and_nothing_else_of_the_folder(office):
    desk = Desk(office.workspace)
    olena, buyer = desk.person("olena"), desk.person("buyer", "client", BUYER)
    assert 'href="/quality"' in olena.get("/").text and "/quality" not in buyer.get("/").text
    assert "no review yet" in olena.get("/quality").text and olena.get("/quality/index.html").status_code == 404
    for name in ("index.html", "2026-02-17.html", "style.css", "notes.html"):
        write_whole(data_docs_folder(office.workspace) / name, f"this is {name}")
    listing = olena.get("/quality").text
    for name in ("index.html", "2026-02-17.html"):
        assert f'href="/quality/{name}"' in listing and olena.get(f"/quality/{name}").text == f"this is {name}"
    assert olena.get("/quality/style.css").headers["content-type"].startswith("text/css")
    assert olena.get("/quality/notes.html").status_code == 404
    assert {buyer.get(f"/quality{end}").status_code for end in ("", "/index.html", "/2020-01-01.html")} == {403}
