import pytest

from tests.support.crashes import forker
from tests.support.day import fill_inbox


@pytest.fixture(scope="session")
def forking_process(tmp_path_factory):
    with forker(tmp_path_factory.mktemp("runs")) as run:
        yield run


@pytest.fixture
def command(forking_process):
    """Runs `remit-ua` in a process of its own, which can be killed."""
    return forking_process


@pytest.fixture
def day(office):
    """The office with a day's inbox, whose deals need several reports."""
    office.set(format__max_bytes=6000)
    fill_inbox(office.root)
    return office


@pytest.fixture
def any_day(any_office, day):
    return day
