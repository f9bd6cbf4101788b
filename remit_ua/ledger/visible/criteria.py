"""What a viewer narrows a list by, as conditions on lots."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from sqlalchemy import and_, true

from remit_ua.ledger.tables import lots
from remit_ua.ledger.visible.scope import Condition, Scope, visible_lots
from remit_ua.schemas.calendar import KYIV, end_of
from remit_ua.schemas.states import State

Term = Literal["overdue", "today", "next"]


class Due(NamedTuple):
    """Deadlines that have passed, fall today or fall later, as seen at a moment."""

    term: Term
    now: datetime


@dataclass(frozen=True)
class Criteria:
    """Which records. What is left out does not narrow them."""

    participants: tuple[str, ...] | None = None
    annex: int | None = None
    file: int | None = None
    state: State | None = None
    due: Due | None = None


def falls_due(due: Due) -> Condition:
    """The lots of one term, by the Kyiv calendar."""
    midnight = end_of(due.now.astimezone(KYIV).date())
    if due.term == "overdue":
        return lots.c.due < due.now
    return lots.c.due.between(due.now, midnight) if due.term == "today" else lots.c.due > midnight


def meets(criteria: Criteria) -> Condition:
    """The lots that meet the criteria, whoever asks."""
    equal = {
        lots.c.annex: criteria.annex,
        lots.c.file_id: criteria.file,
        lots.c.state: criteria.state,
    }
    conditions = [column == value for column, value in equal.items() if value is not None]
    if criteria.participants is not None:
        conditions.append(lots.c.participant.in_(criteria.participants))
    return and_(*conditions, falls_due(criteria.due) if criteria.due else true())


def chosen_lots(scope: Scope, criteria: Criteria) -> Condition:
    """The lots of a scope that meet the criteria."""
    return visible_lots(scope) & meets(criteria)
