"""Annex 5: a venue's list of standard contracts."""

from remit_ua.schemas.annexes import deal_codes as c
from remit_ua.schemas.layout import Field, Layout, Succession
from remit_ua.schemas.text import Text
from remit_ua.schemas.types import Code, Date, Edrpou, Eic, Words

LAYOUT = Layout(
    annex=5,
    title=Text("List of standard contracts", "Перелік стандартних договорів"),
    kinds={"product": Text("Standard contract", "Стандартний договір")},
    fields=(
        Field("f1", "contract_name", "Назва договору", "M", Words(100)),
        Field("f2", "delivery_zone", "Торгова зона", "M", Eic(), repeats=True),
        Field("f3", "energy_commodity", "Вид енергетичного товару", "M", Code(c.COMMODITY)),
        Field("f4", "contract_type", "Тип договору", "M", Code(c.PRODUCT_TYPE)),
        Field(
            "f5",
            "load_type",
            "Тип навантаження",
            "M*",
            Code(c.LOAD_TYPE),
            help=Text(
                "Without it no bilateral deal can be matched to the product.",
                "Без нього двосторонній договір не можна зіставити з продуктом.",
            ),
        ),
        Field(
            "f6",
            "venue_edrpou",
            "ЄДРПОУ особи, яка професійно організовує операції з оптовими енергетичними продуктами",
            "M",
            Edrpou(),
        ),
        Field(
            "f7",
            "venue_name",
            "Повна назва особи, яка професійно організовує операції з оптовими енергетичними продуктами",
            "M",
            Words(200),
        ),
        Field(
            "f8",
            "venue_type",
            "Вид особи, яка професійно організовує операції з оптовими енергетичними продуктами",
            "M*",
            Code(c.VENUE_TYPE),
        ),
        Field("f9", "comments", "Коментарі", "O", Words(200)),
        Field(
            "first_trading_day",
            "first_trading_day",
            "Перший день торгів",
            "O",
            Date(),
            help=Text(
                "The list is due on the working day before it.", "Перелік подається за робочий день до цієї дати."
            ),
        ),
    ),
    key={"product": ("f1", "f2", "f6")},
    ident={"product": ("f1",)},
    participant={"product": ("f6",)},
    succession=Succession(is_list=True),
)
