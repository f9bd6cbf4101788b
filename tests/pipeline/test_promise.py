"""The one promise, tried on seeded histories of every annex against a model of the regulator.

After every step the model equals `reported`. Whenever nothing is open, it equals the sender's last word.
`HISTORIES` is how many to run over all annexes, and `FIRST_SEED` the seed of the first.
"""

import os
from collections import Counter

import pytest

from tests.support.histories.forms import FORMS
from tests.support.histories.run import History, run, shrunk

FIRST_SEED = int(os.environ.get("FIRST_SEED", "0"))
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("HISTORIES", "44")))
AT_ONCE = 500


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.name)
def test_the_regulator_holds_the_senders_last_word_unless_something_is_open(form, new_workspace):
    tally = Counter()
    histories = [History(form, seed, number) for number, seed in enumerate(SEEDS) if FORMS[seed % len(FORMS)] is form]
    for start in range(0, len(histories), AT_ONCE):
        tally += run(form, histories[start : start + AT_ONCE], new_workspace)
    failed = [history for history in histories if history.fault]
    print(f"{form.name}: {len(histories)} histories, {len(failed)} failed; {dict(sorted(tally.items()))}")
    if failed:
        seeds = [history.seed for history in failed]
        pytest.fail(f"Seeds {seeds} fail. The first, shrunk:\n{shrunk(form, failed[0], new_workspace)}", pytrace=False)
