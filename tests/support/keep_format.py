"""Keeps a small workspace of today's format, and its backup, for later releases to open.

Run `python -m tests.support.keep_format` once for each format version that is released, and never again for that one.
"""

import shutil
import tarfile
import tempfile
from pathlib import Path

from remit_ua.ledger.database import revisions
from remit_ua.maintenance.backup import back_up
from remit_ua.pipeline import full_pass
from remit_ua.pipeline.ingest import Submission
from remit_ua.workspace.create import create_workspace
from remit_ua.workspace.workspace import Workspace
from tests.support.deals import example, flow, series, trade
from tests.support.needs import ROOT, SAMPLES
from tests.support.office import write_csv

FORMATS = ROOT / "tests/ledger/formats"


def make(folder):
    """`handed-in` has files that all went; `workspace` also has a rejected deal, OPEN, and a ready one, READY."""
    root, handed = folder / "workspace", folder / "handed-in"
    create_workspace(root)
    handed.mkdir()
    write_csv(handed / "annex1.csv", 1, [trade(), trade(action="M", hour=10, f35="7"), example(1, "order")])
    write_csv(handed / "annex6.csv", 6, series(10, 20, 30))
    write_csv(handed / "annex7.csv", 7, [flow(5)])
    for annex, kind in {2: "contract", 3: "no_bid", 4: "primary", 5: "product", 8: "nomination", 9: "facility"}.items():
        write_csv(handed / f"annex{annex}.csv", annex, [example(annex, kind)])
    shutil.copyfile(SAMPLES / "transparency-outage.xml", handed / "outage.xml")
    waiting = write_csv(folder / "waiting.csv", 1, [trade("OPEN", f52="BLL"), trade("READY")])
    with Workspace(root) as workspace:
        assert not full_pass.run_pass(
            workspace, full_pass.Request(Submission("sample"), sorted(handed.iterdir()))
        ).problems
        full_pass.take_all(workspace, full_pass.Request(Submission("sample"), [waiting]), full_pass.Pass())
    with Workspace(shutil.copytree(root, folder / "copy")) as copy:  # A backup packs what is ready.
        back_up(copy, folder / "backup.zip")
    for name in ("keys", "ledger/locks", "ledger/scratch"):
        shutil.rmtree(root / name)


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def main():
    FORMATS.mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        tarfile.open(FORMATS / f"{revisions()[-1]}.tar.xz", "w:xz") as archive,
    ):
        make(Path(folder))
        for name in ("workspace", "handed-in", "backup.zip"):
            archive.add(Path(folder, name), name, filter=anonymous)


if __name__ == "__main__":
    main()
