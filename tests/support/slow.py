"""A pytest plugin that marks a test `slow` when its fixtures start a server or a process to be killed.

A test that starts one in its own body carries the mark itself.
"""

import pytest

SLOW_FIXTURES = {"new_database", "prefect_server", "forking_process"}
SLOW_PARAMETERS = {"postgresql", "sftp"}
"""Given one of these, a fixture such as `any_office` asks for its server only as it runs."""
DESK_WALKS = {"books", "clients_apart", "deal_forms", "every_route", "no_oracle", "officers"}
"""These files of `tests/desk` start a desk for each test, in this process, and go through many of its pages."""


def is_slow(test):
    is_a_walk = test.path.parent.name == "desk" and test.path.stem.removeprefix("test_") in DESK_WALKS
    if is_a_walk or SLOW_FIXTURES.intersection(test.fixturenames):
        return True
    parameters = test.callspec.params.values() if hasattr(test, "callspec") else ()
    return any(isinstance(value, str) and value in SLOW_PARAMETERS for value in parameters)


@pytest.hookimpl(tryfirst=True)  # Before `-m` chooses among the tests.
def pytest_collection_modifyitems(items):
    for test in filter(is_slow, items):
        test.add_marker("slow")
