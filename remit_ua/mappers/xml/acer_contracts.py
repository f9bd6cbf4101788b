"""Table 1's list of contracts, which its orders and trades refer to by id."""

import marshal
import sqlite3
from functools import lru_cache

from remit_ua.mappers.xml.element_paths import FAULTS, LINE, Record, fault
from remit_ua.schemas.rule import DECLARED, Rule, annex_field
from remit_ua.schemas.text import Text

_DESCRIBED = ("f22", "f23", "f24", "f26", "f28", "f48", "f49", "f50", "f51", "f52", "f54")

UNKNOWN = Rule(
    "acer.contract-unknown",
    "error",
    _DESCRIBED,
    annex_field(1, 21),
    Text(
        'contract "{contract}" is not in the file\'s contractList, so its terms are unknown. Add it there.',
        'договору "{contract}" немає в contractList цього файлу, тому його умови невідомі. Додайте його туди.',
    ),
    fixed=True,
)
AMBIGUOUS = Rule(
    "acer.contract-ambiguous",
    "error",
    _DESCRIBED,
    annex_field(1, 21),
    Text(
        'contract "{contract}" stands in the file\'s contractList more than once, on different terms. Leave one.',
        'договір "{contract}" наведено в contractList цього файлу кілька разів із різними умовами. Залиште один.',
    ),
    fixed=True,
)


class ContractList:
    """Contracts by id. SQLite keeps a long list in a nameless temporary file, so that memory stays bounded."""

    def __init__(self) -> None:
        # The batches of one file may be drawn by one thread after another.
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.execute("CREATE TABLE contract (id, venue, line, terms, used DEFAULT 0)")
        self._db.execute("CREATE INDEX by_id ON contract (id)")
        self.find = lru_cache(maxsize=4096)(self._find)

    def add(self, contract: Record) -> None:
        """List a contract."""
        terms = {key: value for key, value in contract.items() if key != LINE}
        if FAULTS in terms:
            terms[FAULTS] = [(rule.id, fields, values) for rule, fields, values in terms[FAULTS]]
        row = (terms.get("f21"), terms.get("venue"), contract[LINE], marshal.dumps(terms))
        self._db.execute("INSERT INTO contract (id, venue, line, terms) VALUES (?, ?, ?, ?)", row)
        self.find.cache_clear()

    def _find(self, ident: str, venue: str | None) -> Record:
        rows = self._db.execute("SELECT rowid, venue, terms FROM contract WHERE id = ?", (ident,)).fetchall()
        # Two venues may give their contracts one id.
        rows = [row for row in rows if row[1] == venue] or rows
        self._db.executemany("UPDATE contract SET used = 1 WHERE rowid = ?", [row[:1] for row in rows])
        found: list[Record] = [marshal.loads(row[2]) for row in rows]
        if not found or any(other != found[0] for other in found):
            unusable: Record = {"f21": ident}
            fault(unusable, AMBIGUOUS if found else UNKNOWN, contract=ident)
            return unusable
        if FAULTS in found[0]:
            found[0][FAULTS] = tuple((DECLARED[rule], *rest) for rule, *rest in found[0][FAULTS])
        return found[0]

    def first_unused(self) -> tuple[str, int] | None:
        """The id and line of the first contract that nothing referred to."""
        return self._db.execute("SELECT id, line FROM contract WHERE NOT used LIMIT 1").fetchone()

    def close(self) -> None:
        """Drop the list."""
        self._db.close()
