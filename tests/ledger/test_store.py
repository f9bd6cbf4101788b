"""Stored files, compressed and plain."""

import hashlib
import shutil
import subprocess

import pyarrow as pa
import pytest

from remit_ua.ledger.store import Store, sha256_of
from remit_ua.maintenance.backup import back_up
from remit_ua.maintenance.restore import restore
from remit_ua.maintenance.verify import verify
from remit_ua.schemas.errors import SettingsError
from remit_ua.workspace.workspace import Workspace
from tests.support.deals import trade
from tests.support.needs import program

CHUNKS = [b"<trade>%d</trade>\n" % number * 1000 for number in range(3)]
DATA = b"".join(CHUNKS)
TRADES = [trade(f"T{number}") for number in range(60)]


@pytest.mark.parametrize("suffix", [".xml", "", ".zst"])
def test_a_file_is_kept_small_under_the_digest_of_its_plain_bytes(tmp_path, suffix):
    store = Store(tmp_path)
    blob = store.put("sources", CHUNKS, suffix)
    assert sha256_of(blob) == hashlib.sha256(DATA).hexdigest()
    assert store.path(blob).stat().st_size < len(DATA) / 50
    assert store.read(blob) == DATA and store.is_intact(blob)
    with store.plain(blob) as path:
        assert path.read_bytes() == DATA
    assert list(store.scratch.iterdir()) == []


def test_the_zstd_program_unpacks_it(tmp_path):
    store = Store(tmp_path)
    assert subprocess.check_output([program("zstd"), "-dc", store.path(store.put("sources", CHUNKS, ".csv"))]) == DATA


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[:-5],
        lambda data: b"",
        lambda data: b"not zstd" + data,
        lambda data: pa.compress(b"other bytes", "zstd", asbytes=True),
    ],
)
def test_damage_is_refused_until_the_file_is_stored_again(tmp_path, spoil):
    store = Store(tmp_path)
    path = store.path(blob := store.put("packages", CHUNKS, ".xml"))
    path.write_bytes(spoil(path.read_bytes()))
    assert not store.is_intact(blob)
    with pytest.raises(SettingsError, match="has been changed"):
        store.read(blob)
    assert store.read(store.put("packages", CHUNKS, ".xml")) == DATA


def test_compressed_files_are_verified_backed_up_and_restored(office, tmp_path):
    office.hand_in(1, *TRADES)
    assert sorted(path.parts[-3] for path in office.root.glob("ledger/*/*/*.zst")) == ["packages", "sources"]
    back_up(office.workspace, tmp_path / "backup.zip")
    restore(tmp_path / "backup.zip", tmp_path / "again", "olena")
    with Workspace(tmp_path / "again") as again:
        assert verify(again).whole and verify(again).counts["signatures_verified"] == 1
        (report,) = again.root.glob("ledger/packages/*/*")
        report.write_bytes(report.read_bytes()[:-1])
        (fault,) = verify(again).faults
        assert fault.text.en.endswith(f"{report.name}) has been changed.")


def test_a_plain_report_of_an_earlier_release_is_sent(office):
    office.incoming.rmdir()
    office.run(office.file(1, *TRADES))
    for path in office.root.glob("ledger/*/*/*.zst"):
        with pa.input_stream(path) as packed, path.with_suffix("").open("wb") as plain:
            shutil.copyfileobj(packed, plain)
        path.unlink()
    office.incoming.mkdir()
    office.run()
    assert len(office.sent("uniqueTransactionIdentifier")) == len(TRADES)
    assert verify(office.workspace).whole
