"""Programs and outside files that some tests need."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "samples"


def program(name, *folders):
    """A program's path. Without it the test is skipped on a user's machine, and fails in CI."""
    found = shutil.which(name, path=os.pathsep.join([os.environ.get("PATH", ""), *map(str, folders)]))
    if found is None:
        lacking(f"{name} is not installed")
    return found


def lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared(relative):
    """A file that others published, read in place. It is no part of the project, so the test skips without it."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"the outside file {relative} is not here")
    return path
