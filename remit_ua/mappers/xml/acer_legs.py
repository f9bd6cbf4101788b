"""Orders on several contracts. Annex 1 has room for one, so each leg is a record."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from remit_ua.mappers.xml.element_paths import Record, merged

_Side = tuple[str | None, str | None]
_Mark = tuple[object, ...]


class Legs:
    """Makes a record of each leg that an order names, unless the file has a report of that leg too."""

    def __init__(self, orders: Callable[[], Iterable[Record]]) -> None:
        self._orders = orders
        """Reads the file's orders anew. A leg's own report may stand anywhere in it."""

    @cached_property
    def _reported(self) -> set[_Mark]:
        marks: set[_Mark] = set()
        for order in self._orders():
            if "legs" in order or order.get("f14") == "SPR":
                marks.add(_by_id(order, _side(order)))
                marks.update(_by_time(order, _side(order), _side(leg)) for leg in order.get("legs", ()))
        return marks

    def of(self, report: Record) -> Iterator[Record]:
        """The report itself, and its other legs."""
        yield report
        shared = {key: value for key, value in report.items() if key not in ("f21", "inline")}
        if report.get("f14") == "SPR":
            # The price is that of the spread, so it is told once.
            shared = {key: value for key, value in shared.items() if key not in ("f35", "f37", "indices")}
            if "priced" in shared:
                shared["priced"] = [{k: v for k, v in g.items() if k not in ("price", "f37")} for g in shared["priced"]]
        for leg in report["legs"]:
            marks = _by_id(report, _side(leg)), _by_time(report, _side(leg), _side(report))
            if _side(leg) != _side(report) and self._reported.isdisjoint(marks):
                yield merged(shared, leg)


def _side(leg: Record) -> _Side:
    """A leg's contract, and whether it is bought or sold."""
    return leg.get("inline", [leg])[0].get("f21"), leg.get("f11")


def _event(order: Record) -> _Mark:
    return order.get("f1"), order.get("f16"), order.get("f58")


def _by_id(order: Record, side: _Side) -> _Mark:
    """Marks a leg that is reported under the order's own id."""
    return *_event(order), order.get("f13"), side


def _by_time(order: Record, side: _Side, named: _Side) -> _Mark:
    """Marks a leg that is reported under any id, at the same moment, and names the other in turn."""
    return *_event(order), order.get("f30"), side, named
