"""A storage's stock against the day before."""

from hypothesis import given
from hypothesis import strategies as st

from remit_ua.validators.engine import runner
from tests.support.operators import checked, example, findings
from tests.support.rules import Known, covers, values


def day(number, stored, injected=0, withdrawn=0, **changes):
    times = {"f3": f"2025-10-{number} 07:00", "f4": f"2025-10-{number + 1} 07:00"}
    return example(9, "facility", f7=str(stored), f8=str(injected), f9=str(withdrawn), **times, **changes)[0]


def compared(rows, *earlier):
    records = checked(9, rows)
    runner.compare(records, Known({9: [values(checked(9, [row])) for row in earlier]}))
    return records


def warned(rows, *earlier):
    return [index for index, rule, _ in findings(compared(rows, *earlier)) if rule == "a9.stock-balance"]


@covers("a9.stock-balance")
def test_a_stock_that_does_not_follow_gets_a_warning():
    records = compared([day(15, "1020.4", "30.5", 10)], day(14, 1000))
    assert findings(records) == [(0, "a9.stock-balance", "f7")]
    assert records.hits[0].values["expected"].text.to_pylist() == ["1020.5"]
    assert warned([day(15, "1020.5", "30.5", 10)], day(14, 1000)) == []


def test_the_day_before_is_found_in_the_same_file_across_the_clock_change():
    assert warned([day(26, 1011, 5), day(25, 1005, 5), day(24, 1000)]) == [0]


def test_a_correction_in_the_file_outranks_the_ledger_unless_it_is_rejected():
    assert warned([day(14, 900), day(15, 910, 10)], day(14, 1000)) == []
    assert warned([day(14, 900, f10="?"), day(15, 910, 10)], day(14, 1000)) == [1]


def test_nothing_is_compared_across_a_gap_or_between_operators():
    assert warned([day(16, 5)], day(14, 1000)) == []
    assert warned([day(15, 5)], day(14, 1000, f5="62X-SKIF-GAZ-01U")) == []


def test_the_ledger_is_asked_for_the_day_before():
    asked = []

    class Ledger(Known):
        def find(self, annex, idents):
            asked.append((annex, idents.text.to_pylist()))
            return super().find(annex, idents)

    runner.compare(checked(9, [day(15, 1), *example(9, "participant")]), Ledger({}))
    assert asked == [(9, ["21X0000000013279/2025-10-14"])]


@given(st.lists(st.tuples(*[st.decimals(0, 9999, places=2)] * 2), min_size=1, max_size=15).flatmap(st.permutations))
def test_a_balanced_run_of_days_gets_none(moves):
    stock, rows = 1_000_000, []
    for number, (injected, withdrawn) in enumerate(moves, 12):
        stock += injected - withdrawn
        rows.append(day(number, stock, injected, withdrawn))
    assert findings(compared(rows, day(11, 1_000_000))) == []
