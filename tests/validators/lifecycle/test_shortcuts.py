"""The shortcuts in columns decide as the plain rules do."""

from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from remit_ua.pipeline.check import checker
from remit_ua.validators.lifecycle import deals, versions
from tests.support.deals import flow, trade
from tests.support.rules import batch


def files_of(rows):
    return st.lists(st.lists(rows, min_size=1, max_size=5), min_size=1, max_size=3)


def decided(annex, files, *patches):
    with ExitStack() as stack:
        for each in patches:
            stack.enter_context(each)
        check = stack.enter_context(checker(None))
        judged = [each for rows in files for each in check.batches("a", [batch(annex, *rows)])]
    assert len(judged) == len(files), check.result.files
    events = [each.events[["state", "action", "document", "version"]].tolist() for each in judged]
    return events, [(finding.row, finding.rule) for finding in check.result.details.findings()]


def no_plain_runs(r, events, known, rows):
    return np.zeros(len(rows), bool), np.zeros(len(rows), bool)


EVENTS = st.builds(
    trade, st.sampled_from("AB"), st.sampled_from("NMMMCE"), st.integers(9, 11), f35=st.sampled_from(["5000", "5100"])
)


@settings(max_examples=30)
@given(files_of(EVENTS))
def test_plain_runs(files):
    files[0] = [trade("A"), *files[0]]
    assert decided(1, files) == decided(1, files, patch.object(deals, "plain_runs", no_plain_runs))


FLOWS = st.builds(
    lambda quantity, **fields: flow(quantity, "f5", **fields),
    st.integers(1, 2),
    f1=st.sampled_from(["", "D", "E"]),
    f2=st.sampled_from(["", "", "1", "2"]),
    f4=st.sampled_from(["", "", "2025-10-15T10:00:00Z"]),
    f8=st.sampled_from(["21Z000000000507L", "21Z000000000508J"]),
    f10=st.sampled_from(["Z02", "Z03"]),
    f14=st.sampled_from(["04G", "05G"]),
)


@settings(max_examples=30)
@given(files_of(FLOWS))
def test_first_versions(files):
    assert decided(7, files) == decided(7, files, patch.object(versions, "first_versions", lambda r, *_: r.nowhere()))
