"""A pytest plugin that knows which rules the collected tests cover, whichever of them are then chosen to run."""

import pytest

COVERED = pytest.StashKey[set[str]]()
PREFIX = "covers: "


def pytest_addoption(parser):
    parser.addoption("--list-covered", action="store_true", help="print each rule that a collected test covers")


@pytest.hookimpl(tryfirst=True)  # Before `-m` and `-k` choose among the tests.
def pytest_collection_modifyitems(config, items):
    running = [item for item in items if not any(item.iter_markers("skip")) and not any(item.iter_markers("xfail"))]
    config.stash[COVERED] = {rule for item in running for mark in item.iter_markers("covers") for rule in mark.args}
    if config.getoption("list_covered"):
        print("", *(PREFIX + rule for rule in config.stash[COVERED]), sep="\n")
