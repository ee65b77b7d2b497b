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
    name: str | None = None  # in a workbook or a folder
    delimiter: str | None = None  # in a text file
    file: str | None = None  # what a command line would call its source
    row_word: str = "row"  # unless it is a text, which has lines

    def is_called(self, name: str | None) -> bool:
        """Whether `--sheet` names this sheet."""
        return name is not None and (self.name or "").strip().casefold() == name.strip().casefold()

    def row_label(self, number: int) -> str:
        """Such as 'line 7' or 'row 7'."""
        if number < 0:  # a data frame's header is no row
            return "header"
        return f"{'line' if self.delimiter else self.row_word} {number}"


def column_letters(index: int) -> str:
    """0 is A and 26 is AA."""
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
