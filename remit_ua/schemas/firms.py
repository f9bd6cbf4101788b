"""The firms of NEURC's register of participants."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from remit_ua.schemas.codes import latin


@dataclass(frozen=True)
class Firm:
    """One participant. Its codes are in `latin` form."""

    ecrb: str
    name: str = ""
    """As the register writes it; empty where the workspace's copy has no names."""
    edrpou: str | None = None
    """The register's "Identification code / ITN"."""
    eics: tuple[str, ...] = ()
    lei: str | None = None
    bic: str | None = None
    excluded: date | None = None


class Firms:
    """The register's firms, in its order. With no register there are none."""

    def __init__(self, firms: Iterable[Firm] = (), codes: Mapping[str, str] | None = None) -> None:
        self._by_ecrb = {firm.ecrb: firm for firm in firms}
        self._codes = codes or {}

    def find(self, code: str) -> Firm | None:
        """The firm with this ECRB code, EDRPOU, EIC, LEI or BIC. A code that two standing firms share names neither."""
        code = latin(code.strip())
        return self._by_ecrb.get(self._codes.get(code, code))

    def __iter__(self) -> Iterator[Firm]:
        return iter(self._by_ecrb.values())

    def __len__(self) -> int:
        return len(self._by_ecrb)
