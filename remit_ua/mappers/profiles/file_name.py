"""Columns that a profile takes from the file's name."""

import re
from dataclasses import replace

from remit_ua.mappers.profiles.model import PLACEHOLDER, Profile
from remit_ua.mappers.tables.sheet import Sheet, same
from remit_ua.schemas.errors import InputError

_PART = r"(\d{4}-\d\d-\d\d|\d\d?[.-]\d\d?[.-]\d{4}|\d{8}|.+?)"
"""A whole date where one stands, and else as little as will do."""


def with_name_columns(sheet: Sheet, profile: Profile, name: str) -> Sheet:
    """The sheet with a column for each {part} of the profile's `file_name`."""
    if profile.file_name is None:
        return sheet
    parts = _parts(profile, profile.file_name, name)
    grids = (
        replace(
            grid,
            headers=[*grid.headers, *parts],
            columns=[*grid.columns, *(same(part, len(grid)) for part in parts.values())],
        )
        for grid in sheet.grids
    )
    return replace(sheet, headers=[*sheet.headers, *parts], grids=grids)


def _parts(profile: Profile, pattern: str, name: str) -> dict[str, str]:
    pieces = PLACEHOLDER.split(pattern)
    literals = (re.escape(piece).replace(r"\*", ".*") for piece in pieces[::2])
    found = re.fullmatch(_PART.join(literals) + r"(?:\.[a-z]\w*)*", name, re.IGNORECASE)
    if not found:
        raise InputError(
            f'The profile "{profile.name}" reads the file\'s name, and "{name}" does not fit "{pattern}". Rename it.',
            f'Профіль "{profile.name}" читає назву файлу, а "{name}" не відповідає зразку "{pattern}". Перейменуйте.',
        )
    return dict(zip(pieces[1::2], found.groups(), strict=True))
