"""Senders who know what they last said, and say more: by file, or at the desk."""

from random import Random
from typing import NamedTuple

from tests.support.histories.forms import Word

VALUES = ("100", "200", "300")
"""So few that most changes are changes back."""


class File(NamedTuple):
    words: tuple
    option: str = ""
    """`anew` or `whole`."""
    says_nothing_new: bool = False
    is_old: bool = False

    def __str__(self):
        return f"file{' --' * bool(self.option)}{self.option}: " + ", ".join(map(str, self.words))


class AtDesk(NamedTuple):
    """`withdraw`, `withdraw-all` or `cancel`, done to what stands for a thing."""

    decision: str
    thing: str
    tick: int = 0

    def __str__(self):
        return f"desk: {self.decision} {self.thing}"


class Sender:
    def __init__(self, form, things, style):
        self.form, self.things, self.style = form, things, style
        self.clock = 0
        self.files = []
        self.dismissed = {}
        """For each thing, the values whose typos were dismissed since the regulator's figure last changed."""

    def act(self, random: Random, is_settled: bool, was_never_open: bool):
        """The sender's next move. Some are made only where a person can see how things stand."""
        moves = [self.change] * 5
        if self.files:
            moves += [self.hand_in_everything, self.hand_in_an_old_file]
        if is_settled and random.random() < 0.7:
            moves += self.endings(was_never_open)
        move = random.choice(moves)(random)
        if isinstance(move, File):
            self.files.append(move)
        return move

    def hand_in_an_old_file(self, random):
        return File(random.choice(self.files).words, is_old=True)

    def typed(self, words, random):
        """A file's words, one of which is now and then mistyped, and always in the same way.

        The one exception is a row that a person has dismissed. It must stay closed while its thing is unchanged, so
        a sender who means it in that time makes another typo.
        """
        wrong = random.randrange(len(words)) if random.random() < 0.25 else None
        return tuple(word._replace(mistyped=self._marks(word) * (place == wrong)) for place, word in enumerate(words))

    def _marks(self, word):
        return len(self.files) + 1 if word.value in self.dismissed.get(word.thing, ()) else 1


class Trader(Sender):
    """Reports deals, as events."""

    def __init__(self, form, things, style):
        super().__init__(form, things, style)
        self.live = {thing: [] for thing in things}
        self.log = []

    def last_word(self):
        going_on = [events[-1] for events in self.live.values() if events and events[-1].action != "C"]
        return sorted((word.thing, "", word.value) for word in going_on)

    def still_means(self, word):
        """Whether the regulator needs this event: a first report, a deal's last event, or a withdrawal."""
        events = self.live[word.thing]
        return word.action == "E" or word in (*events[:1], *events[-1:])

    def restated(self, words):
        return tuple(words)

    def _going_on(self):
        return [thing for thing, events in self.live.items() if events and events[-1].action != "C"]

    def _say(self, word):
        self.live[word.thing].append(word)
        self.log.append(word)
        return word

    def change(self, random):
        words = []
        for _ in range(random.choice((1, 1, 2, 3))):
            # Events often share an instant, as they do in a book that has only dates.
            self.clock += not self.clock or random.random() < 0.6
            things = self._going_on() + [thing for thing, events in self.live.items() if not events]
            if not things:
                break
            events = self.live[thing := random.choice(things)]
            if events and random.random() < 0.1:
                words.append(self._say(Word(thing, events[-1].value, self.clock, "C")))
            else:
                value = random.choice([value for value in VALUES if not events or value != events[-1].value])
                words.append(self._say(Word(thing, value, self.clock, "M" if events else "N")))
        if not words:
            return None
        is_cumulative = random.random() < 0.25
        return File((*(self.log[: -len(words)] if is_cumulative else ()), *self.typed(words, random)))

    def hand_in_everything(self, random):
        return File(tuple(self.log), says_nothing_new=True)

    def endings(self, was_never_open):
        if not self._going_on():
            return []
        if self.form.annex == 4:  # It has no report of an error.
            return [self.cancel_at_desk]
        # Once a report may have been dismissed, the sender no longer knows which one comes before the last.
        return [self.cancel_at_desk, self.withdraw_deal, *[self.withdraw_last_report] * (2 * was_never_open)]

    def cancel_at_desk(self, random):
        self.clock += 1
        events = self.live[thing := random.choice(self._going_on())]
        events.append(Word(thing, events[-1].value, self.clock, "C"))
        return AtDesk("cancel", thing, self.clock)

    def withdraw_deal(self, random):
        self.clock += 1
        self.live[thing := random.choice(self._going_on())] = []
        return AtDesk("withdraw-all", thing)

    def withdraw_last_report(self, random):
        self.clock += 1
        last = self.live[random.choice(self._going_on())].pop()
        if random.random() < 0.3:
            return AtDesk("withdraw", last.thing)
        self.log.append(last._replace(action="E"))
        return File((self.log[-1],))


class Operator(Sender):
    """Reports figures, in documents or lists."""

    def __init__(self, form, things, style):
        super().__init__(form, things, style)
        self.said = {}
        self.withdrawn = set()
        self.final = False

    def last_word(self):
        return sorted((word.thing, place, word.value) for word in self.said.values() for place in self.form.positions)

    def still_means(self, word):
        return word.thing in self.said and self.said[word.thing].value == word.value

    def restated(self, words):
        """What the sender hands in to mend these words. A numbered version comes whole."""
        things = self.said if "versioned" in self.style else [word.thing for word in words]
        return self._under_one_header([self.said[thing] for thing in things])

    def _under_one_header(self, words):
        is_one_document = "named" in self.style and self.form.version
        return tuple(word._replace(tick=self.clock) if is_one_document else word for word in words)

    def _advance(self):
        self.clock += "timed" in self.style or "versioned" in self.style

    def change(self, random):
        self._advance()
        self.final |= bool(self.form.status) and random.random() < 0.2
        things = [thing for thing in self.things if thing not in self.withdrawn]
        changed = random.sample(things, random.randint(1, min(2, len(things))))
        for thing in changed:
            value = random.choice([value for value in VALUES if not self.still_means(Word(thing, value))])
            self.said[thing] = Word(thing, value, self.clock, final=self.final)
        is_cumulative = random.random() < 0.4
        words = self.said.values() if is_cumulative else [self.said[thing] for thing in changed]
        return File(self.typed(self.restated(words), random))

    def hand_in_everything(self, random):
        return File(self.restated(self.said.values()), says_nothing_new=True)

    def endings(self, was_never_open):
        is_one_list = self.form.annex == 5 or ("named" in self.style and self.form.version)
        return [self.leave_out, self.withdraw_at_desk] if is_one_list and len(self.said) > 1 else []

    def _drop(self, random):
        thing = random.choice(list(self.said))
        self.withdrawn.add(self.said.pop(thing).thing)
        return thing

    def leave_out(self, random):
        self._advance()
        self._drop(random)
        return File(self.typed(self.restated(self.said.values()), random), "whole")

    def withdraw_at_desk(self, random):
        return AtDesk("withdraw", self._drop(random))


def sender_of(form, number, random):
    return (Trader if form.action else Operator)(form, form.things(number), random.choice(form.styles))
