"""Workspaces and backups of every released format still open, and the migrations make the declared tables."""

import tarfile
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import Boolean, Date, Integer, Text

from remit_ua.ledger import database, dump
from remit_ua.ledger.tables import Moment, metadata
from remit_ua.maintenance.backup import back_up
from remit_ua.maintenance.restore import restore
from remit_ua.maintenance.verify import verify
from remit_ua.outbox.signing.testkey import make_test_key
from remit_ua.pipeline import corrections
from remit_ua.workspace.workspace import Workspace
from tests.support.day import UTI
from tests.support.deals import trade
from tests.support.keep_format import FORMATS
from tests.support.office import Office


def test_the_migrations_make_exactly_the_declared_tables(any_office):
    with any_office.workspace.ledger.reading() as tx:
        assert compare_metadata(MigrationContext.configure(tx.sql), dump.declared()) == []
        made = dump.existing(tx)
    for table in metadata.sorted_tables:
        assert made[table.name].primary_key.columns.keys() == table.primary_key.columns.keys()


def test_every_column_is_of_a_type_that_a_backup_carries_between_databases():
    types = (column.type for table in dump.declared().sorted_tables for column in table.columns)
    assert all(isinstance(each, Integer | Text | Boolean | Date | Moment) for each in types)


def test_this_format_has_its_workspace():
    assert (FORMATS / f"{database.revisions()[-1]}.tar.xz").exists(), "run python -m tests.support.keep_format"


@pytest.mark.parametrize("way", ["opened", "restored", pytest.param("restored to PostgreSQL", marks=pytest.mark.slow)])
@pytest.mark.parametrize("kept", sorted(FORMATS.glob("*.tar.xz")), ids=lambda path: path.name)
def test_an_earlier_workspace_goes_on_where_it_stopped(kept, way, tmp_path, monkeypatch, request):
    with tarfile.open(kept) as archive:
        archive.extractall(tmp_path, filter="data")
    root = tmp_path / ("workspace" if way == "opened" else "restored")
    if way == "opened":
        make_test_key(root / "keys")
    else:
        if "PostgreSQL" in way:
            monkeypatch.setenv("REMIT_UA_LEDGER__URL", request.getfixturevalue("new_database")())
        assert restore(tmp_path / "backup.zip", root, "olena").kept
    with ExitStack() as stack:
        office = Office(root, monkeypatch, stack)
        before = office.reports()
        assert verify(office.workspace).faults == []
        counts = office.run(*(tmp_path / "handed-in").iterdir()).counts()
        assert counts == {"records": 14, "valid": 0, "rejected": 0, "held": 0, "duplicate": 14}
        with office.workspace.ledger.writing() as tx:
            mend = {office.ids("rejected")[0]: {"f52": "BL"}}
            corrections.mend(office.workspace, tx, mend, "olena", "per the contract")
        office.hand_in(1, trade(action="C", hour=11))
        assert office.sent(UTI, office.reports()[len(before) :]) == ["READY", "OPEN", "T1"]
        assert office.states() == {"accepted": 17, "duplicate": 14, "resolved": 1}
        assert verify(office.workspace).faults == []


def test_a_backup_of_the_first_format_is_upgraded_as_it_is_restored(office, tmp_path, monkeypatch):
    first = ["head", "audit", "files", "batches", "records", "packages", "lots", "findings", "rejections", "receipts"]
    office.hand_in(1, trade())
    with database.open_engine(f"sqlite:///{tmp_path}/first.sqlite", tmp_path).begin() as connection:
        database.migrate(connection, "0001")
        old = dump.existing(database.Transaction(connection, None))
    with office.workspace.ledger.writing() as tx:
        tx.sql.exec_driver_sql("UPDATE alembic_version SET version_num = '0001'")
    with monkeypatch.context() as patch:
        patch.setattr(dump, "declared", lambda: SimpleNamespace(tables=old, sorted_tables=[old[n] for n in first]))
        assert back_up(office.workspace, tmp_path / "old.zip")["revision"] == "0001"
    assert restore(tmp_path / "old.zip", tmp_path / "new", "olena").kept
    with Workspace(tmp_path / "new") as workspace, workspace.ledger.reading() as tx:
        assert dump.existing(tx).keys() >= dump.declared().tables.keys()
        assert verify(workspace).counts["rows_accounted_for"] == 1
