"""A book that nobody has confirmed the reading of. It is entered with no records, and so is open until someone does."""

from remit_ua.schemas.text import Text

WAITS = Text(
    "Nothing of it is reported until its sender confirms at the desk how its columns are read.",
    "Нічого з нього не буде подано, доки відправник не підтвердить у кабінеті, як читати його стовпці.",
)
"""What stands in the ledger in the place of a refusal's cause. Such files are told by it, so it must not change."""
