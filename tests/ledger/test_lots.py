"""States kept by the lot behave as if each record had its own."""

from hypothesis import given, settings
from hypothesis import strategies as st
from sqlalchemy import select

from remit_ua.ledger.lots import move
from remit_ua.ledger.tables import lots
from tests.support.deals import SELLER, trade

moves = st.lists(
    st.tuples(st.lists(st.integers(0, 11), unique=True), st.sampled_from(["held", "packed"]), st.booleans())
)


def by_record(tx):
    return sorted(
        (record, lot.participant, lot.state, lot.number and lot.number + record - lot.first_id)
        for lot in tx.sql.execute(select(lots))
        for record in range(lot.first_id, lot.last_id + 1)
    )


@settings(max_examples=25)
@given(moves)
def test_any_moves_leave_each_record_in_one_lot_with_its_own_state_and_number(any_office, drawn):
    if not any_office.states():
        any_office.hand_in(
            1, *(trade(f"A{n}") for n in range(5)), *(trade(f"B{n}", f1=SELLER, f4="") for n in range(3))
        )
        any_office.hand_in(1, *(trade(f"C{n}") for n in range(4)))
    with any_office.workspace.ledger.writing() as tx:
        expected = [list(record) for record in by_record(tx)]
        for places, state, numbered in drawn:
            move(tx, [expected[place][0] for place in places], numbered, state=state)
            for number, place in enumerate(places, 1):
                expected[place][2:] = state, number if numbered else expected[place][3]
        assert by_record(tx) == [tuple(record) for record in expected]
    assert len(expected) == 12
