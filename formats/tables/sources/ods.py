"""The sheets of an .ods workbook."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any
from xml.parsers import expat

from blockshop.formats.tables.grid import UNCALCULATED, Row
from blockshop.formats.tables.sources.cells import (
    Worksheet,
    numbered_rows,
    require_size,
    unpacking,
)

_LENGTH = re.compile(
    r"P(?:(\d{1,6})D)?T(?=\d)(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?"
)
_EPOCH = datetime(1899, 12, 30)


class _Survey:
    """Finds what calamine does not tell: merged cells, errors and formulas without a result.

    It also measures the sheets before calamine writes their repeated rows out in memory.
    """

    def __init__(self, markup: bytes, path: Path) -> None:
        self.merges: list[dict[int, list[tuple[int, int]]]] = []  # per sheet
        self.marks: list[dict[int, list[tuple[int, str]]]] = []
        self._path, self._earlier_cells = path, 0
        self._unmarked: tuple[int, str] | None = None  # the open cell, if it needs a mark
        self._row = self._last_row = self._column = self._height = self._width = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._enter
        parser.EndElementHandler = self._leave
        parser.Parse(markup, True)

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.merges.append(defaultdict(list))
            self.marks.append(defaultdict(list))
            self._earlier_cells += self._height * self._width
            self._last_row = self._height = self._width = 0
        elif tag == "table:table-row":
            self._row, self._column = self._last_row + 1, 0
            self._last_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            first = self._column
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if "table:formula" in attributes or "office:value-type" in attributes:
                self._note(first, attributes)
        elif tag == "text:p" and self._unmarked and self._unmarked[1] == UNCALCULATED:
            self._unmarked = None  # the formula's result is an empty text

    def _note(self, first: int, attributes: dict[str, str]) -> None:
        self._height, self._width = self._last_row, max(self._width, self._column)
        cells = self._earlier_cells + self._height * self._width
        require_size(f"{self._path}: the workbook", self._height, cells)
        if (span := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            self.merges[-1][self._row].append((first, self._row + span - 1))
        is_error = attributes.get("calcext:value-type") == "error"
        if is_error or "office:value-type" not in attributes:
            self._unmarked = first, "#VALUE!" if is_error else UNCALCULATED

    def _leave(self, tag: str) -> None:
        if self._unmarked and tag.endswith("table-cell"):
            (first, text), self._unmarked = self._unmarked, None
            for row in range(self._row, self._last_row + 1):
                self.marks[-1][row] += [(column, text) for column in range(first, self._column)]


def ods_sheets(data: bytes, archive: zipfile.ZipFile, path: Path) -> list[Worksheet]:
    """`archive` is the same `data`, opened."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    survey = _Survey(archive.read("content.xml"), path)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [
        Worksheet(
            sheet.name,
            sheet.visible == SheetVisibleEnum.Visible,
            partial(_rows, book, index, survey, path),
        )
        for index, sheet in enumerate(book.sheets_metadata)
    ]


def _rows(book: Any, index: int, survey: _Survey, path: Path) -> Iterator[Row]:
    with unpacking(path):
        sheet = book.get_sheet_by_index(index)
        values = [[*map(_value, row)] for row in sheet.to_python(skip_empty_area=False)]
        merges, marks = survey.merges[index], survey.marks[index]
    values += [[]] * (max(marks, default=0) - len(values))
    yield from numbered_rows(f"{path}: sheet {sheet.name!r}", values, merges, marks)


def _value(value: object) -> object:
    """A time of 24 hours or more comes as the file has it, or as one of the first dates."""
    if isinstance(value, str) and (match := _LENGTH.fullmatch(value)):
        days, hours, minutes, seconds = map(float, match.groups("0"))
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if isinstance(value, date) and value.year in (1899, 1900):
        return datetime.fromisoformat(value.isoformat()) - _EPOCH
    return value
