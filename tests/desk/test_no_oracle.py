"""What a client is told of its rows does not depend on what others have reported, in any annex."""

import pytest

from remit_ua.schemas.annexes import deal_examples, layout, operator_examples
from tests.support.desk import OUTSIDER, Desk

EXAMPLES = deal_examples.EXAMPLES | operator_examples.EXAMPLES
OWN = (OUTSIDER, "62X-DNIPRO-TRD-F")


def guesses(annex, kind):
    """Another's rows as they are, in part, with each action, and with the client in the participant's place."""
    rows, shape = [row | {"kind": kind} for row in EXAMPLES[annex][kind]], layout(annex)
    changes = [{}, *({shape.lifecycle.action: code} for code in (shape.lifecycle.codes if shape.lifecycle else ()))]
    changes += [{shape.document.version: "2"}] if shape.document and shape.document.version else []
    for change in changes:
        for owner in ({}, *({shape.participant[kind][0]: code} for code in OWN)):
            yield [row | change | owner for row in (rows[:1] if change else rows)]


@pytest.mark.parametrize("annex", sorted(EXAMPLES))
def test_a_check_is_answered_alike_before_and_after_another_reports(office, annex):
    desk = Desk(office.workspace)
    olena, client = desk.person("olena"), desk.person("client", "client", *OWN)
    asked = [rows for kind in EXAMPLES[annex] for rows in guesses(annex, kind)]

    def answers():
        return [client.post(f"/api/v1/records/check?annex={annex}", json=rows).json() for rows in asked]

    before = answers()
    for each in {annex, 2 if annex == 1 else annex}:
        for kind, rows in EXAMPLES[each].items():
            if not any(row.get(layout(each).participant[kind][0]) in OWN for row in rows):
                olena.hand_in(*(row | {"kind": kind} for row in rows), annex=each)
    assert olena.records(state="ready") and client.records() == []
    for after, expected in zip(answers(), before, strict=True):
        assert after == expected
