"""The state of one deal after its events, and which may follow: new, modified, cancelled, withdrawn."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from remit_ua.schemas.layout import Lifecycle
from remit_ua.schemas.rule import ACCURACY, Rule, clause
from remit_ua.schemas.states import STANDING
from remit_ua.schemas.text import Text
from remit_ua.validators.lifecycle.events import CANCEL, CORRECT, ERROR, MODIFY, NEW, Events, in_state

_CHANGES = clause("6.3")


def _error(name: str, en: str, uk: str, waits: bool = False) -> Rule:
    return Rule(f"lifecycle.{name}", "error", (), _CHANGES, Text(en, uk), fixed=True, waits=waits)


KEY_IN_USE = _error(
    "key-in-use",
    '{field} is "{value}", but this deal was already reported with other details. '
    "Report a change as a change, withdraw the wrong report first, or give a different deal its own id.",
    '{field} має значення "{value}", але цю операцію вже подано з іншими даними. '
    "Передайте зміну як зміну, спершу відкличте помилковий звіт або надайте іншій операції власний ідентифікатор.",
)
NO_REPORT = _error(
    "no-report",
    '{field} is "{value}", but no report of this deal stands. It is tried again when the first report comes.',
    '{field} має значення "{value}", але чинного звіту про цю операцію немає. '
    "Запис буде перевірено знову, щойно надійде первинний звіт.",
    waits=True,
)
CANCELLED = _error(
    "cancelled",
    '{field} is "{value}", but this deal is already cancelled. Only a report of an error may follow.',
    '{field} має значення "{value}", але цю операцію вже скасовано. Далі можливе лише повідомлення про помилку.',
)
OLDER = _error(
    "older",
    '{field} is "{value}", which is earlier than the last event reported for this deal.',
    '{field} має значення "{value}" — це раніше за останню подану подію цієї операції.',
)
NO_TARGET = _error(
    "nothing-to-withdraw",
    '{field} is "{value}", but no report of this deal with that time stands. '
    "Repeat the time of the report that you withdraw.",
    '{field} має значення "{value}", але чинного звіту про цю операцію з таким часом немає. '
    "Повторіть час звіту, який відкликаєте.",
    waits=True,
)
UNCLEAR_TARGET = _error(
    "unclear-withdrawal",
    '{field} is "{value}", but several reports of this deal have that time. Repeat every field of the one to withdraw.',
    '{field} має значення "{value}", але такий час мають кілька звітів про цю операцію. '
    "Повторіть усі поля того, який відкликаєте.",
)
WITHDRAWN = Rule(
    "lifecycle.withdrawn",
    "warning",
    (),
    ACCURACY,
    Text(
        "this very record was taken before and then withdrawn or replaced, so it is not sent again. "
        "If it is right after all, send it anew (run --anew, or at the desk).",
        "саме такий запис уже було прийнято, а потім відкликано або замінено, тому повторно його не надіслано. "
        "Якщо він усе ж правильний, надішліть його заново (run --anew або в кабінеті).",
    ),
    fixed=True,
)
FOLLOWS_HELD = Rule(
    "lifecycle.held",
    "warning",
    (),
    clause("2.3"),
    Text(
        "the first report of this deal was never sent, so this event is held too.",
        "первинний звіт про цю операцію не надсилався, тому цю подію також утримано.",
    ),
    holds=True,
    fixed=True,
)
FOLLOWS_SENT = Rule(
    "lifecycle.not-held",
    "warning",
    (),
    _CHANGES,
    Text(
        "the record is marked on_request, but this deal was already reported, so its later events are sent too.",
        "запис позначено як on_request, але цю операцію вже подано, тому її подальші події також надсилаються.",
    ),
    fixed=True,
)


def fields_named(lifecycle: Lifecycle) -> dict[Rule, tuple[str, ...]]:
    """The fields that each rule's finding names. A mend may change them, and is matched on the others."""
    action, time = lifecycle.action, lifecycle.time
    return {
        KEY_IN_USE: (action, time),
        NO_TARGET: (time, action),
        OLDER: (time,),
        FOLLOWS_SENT: ("on_request",),
    } | dict.fromkeys((NO_REPORT, CANCELLED, UNCLEAR_TARGET), (action,))


class Event(NamedTuple):
    """One event of a key. `id` is the ledger's; a record of the batch in hand has none yet."""

    content: int
    action: int
    at: int
    held: bool
    id: int = 0
    by_person: bool = False


@dataclass
class DealState:
    """The events of one key, replayed in order."""

    known: bool = True
    """False where the key's first report may lie in a ledger that we cannot see."""
    live: list[Event] = field(default_factory=list)
    said: list[Event] = field(default_factory=list)
    """Every valid event, whether or not it stands."""
    withdrawn_by: dict[Event, Event] = field(default_factory=dict)
    first_refused: bool = False
    refused: list[Event] = field(default_factory=list)
    """The changes that the receiver refused."""

    def apply(self, event: Event) -> None:
        """Take a valid event."""
        self.said.append(event)
        if event.action == ERROR:
            for target in self.targets(event)[-1:]:
                del self.live[-1 - self.live[::-1].index(target)]
                self.withdrawn_by[target] = event
        elif event.action == NEW:
            self.known, self.first_refused = True, False
            self.live = [event, *(earlier for earlier in self.live if not earlier.held)]
        else:
            self.live.append(event)

    def targets(self, withdrawal: Event) -> list[Event]:
        """The standing reports that a withdrawal may mean."""
        timed = [event for event in self.live if event.at == withdrawal.at]
        return [event for event in timed if event.content == withdrawal.content] or timed

    def has_target(self, withdrawal: Event) -> bool:
        """Whether a withdrawal that was sent before has something to remove again.

        One that repeats a report in full means that report, and not a corrected one with the same time.
        """
        in_full = any(event.content == withdrawal.content and event.action != ERROR for event in self.said)
        return any(event.content == withdrawal.content or not in_full for event in self.targets(withdrawal))

    @property
    def cancelled(self) -> bool:
        """Whether a cancellation stands."""
        return any(event.action == CANCEL for event in self.live)

    @property
    def held(self) -> bool:
        """Whether reports stand, and none of them was sent."""
        return bool(self.live) and all(event.held for event in self.live)

    def is_taken(self, for_held: bool) -> bool:
        """Whether a first report is out of place. One that is to be sent may take the place of held ones."""
        return bool(self.live) and not self.first_refused and (for_held or not self.held)

    def fault(self, event: Event) -> Rule | None:
        """The rule that an event would break."""
        if event.action == NEW:
            return KEY_IN_USE if self.is_taken(event.held) else None
        if event.action == ERROR:
            targets = self.targets(event)
            if not targets:
                return NO_TARGET if self.known else None
            return UNCLEAR_TARGET if len(targets) > 1 and targets[0].content != event.content else None
        if not self.live:
            return NO_REPORT if self.known else None
        if event.action == CORRECT:
            return None
        if self.cancelled:
            return CANCELLED
        return OLDER if any(event.at < earlier.at for earlier in self.live if earlier.action != CORRECT) else None


def deal_states(history: Events, known: bool = True) -> defaultdict[int, DealState]:
    """Each key's state so far."""
    found: defaultdict[int, DealState] = defaultdict(lambda: DealState(known))
    history = history[in_state(history, *STANDING) | history["sent"]]
    kept = in_state(history, *STANDING)
    fields = history[["key", "content", "action", "at", "id", "by_person"]].tolist()
    held = in_state(history, "held").tolist()
    for (key, content, action, at, id_, by_person), is_held, stands in zip(fields, held, kept, strict=True):
        if stands:
            found[key].apply(Event(content, action, at, is_held, id_, by_person))
        elif action == NEW:
            found[key].first_refused = True
        elif action == MODIFY:
            found[key].refused.append(Event(content, action, at, is_held, id_))
    return found
