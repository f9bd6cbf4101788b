"""A pass is killed, or runs beside another, and is run again.

`KILLS=120 pytest -s` kills at that many seeded points on each database; a large one takes every point.
"""

import os
import random
import shutil
from collections import Counter

import pytest

from remit_ua.workspace.workspace import Workspace
from tests.support.crashes import KILLED
from tests.support.day import assert_all_is_well, fill_inbox, reports_in

KILLS = int(os.environ.get("KILLS", "8"))


@pytest.fixture(params=["sqlite", "postgresql"])
def fresh(request, new_workspace, tmp_path, monkeypatch):
    """Makes a workspace with the day's inbox, in the place of the one before."""
    monkeypatch.setenv("REMIT_UA_FORMAT__MAX_BYTES", "6000")

    def make(tables=True):
        root = tmp_path / "workspace"
        shutil.rmtree(root, ignore_errors=True)
        fill_inbox(shutil.copytree(new_workspace, root))
        if request.param == "postgresql":
            monkeypatch.setenv("REMIT_UA_LEDGER__URL", request.getfixturevalue("new_database")())
        if tables:
            with Workspace(root) as workspace:
                workspace.ledger.close()
        else:
            shutil.rmtree(root / "ledger")
        return root

    make.database = request.param
    return make


def finish(command, root):
    ran = command("run", "-w", root)
    # The day has a rejected row and an unusable file, which this pass may be the one to take.
    assert ran.status in (0, 1, 2), ran.err
    with Workspace(root) as workspace:
        assert_all_is_well(workspace, root / "regulator/incoming")


def test_a_killed_pass_loses_and_doubles_nothing(command, fresh, tmp_path):
    points = len(command("run", "-w", fresh()).points)
    chance, where = random.Random(fresh.database), Counter()
    count = min(KILLS, points)
    # One point in each equal stretch of the pass, so that even a few reach all of its steps.
    for turn in range(count):
        root, point = fresh(), chance.randrange(turn * points // count, (turn + 1) * points // count) + 1
        incoming, away = root / "regulator/incoming", root / "away"
        ran = command("run", "-w", root, kill_at=point)
        assert ran.status == KILLED, (point, ran.err)
        where[ran.points[-1]] += 1
        assert command("verify", "-w", root).status == 0, point
        if turn % 3 == 1:
            command("run", "-w", root, kill_at=chance.randrange(1, 40))
        if turn % 3 == 2:
            # A receiver that takes reports away may get one again, but only under its name and with its bytes.
            away.mkdir()
            for report in reports_in(incoming):
                for name in (report.name, f"{report.name}.p7s"):
                    (incoming / name).rename(away / name)
            command("run", "-w", root)
            for first in away.iterdir():
                again = incoming / first.name
                assert not again.exists() or again.read_bytes() == first.read_bytes()
                first.replace(again)
        finish(command, root)
    print(f"\n{fresh.database}: killed at {count} of {points} points: {dict(where)}")


def test_a_file_that_is_killed_as_a_draft_is_taken_whole_or_not_at_all(command, fresh):
    points = command("run", "-w", fresh(), large=1).points
    last = max(place for place, point in enumerate(points, 1) if "INSERT INTO batches" in point)
    chance, count = random.Random(fresh.database), min(KILLS // 2, last)
    for turn in range(count):
        root, point = fresh(), chance.randrange(turn * last // count, (turn + 1) * last // count) + 1
        assert command("run", "-w", root, kill_at=point, large=1).status == KILLED
        assert command("verify", "-w", root).status == 0, point
        finish(command, root)


def test_two_passes_at_once_share_the_work_even_if_one_is_killed(command, fresh):
    chance = random.Random(fresh.database)
    for turn in range(max(KILLS // 4, 2)):
        root = fresh(tables=turn > 0)  # The first two also race to make the tables.
        run = {"arguments": ["run", "-w", root]}
        first, second = command.together(run, run | {"kill_at": chance.randrange(1, 100) if turn % 2 else None})
        assert first.status in (0, 1, 2), first.err
        assert second.status in (0, 1, 2, KILLED), second.err
        finish(command, root)
