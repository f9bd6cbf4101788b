"""Words that a person reads, in both of the product's languages."""

from typing import Literal, NamedTuple

Lang = Literal["en", "uk"]


class Text(NamedTuple):
    """One sentence or label in English and Ukrainian."""

    en: str
    uk: str

    def say(self, lang: Lang) -> str:
        """The wording in one language."""
        return self.uk if lang == "uk" else self.en
