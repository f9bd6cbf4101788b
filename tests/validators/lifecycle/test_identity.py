"""The digests that the ledger stores. If one of these changes, stored workspaces no longer know their own records."""

from zlib import crc32

from xxhash import xxh3_64_intdigest

from remit_ua.validators.engine.column import Column
from remit_ua.validators.lifecycle.identity import digest, locators


def mixed_sum(**fields):
    total = (
        sum(xxh3_64_intdigest(text.encode(), xxh3_64_intdigest(key.encode())) for key, text in fields.items()) % 2**64
    )
    total = (total ^ total >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    total = (total ^ total >> 27) * 0x94D049BB133111EB % 2**64
    return total ^ total >> 31


def test_a_digest_is_the_mixed_sum_of_the_filled_fields_hashes():
    columns = {"f2": Column.of(["б", None]), "f10": Column.of(["a", "a"]), "f3": Column.same(None, 2)}
    expected = [mixed_sum(f10="a", f2="б"), mixed_sum(f10="a")]
    assert [value % 2**64 for value in digest(columns, 2).tolist()] == expected


def test_ids_in_sequence_and_the_points_of_a_day_lie_together():
    ids = {"UA-20260412": "UA-2026", "X/2026-04-12T10:15:00Z": "X/2026-04-12", "12": ""}
    expected = [crc32(stem.encode()) >> 1 << 32 | crc32(whole.encode()) for whole, stem in ids.items()]
    assert locators(Column.of([*ids])).tolist() == expected
