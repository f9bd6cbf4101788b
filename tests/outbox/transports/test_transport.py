"""What delivery promises, to a folder and to a real OpenSSH server alike."""

import errno
import os
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from remit_ua.outbox.transports.folder import FolderDestination
from remit_ua.outbox.transports.settings import DeliverySettings
from remit_ua.outbox.transports.transport import Entry, FileFault, Transport, open_transport
from remit_ua.schemas.errors import DeliveryError
from tests.support.sshd import Sshd

LARGE = random.Random(1).randbytes(1_100_000)
LOCAL = DeliverySettings(folder=".", backoff=0)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Sshd(tmp_path_factory.mktemp("sshd")) as server:
        yield server


@pytest.fixture(params=["folder", "sftp"])
def connect(request, tmp_path):
    places = {"folder": str(tmp_path / "in"), "receipts": str(tmp_path / "out")}
    for place in places.values():
        os.mkdir(place)
    section = request.getfixturevalue("server").settings(**places) if request.param == "sftp" else places
    return lambda: open_transport(DeliverySettings(**section), tmp_path)


@pytest.fixture
def transport(connect):
    with connect() as transport:
        yield transport


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_file_arrives_once_and_is_never_replaced(transport, tmp_path):
    transport.put("звіт.xml", LARGE)
    first = (tmp_path / "in/звіт.xml").stat()
    transport.put("звіт.xml", LARGE)
    for other in (b"other", LARGE[:-1] + b"!"):
        with pytest.raises(FileFault, match=r"different file named звіт\.xml"):
            transport.put("звіт.xml", other)
    assert held(tmp_path / "in") == {"звіт.xml": LARGE}
    assert (tmp_path / "in/звіт.xml").stat().st_mtime_ns == first.st_mtime_ns


def test_a_file_that_appears_during_the_upload_is_not_replaced(transport, tmp_path, monkeypatch):
    write = transport._destination.write
    monkeypatch.setattr(
        transport._destination, "write", lambda *given: (write(*given), (tmp_path / "in/a.xml").write_bytes(b"theirs"))
    )
    with pytest.raises(FileFault):
        transport.put("a.xml", b"ours")
    assert held(tmp_path / "in") == {"a.xml": b"theirs"}


def test_two_passes_deliver_the_same_files_at_once(connect, tmp_path):
    files = {f"{number}.xml": LARGE[number:200_000] for number in range(15)}

    def deliver(_):
        with connect() as transport:
            for name, data in files.items():
                transport.put(name, data)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(deliver, range(2)))
    assert held(tmp_path / "in") == files


def test_only_its_own_leftovers_are_cleared(transport, tmp_path):
    others = {".b.xml.0123456789abcdef.part": b"in hand", "a.xml.part": b"theirs"}
    for name, data in (others | {".a.xml.0123456789abcdef.part": b"cut"}).items():
        (tmp_path / "in" / name).write_bytes(data)
    transport.put("a.xml", b"whole")
    assert held(tmp_path / "in") == others | {"a.xml": b"whole"}


def test_a_missing_folder_is_a_fault_and_is_not_made(transport, tmp_path):
    shutil.rmtree(tmp_path / "out")
    with pytest.raises(DeliveryError, match=r"read receipts in .*out: the folder does not exist"):
        transport.probe()
    shutil.rmtree(tmp_path / "in")
    with pytest.raises(DeliveryError, match=r"deliver a\.xml to .*in: the folder does not exist"):
        transport.put("a.xml", b"data")
    assert list(tmp_path.iterdir()) == []


def test_receipts_are_listed_and_fetched(transport, tmp_path):
    for name in ("a.xml", ".hidden", "b.xml.part"):
        (tmp_path / "out" / name).write_bytes(LARGE)
    (tmp_path / "out/archive").mkdir()
    os.utime(tmp_path / "out/a.xml", (0, 86_400))
    assert transport.receipts() == [Entry("a.xml", len(LARGE), datetime(1970, 1, 2, tzinfo=UTC))]
    assert transport.fetch("a.xml", limit=len(LARGE)) == LARGE
    for name, cause in [("a.xml", "larger than 100 bytes"), ("gone.xml", "is gone"), ("../in/a.xml", "not a plain")]:
        with pytest.raises(FileFault, match=cause):
            transport.fetch(name, limit=100)


def test_a_probe_leaves_nothing(transport, tmp_path):
    transport.probe()
    assert held(tmp_path / "in") == {}


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


def test_a_full_disk_leaves_nothing_and_the_pauses_double(tmp_path, monkeypatch):
    pauses = []
    transport = open_transport(DeliverySettings(folder=".", attempts=4, backoff=2), tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", failing(errno.ENOSPC))
        patch.setattr("time.sleep", pauses.append)
        with pytest.raises(DeliveryError, match="the disk is full"):
            transport.put("a.xml", b"data")
    assert (pauses, held(tmp_path)) == ([2, 4, 8], {})
    transport.put("a.xml", b"data")
    assert held(tmp_path) == {"a.xml": b"data"}


def test_a_share_without_hard_links_works(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "link", failing(errno.EOPNOTSUPP))
    open_transport(LOCAL, tmp_path).put("a.xml", b"data")
    assert held(tmp_path) == {"a.xml": b"data"}


class Flaky:
    """A folder whose operations are cut before or after they take effect, as `faults` says."""

    def __init__(self, root, faults):
        self.store, self.faults = FolderDestination(root), iter(faults)
        self.close, self.where = self.store.close, self.store.where

    def __getattr__(self, name):
        def operation(*given):
            fault = next(self.faults, None)
            result = None if fault == "before" else getattr(self.store, name)(*given)
            if fault:
                raise ConnectionResetError(errno.ECONNRESET, "cut")
            return result

        return operation


@settings(max_examples=100)
@given(st.lists(st.sampled_from([None, None, None, "before", "after"]), max_size=19))
def test_wherever_it_is_cut_the_file_arrives_whole(tmp_path_factory, faults):
    folder = tmp_path_factory.mktemp("flaky")
    Transport(LOCAL.model_copy(update={"attempts": 20}), Flaky(folder, faults)).put("a.xml", b"data")
    open_transport(LOCAL, folder).put("a.xml", b"data")
    assert held(folder) == {"a.xml": b"data"}
