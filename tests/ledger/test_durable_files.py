import pytest

from remit_ua.ledger.durable_files import rename_without_overwriting, replace_file, replacing


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "list.json"
    replace_file(path, b"old")
    with pytest.raises(ZeroDivisionError), replacing(path) as file:
        file.write(b"half")
        raise ZeroDivisionError
    assert {found.name: found.read_bytes() for found in tmp_path.iterdir()} == {"list.json": b"old"}


def test_a_rename_leaves_a_taken_name_alone(tmp_path):
    replace_file(tmp_path / "first", b"1")
    replace_file(tmp_path / "second", b"2")
    with pytest.raises(FileExistsError):
        rename_without_overwriting(tmp_path / "second", tmp_path / "first")
    assert {found.name: found.read_bytes() for found in tmp_path.iterdir()} == {"first": b"1", "second": b"2"}
