"""The rules for a row that is sound in itself, but cannot be told from an old word or from another thing.

Such a row is rejected, so that it is open until a person settles it: `run --anew` or the desk sends it, and an
officer may dismiss it.
"""

from enum import IntEnum

from remit_ua.schemas.rule import ACCURACY, Rule
from remit_ua.schemas.text import Text

_ANEW = Text(
    " If it is right, send it anew (run --anew, or at the desk); if not, dismiss it.",
    " Якщо він правильний, надішліть його заново (run --anew або в кабінеті), а якщо ні — закрийте без подання.",
)


def _doubt(rule_id: str, en: str, uk: str) -> Rule:
    return Rule(rule_id, "error", (), ACCURACY, Text(en + _ANEW.en, uk + _ANEW.uk), fixed=True)


CHANGE_BACK = _doubt(
    "lifecycle.change-back",
    "this very row was sent before and has been replaced or withdrawn since. "
    "Nothing tells whether it comes from an old file or is a change back.",
    "саме такий рядок уже було надіслано, а потім замінено або відкликано. "
    "Неможливо встановити, чи він зі старого файлу, чи це повернення до попередніх даних.",
)
TWIN = _doubt(
    "lifecycle.twin",
    'the deal "{other}" already stands, and this row differs from it only in its side or in the spelling of its id. '
    "To correct that deal, withdraw it first. As it is, this row would be a second deal.",
    'угоду "{other}" уже подано, і цей рядок відрізняється від неї лише напрямом або написанням ідентифікатора. '
    "Щоб виправити ту угоду, спершу відкличте її. Інакше цей рядок стане другою угодою.",
)
OLDER_WORD = _doubt(
    "document.older",
    "what stands for the same thing is dated later than this row, which would replace it.",
    "чинні дані про те саме датовано пізніше, ніж цей рядок, який їх замінив би.",
)
PROVISIONAL = _doubt(
    "document.provisional",
    "this row is provisional (04G), and it would replace a final figure (05G).",
    "цей рядок попередній (04G), і він замінив би остаточні дані (05G).",
)
SAID_TWICE = _doubt(
    "document.said-twice",
    "another row of this file reports the same thing with other values, "
    "and neither status, version nor time tells that this one is the later.",
    "інший рядок цього файлу повідомляє те саме з іншими значеннями, "
    "і ні статус, ні версія, ні час не свідчать, що цей рядок пізніший.",
)
UNCLEAR = _doubt(
    "document.unclear",
    'this row may correct "{other}", which stands, or may report something else. '
    "Give a different thing a document id of its own, or hand in the whole document. As it is, it would replace that.",
    'цей рядок може виправляти чинний запис "{other}", а може повідомляти про щось інше. Надайте іншим даним власний '
    "ідентифікатор документа або передайте документ повністю. Інакше цей рядок замінить той запис.",
)
OVERLAP = _doubt(
    "document.overlap",
    'the document "{other}" stands with the same figure for {period}, which overlaps this row, so it would be '
    "counted twice. To replace that figure, give this row that document's id and hand the file in as whole "
    "(run --whole). As it is, both would stand.",
    'у документі "{other}" подано той самий показник за {period}, що перетинається з цим рядком, тож його було б '
    "враховано двічі. Щоб замінити той показник, вкажіть у рядку ідентифікатор того документа й передайте файл як "
    "повний (run --whole). Інакше чинними будуть обидва.",
)
SAME_START = _doubt(
    "document.same-start",
    'the notice "{other}" tells of an outage with the same start, {period}, and only one of the two came with an id. '
    "If this row updates it, give it the same id, or none if that came with none. As it is, it would be a second "
    "outage.",
    'повідомлення "{other}" стосується недоступності з тим самим початком, {period}, і лише одне з двох надійшло з '
    "ідентифікатором. Якщо цей рядок його оновлює, вкажіть той самий ідентифікатор або, якщо його не було, жодного. "
    "Інакше це буде друга недоступність.",
)
STALE = Rule(
    "document.version",
    "error",
    (),
    Text("the annex's field 2", "поле 2 додатка"),
    Text(
        '{field} is "{value}", but version {last} of this document was already taken, with other content. '
        "Give a changed document a higher version (at most 999), or leave the version empty.",
        '{field} має значення "{value}", але версію {last} цього документа вже прийнято з іншим вмістом. '
        "Надайте зміненому документу вищу версію (до 999) або залиште версію порожньою.",
    ),
    fixed=True,
)


class Doubt(IntEnum):
    """What was in doubt about a rejected row."""

    NONE = 0
    """Nothing: the row had a fault of its own, or the receiver refused it."""
    WHICH_IS_LATER = 1
    """The sender's next word on the same thing settles it."""
    TIE = 2
    """The same, and the row may yet complete the version that it came in."""
    WHAT_IS_MEANT = 3
    """Only a person, or the row put right, settles it."""
    OLD_OR_BACK = 4
    """The sender's next word settles it too. To dismiss one such row says nothing of the next, which may be meant."""


DOUBTS = {
    CHANGE_BACK.id: Doubt.OLD_OR_BACK,
    OLDER_WORD.id: Doubt.WHICH_IS_LATER,
    PROVISIONAL.id: Doubt.WHICH_IS_LATER,
    SAID_TWICE.id: Doubt.TIE,
    TWIN.id: Doubt.WHAT_IS_MEANT,
    UNCLEAR.id: Doubt.WHAT_IS_MEANT,
    OVERLAP.id: Doubt.WHAT_IS_MEANT,
    SAME_START.id: Doubt.WHAT_IS_MEANT,
    STALE.id: Doubt.WHAT_IS_MEANT,
}
SETTLED_BY_NEXT_WORD = (Doubt.WHICH_IS_LATER, Doubt.TIE, Doubt.OLD_OR_BACK)
SETTLED_ANEW = frozenset(DOUBTS) - {STALE.id}
"""The rules whose rows a person may send as they are."""
