"""The daily quality review. It only reads the records, so it holds up no report."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from remit_ua.monitoring.alerts.notifying import send_waiting
from remit_ua.monitoring.alerts.raising import raise_new
from remit_ua.monitoring.attention.item import Item, about
from remit_ua.monitoring.quality.anomalies import LONGEST_TERM_DAYS, Observation, Review
from remit_ua.monitoring.quality.daily_totals import read_figures
from remit_ua.monitoring.quality.data_docs import reviewed_days, write_data_docs
from remit_ua.monitoring.quality.gx_context import great_expectations
from remit_ua.schemas.calendar import DAY, KYIV
from remit_ua.workspace.workspace import Workspace


def watch_quality(workspace: Workspace, now: datetime | None = None) -> int:
    """Review the last days, write the Data Docs and send the new alerts. Returns how many figures failed."""
    failures = review_quality(workspace, now)
    send_waiting(workspace, now)
    return len(failures)


def review_quality(workspace: Workspace, now: datetime | None = None) -> list[Observation]:
    """Review the last days, write the Data Docs and raise the new alerts. Returns the figures that failed."""
    settings, now = workspace.settings.quality, now or datetime.now(UTC)
    today = now.astimezone(KYIV).date()
    with workspace.ledger.lock("quality"):
        # After a pause, the review goes back to where the last one ended.
        since = min([today - DAY * settings.review_days, *reviewed_days(workspace)[:1]])
        review = Review(settings, workspace.settings.calendar.calendar(), since, today)
        figures = read_figures(workspace, since - DAY * (settings.history_days + LONGEST_TERM_DAYS), today)
        observed = [each for series, days in sorted(figures.items()) for each in review.observe(series, days)]
        result, failures = _validate(observed, now)
        # Alerts come first: a page marks its day as reviewed.
        raise_new(workspace.ledger, "quality", _cases(failures), now)
        write_data_docs(workspace, review, observed, failures, result)
    return failures


def _validate(observed: Sequence[Observation], now: datetime) -> tuple[Any, list[Observation]]:
    """Have Great Expectations judge a table with a row for each observation and a column for each check."""
    if not observed:
        return None, []
    import pandas as pd

    gx, context = great_expectations()
    checks = sorted({each.check for each in observed}, key=lambda check: check.name)
    # Its bounds are floats. Rounding to the nearest float keeps the order, so no figure within them comes out beyond.
    frame = pd.DataFrame([{each.check.name: float(each.value)} for each in observed])
    between = gx.expectations.ExpectColumnValuesToBeBetween
    suite = gx.ExpectationSuite(
        "quality", [between(column=c.name, min_value=c.least, max_value=c.most) for c in checks]
    )
    asset = context.data_sources.add_pandas("ledger").add_dataframe_asset("figures")
    batch = asset.add_batch_definition_whole_dataframe("review").get_batch({"dataframe": frame})
    result = batch.validate(suite, result_format="COMPLETE")
    result.meta["run_id"] = gx.RunIdentifier("quality", now)
    # An expectation that crashed has no such list, and must not pass for one that found nothing.
    rows = sorted(row for each in result.results for row in each.result["unexpected_index_list"])
    return result, [observed[row] for row in rows]


def _cases(failures: Sequence[Observation]) -> Iterator[Item]:
    firsts: dict[str, Observation] = {}
    for each in failures:
        firsts.setdefault(" ".join(map(str, (each.check.name, *each.series, each.since or each.day))), each)
    for key, each in firsts.items():
        en, uk = each.check.title
        words = about(
            each.series.annex,
            f"{each.day}. {en}. Cases: {{count}}. See the Data Docs.",
            f"{each.day}. {uk}. Випадків: {{count}}. Див. Data Docs.",
        )
        yield Item("quality", key, words)
