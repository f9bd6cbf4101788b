"""Following a continuous auction, for as long as its trades are the very ones that price and time would make."""

from array import array
from heapq import heappop, heappush

ENTRY, AMENDMENT, WITHDRAWAL, TRADE = range(4)

_STEP_BITS = 32
_STEP_MASK = 2**_STEP_BITS - 1


class Irregular(Exception):
    """Something in an auction is out of the ordinary."""


class Matching:
    """An auction's order books. Its rows are numbered by their steps, and an order by the step that entered it."""

    def __init__(self, steps: int, books: int) -> None:
        self.left = array("q", bytes(8 * steps))
        """What is open of each order."""
        self.price = array("q", bytes(8 * steps))
        self._since = array("i", bytes(4 * steps))
        """The step at which each order took its place in its queue."""
        self._placed = array("i", bytes(4 * steps))
        """For such a step, its order."""
        self._queues: list[list[int]] = [[] for _ in range(2 * books)]
        """A book's bids and then its offers: best price first, then earliest first, both in one number."""

    def enter(self, step: int, queue: int, quantity: int, price: int) -> None:
        """A new order."""
        self.left[step], self.price[step] = quantity, price
        self._place(step, step, queue)

    def amend(self, step: int, order: int, queue: int, quantity: int | None, price: int | None) -> None:
        """New terms. Another price, or more to trade, loses the order its place."""
        before = self.left[order], self.price[order]
        if not before[0]:
            raise Irregular
        self.left[order] = before[0] if quantity is None else quantity
        self.price[order] = before[1] if price is None else price
        if self.left[order] > before[0] or self.price[order] != before[1]:
            self._place(step, order, queue)

    def withdraw(self, order: int) -> int:
        """Take an order out, and return what was open of it."""
        if not (left := self.left[order]):
            raise Irregular
        self.left[order] = 0
        return left

    def trade(self, book: int, buy: int, sell: int, quantity: int, price: int) -> bool:
        """A trade between the best two orders, for all that they allow. Returns whether the buyer was there first."""
        if self._meeting(book) != (buy, sell):
            raise Irregular
        buyer_first = self._since[buy] < self._since[sell]
        if quantity != min(self.left[buy], self.left[sell]) or price != self.price[buy if buyer_first else sell]:
            raise Irregular
        self.left[buy] -= quantity
        self.left[sell] -= quantity
        return buyer_first

    def require_settled(self, book: int) -> None:
        """No two orders that could trade are left waiting."""
        if self._meeting(book):
            raise Irregular

    def _place(self, step: int, order: int, queue: int) -> None:
        rank = self.price[order] if queue % 2 else -self.price[order]
        self._since[order], self._placed[step] = step, order
        heappush(self._queues[queue], rank << _STEP_BITS | step)

    def _meeting(self, book: int) -> tuple[int, int] | None:
        """The best bid and the best offer, if their prices meet."""
        buy, sell = self._best(2 * book), self._best(2 * book + 1)
        if buy is None or sell is None or self.price[buy] < self.price[sell]:
            return None
        return buy, sell

    def _best(self, queue: int) -> int | None:
        waiting = self._queues[queue]
        while waiting:
            step = waiting[0] & _STEP_MASK
            order = self._placed[step]
            if self.left[order] and self._since[order] == step:
                return order
            heappop(waiting)
        return None
