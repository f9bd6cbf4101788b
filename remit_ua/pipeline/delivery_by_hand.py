"""Method "manual": signed reports lie in a folder until an officer says that they were handed over."""

from contextlib import suppress
from pathlib import Path

from remit_ua.ledger.durable_files import replace_file
from remit_ua.ledger.reports import Report, dismissed_reports, report_by_name
from remit_ua.ledger.sending import is_to_be_resent
from remit_ua.outbox.signing import manual
from remit_ua.workspace.workspace import Workspace

TO_DELIVER = Path("delivery/to-deliver")


def lay_out(workspace: Workspace, report: Report) -> None:
    """Put a report and its signature where the officer finds them. A copy that was edited is put right."""
    assert report.signature
    folder = workspace.root / TO_DELIVER
    folder.mkdir(parents=True, exist_ok=True)
    for name, blob in ((report.name, report.blob), (f"{report.name}.p7s", report.signature)):
        data, copy = workspace.ledger.store.read(blob), folder / name
        if not copy.is_file() or copy.read_bytes() != data:
            replace_file(copy, data)


def tidy(workspace: Workspace) -> None:
    """Remove the copies of reports that wait no longer, so that nobody hands one over twice."""
    with workspace.ledger.reading() as tx:
        for stopped in dismissed_reports(tx):
            manual.clear(workspace.root, stopped.name)
    for copy in list((workspace.root / TO_DELIVER).glob("*")):
        with workspace.ledger.reading() as tx:
            report = report_by_name(tx, copy.name.removesuffix(".p7s"))
            if report is None or report.state == "signed" or is_to_be_resent(tx, report.id):
                continue
        with suppress(FileNotFoundError):
            copy.unlink()
