"""When a report of Annex 5 is due."""

from remit_ua.schemas.rule import clause
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.amounts import Mask
from remit_ua.validators.engine.column import Times
from remit_ua.validators.engine.deadlines import term
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import deadline, rule


@deadline(5)
def due(r: Records) -> Times:
    return term(r["first_trading_day"].time, r.context.calendar.previous_working_day)


@rule(
    5,
    "first-trading-day.missing",
    "warning",
    ("first_trading_day",),
    clause("2.6"),
    Text(
        "{field} is blank, so the deadline is counted from the handing in. "
        "The list is due on the working day before trading starts: give that date to see whether it is late.",
        "{field} не заповнено, тому строк відлічено від передання файлу. "
        "Перелік подають за робочий день до початку торгів: зазначте цю дату, щоб побачити, чи не пропущено строк.",
    ),
)
def undated(r: Records) -> Mask:
    return r["first_trading_day"].blank
