"""Each cell turned into the written form of its field's type, or into one finding."""

from remit_ua.validators.engine.cells.reader import CellReader

__all__ = ["CellReader"]
