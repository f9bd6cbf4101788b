"""Finding the columns that a profile names."""

from collections.abc import Sequence

from remit_ua.mappers.tables import headers as names
from remit_ua.mappers.tables.annex import two_columns
from remit_ua.mappers.tables.sheet import Grid


def locate(grid: Grid, spellings: Sequence[str]) -> int | None:
    """The column that has one of these headers: exactly, or else whatever its case, spaces and marks."""
    folded = set(map(names.fold, spellings)) - {""}
    places = [place for place, header in enumerate(grid.headers) if header in spellings]
    places = places or [p for p, header in enumerate(grid.headers) if names.fold(header) in folded and header[0] != "#"]
    if len(places) > 1:
        raise two_columns(grid.headers, places, f'"{spellings[0]}"', f'"{spellings[0]}"')
    return places[0] if places else None


def place_of(grid: Grid, header: str) -> int:
    """The column of a header that the table is known to have."""
    place = locate(grid, [header])
    assert place is not None, "the profile's columns are looked for before any row is read"
    return place
