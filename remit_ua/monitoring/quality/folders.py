"""Where the quality review keeps its files. All of them can be made again from the ledger."""

from pathlib import Path

from remit_ua.ledger.durable_files import replace_file
from remit_ua.workspace.workspace import Workspace


def data_docs_folder(workspace: Workspace) -> Path:
    """The Data Docs, which start at `index.html` once the review has run. They show every participant's figures."""
    return workspace.root / "quality" / "docs"


def figures_folder(workspace: Workspace) -> Path:
    """The daily totals."""
    return workspace.root / "quality" / "figures"


def write_whole(path: Path, text: str) -> None:
    """Write a file so that no reader sees a part of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, text.encode())
