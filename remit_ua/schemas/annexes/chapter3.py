"""Chapter 3's documents. They have no annex: the file is sent as it is, and these columns only track it."""

from remit_ua.schemas.annexes import FUNDAMENTALS
from remit_ua.schemas.layout import Field, Layout, Succession
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Eic, FieldType, Identifier, Instant, Integer, Resolution, Span

_CODE = Identifier(3, spaces=False)


def _column(name: str, uk: str, mark: str, holds: FieldType, *, repeats: bool = False) -> Field:
    return Field(name, name, uk, mark, holds, repeats=repeats)


LAYOUT = Layout(
    annex=FUNDAMENTALS,
    title=Text("Fundamental data of the electricity market", "Основні (фундаментальні) дані ринку електричної енергії"),
    kinds={"document": Text("ENTSO-E transparency document", "Документ платформи прозорості ENTSO-E")},
    fields=(
        _column("item", "Підпункт пункту 3.2", "O", Integer(1, 46)),
        _column("document_id", "Ідентифікація документа", "M", Identifier(60)),
        _column("revision", "Версія документа", "O", Integer(1, 999)),
        _column("type", "Тип документа", "M", _CODE),
        _column("process", "Тип процесу", "O", _CODE),
        _column("business", "Типи операцій", "O", _CODE, repeats=True),
        _column("contract", "Типи договорів", "O", _CODE, repeats=True),
        _column("sender", "Ідентифікація відправника", "M", Eic()),
        _column("created", "Дата і час створення", "M", Instant()),
        _column("period", "Період, охоплений документом", "O", Span()),
        _column("resolution", "Дискретність", "O", Resolution()),
        _column("event_time", "Час події, від якої рахується строк", "O", Instant()),
        _column("sha256", "Відбиток файлу SHA-256", "M", Identifier(64, spaces=False)),
    ),
    key={"document": ("sender", "document_id")},
    ident={"document": ("document_id",)},
    participant={"document": ("sender",)},
    envelope=("item", "event_time"),
    succession=Succession(version="revision", times=("created",)),
)
