"""The sheets of an .xls workbook. xlrd reads it, since calamine shows an error cell as empty."""

import io
from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from blockshop.formats.tables.grid import Row
from blockshop.formats.tables.sources.cells import Worksheet, elapsed_text, numbered_rows, unpacking


def xls_sheets(data: bytes, path: Path) -> list[Worksheet]:
    """All its worksheets."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [
        Worksheet(sheet.name, not sheet.visibility, partial(_rows, sheet, path))
        for sheet in book.sheets()
    ]


def _rows(sheet: Any, path: Path) -> Iterator[Row]:
    merges = defaultdict(list)
    for top, end, column, _ in sheet.merged_cells:
        merges[top + 1].append((column, end))
    with unpacking(path):
        values = [[_value(cell, sheet.book) for cell in row] for row in sheet.get_rows()]
    yield from numbered_rows(f"{path}: sheet {sheet.name!r}", values, merges, {})


def _value(cell: Any, book: Any) -> object:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
        return cell.value
    own = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    number_format = (own and own.format_str) or ""  # East Asian dates have none
    if text := elapsed_text(cell.value, number_format):
        return text
    if cell.ctype == xlrd.XL_CELL_DATE:
        if cell.value < 60 or "[h" in number_format.lower():  # a length of time
            return timedelta(milliseconds=round(cell.value * 86_400_000))
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    return cell.value
