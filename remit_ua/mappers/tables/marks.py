"""What a workbook shows of a row apart from its values: that it is hidden or struck through, and its comments."""

from dataclasses import dataclass, field


@dataclass
class Marks:
    """A sheet's marks, by the row's number. A row's are there by the time that the row is given."""

    hidden: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)
    """Those with a filled cell that is struck through."""
    comments: dict[int, list[str]] = field(default_factory=dict)

    def comment(self, row: int, words: str) -> None:
        """Add a comment on one of a row's cells."""
        if words.strip():
            self.comments.setdefault(row, []).append(" ".join(words.split()))
