"""Digests, and finding earlier events by them."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from remit_ua.pipeline.spool import shelve
from remit_ua.validators.engine.column import Column
from remit_ua.validators.lifecycle.events import among, by_digest
from remit_ua.validators.lifecycle.identity import digest
from remit_ua.validators.lifecycle.scratch import Layers

KEYS = st.lists(st.sampled_from([-(2**63), -5, 0, 1, 2**40, 2**63 - 1]), max_size=40)


def digests(**columns):
    return digest({key: Column.of(cells) for key, cells in columns.items()}, len(next(iter(columns.values()))))


def test_values_that_change_places_change_the_digest():
    assert len(set(digests(f1=["a", "b", "ab", None], f2=["b", "a", None, "ab"]))) == 4
    assert digests(f28=["1", "2"], f29=["5", "7"]).sum() != digests(f28=["1", "2"], f29=["7", "5"]).sum()


@given(KEYS, KEYS)
def test_sorting_and_searching_agree_with_python(keys, others):
    array = np.array(keys, np.int64)
    assert by_digest(array).tolist() == sorted(range(len(keys)), key=keys.__getitem__)
    assert among(array, np.array(others, np.int64)).tolist() == [key in others for key in keys]


@given(st.lists(KEYS, max_size=12), KEYS)
def test_a_check_finds_each_digests_rows_in_order_wherever_they_are_kept(batches, wanted):
    layers, added = Layers(shelve), []
    layers.SHELVED_FROM = 45
    for keys in batches:
        numbers = np.arange(len(added), len(added) + len(keys))
        layers.add(np.array(keys, np.int64), {"key": np.array(keys, np.int64), "number": numbers})
        added += zip(keys, numbers.tolist(), strict=True)
    parts = layers.find(np.array(wanted, np.int64))
    found = [pair for part in parts for pair in zip(part["key"].tolist(), part["number"].tolist(), strict=True)]
    assert sorted(found, key=lambda pair: pair[0]) == sorted(pair for pair in added if pair[0] in wanted)
