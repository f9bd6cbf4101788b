"""Data Docs: Great Expectations' own rendering of a review, under a table for officers, with nothing from outside."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from importlib.resources import files
from typing import Any

from jinja2 import Environment
from lxml import etree, html

from remit_ua.monitoring.quality.anomalies import Observation, Review
from remit_ua.monitoring.quality.folders import data_docs_folder, write_whole
from remit_ua.monitoring.quality.gx_context import render_result
from remit_ua.schemas.annexes import annex_name, layout
from remit_ua.schemas.text import Lang, Text
from remit_ua.workspace.workspace import Workspace

_TAGS = {"div", "span", "strong", "p", "br", "h5", "h6", "table", "thead", "tbody", "tr", "th", "td", "i"}
_LINKED = 30


def reviewed_days(workspace: Workspace) -> list[date]:
    """The days that have a page, the latest first."""
    pages = data_docs_folder(workspace).glob("[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9].html")
    return sorted((date.fromisoformat(page.stem) for page in pages), reverse=True)


def plain(number: Fraction | None) -> str:
    """A figure to five decimals at most."""
    return "" if number is None else f"{Decimal(round(number * 10**5)).scaleb(-5).normalize():f}"


def described(each: Observation, lang: Lang) -> list[str]:
    """A failure as a table's cells: day, participant, report, check, found, usual, unit."""
    series = each.series
    kind = layout(series.annex).kinds[series.kind].say(lang) if series.kind else ""
    report = ", ".join(filter(None, (annex_name(series.annex).say(lang), kind, series.commodity)))
    unit = {"rejections": "%", "records": Text("records", "записів").say(lang)}.get(series.measure, series.unit)
    figures = plain(each.found), plain(each.usual)
    return [str(each.day), series.participant, report, each.check.title.say(lang), *figures, unit]


def headings(lang: Lang) -> list[str]:
    """The headings of those cells."""
    names = Text("Day,Participant,Report,Check,Found,Usual,Unit", "День,Учасник,Звіт,Перевірка,Знайдено,Звично,Одиниця")
    return names.say(lang).split(",")


def write_data_docs(
    workspace: Workspace, review: Review, observed: Sequence[Observation], failures: Sequence[Observation], result: Any
) -> None:
    """Write the day's page, which is also the folder's `index.html`."""
    lang, folder, own = workspace.settings.workspace.language, data_docs_folder(workspace), files(__package__)
    template = Environment(autoescape=True).from_string(own.joinpath("page.html").read_text("utf-8"))
    page = template.render(
        lang=lang,
        say=lambda en, uk: Text(en, uk).say(lang),
        rehearsal=workspace.rehearsal,
        review=review,
        headings=headings(lang),
        failures=[described(each, lang) for each in sorted(failures, key=lambda each: each.day, reverse=True)],
        judged=Counter(each.check for each in observed),
        failed=Counter(each.check for each in failures),
        sections=_sections(render_result(result)) if result else [],
        earlier=[day for day in reviewed_days(workspace) if day < review.today][:_LINKED],
    )
    write_whole(folder / "style.css", own.joinpath("style.css").read_text("utf-8"))
    for name in ("index", review.today):
        write_whole(folder / f"{name}.html", page)


def _sections(stock: str) -> list[str]:
    """The stock page's content as bare tables and text. All that could load or run something is left behind."""
    sections: Any = html.fromstring(stock).xpath("//div[contains(@class, 'ge-section')]")
    for section in sections:
        for folded in section.xpath(".//script | .//style | .//*[@data-toggle='collapse']/../.."):
            folded.drop_tree()
        for element in section.iter(etree.Element):
            element.tag = element.tag if element.tag in _TAGS else "span"
            for name in set(element.attrib) - {"class", "hidden"}:
                del element.attrib[name]
    return [etree.tostring(section, encoding="unicode", method="html") for section in sections]
