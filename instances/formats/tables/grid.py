"""A sheet as numbered rows of cells, from a CSV file or a workbook alike."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple, TypeAlias

# An empty cell is "". Only workbooks have other types than text.
Cell: TypeAlias = str | int | float | datetime | timedelta
Row: TypeAlias = tuple[int, list[Cell]]

# Stands for a formula whose result the workbook does not hold.
UNCALCULATED = "#UNCALCULATED!"


class Sheet(NamedTuple):
    """`rows` reads on demand and leaves out empty rows."""

    place: str
    rows: Iterator[Row]
    name: str | None = None  # in a workbook
    delimiter: str | None = None  # in a text file

    def row_label(self, number: int) -> str:
        return f"{'line' if self.delimiter else 'row'} {number}"


def column_letters(index: int) -> str:
    """0 is A and 26 is AA."""
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
