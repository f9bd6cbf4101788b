"""Whether a document follows the revision that was sent before."""

from remit_ua.schemas.annexes import FUNDAMENTALS
from remit_ua.schemas.text import Text
from remit_ua.validators.engine.column import combine
from remit_ua.validators.engine.records import Records
from remit_ua.validators.engine.registry import Broken, Earlier, comparison
from remit_ua.validators.rules.chapter3.items import ITEMS_CLAUSE


@comparison(
    FUNDAMENTALS,
    "revision",
    ("revision",),
    ITEMS_CLAUSE,
    Text(
        "the document differs from revision {before}, which was taken before, but its revision is {revision}. "
        "A changed document should have a higher one.",
        "документ відрізняється від раніше прийнятої версії {before}, але має версію {revision}. "
        "Змінений документ повинен мати вищу версію.",
    ),
)
def revision(r: Records, earlier: Earlier) -> Broken:
    known = earlier.find(FUNDAMENTALS, r["document_id"])
    keys = ("sender", "document_id", "sha256", "revision")
    rows = zip(*(known.peek(key).text.to_pylist() for key in keys), strict=True)
    taken = {(sender, ident): rest for sender, ident, *rest in rows}

    def not_above(sender: str, ident: str, digest: str, number: str | None) -> str | None:
        old_digest, old = taken.get((sender, ident), (None, None))
        return old if old and number and digest != old_digest and int(number) <= int(old) else None

    before = combine(not_above, *(r[key] for key in keys))
    return before.filled, {"before": before}
