"""The parties, fields 1 to 10, and their two reports of one contract."""

from remit_ua.validators.rules.deals import holding, parties, sides

parties.declare(2, parties.Parties("f1", "f3", "f5", "f7"), capacity="f9")
holding.declare(2, holding.Size("f14", "f3", rates=(("f19", "f20b"),), total=("f18", "f20"), delivery=("f42", "f43")))
sides.declare(
    sides.Sides(
        annex=2,
        ident="f11",
        counterparty="f3",
        direction="f10",
        place=(),
        price=(("f15", "f17"), ("f25", None)),
        priced_per=("f20", "f20b"),
        quantity=(("f18", "f20"), ("f19", "f20b")),
        period=(("f42", None), ("f43", None)),
    )
)
