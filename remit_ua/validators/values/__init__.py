"""Each cell turned into the written form of its field's type, or into one finding."""

from remit_ua.validators.values.reader import CellReader

__all__ = ["CellReader"]
