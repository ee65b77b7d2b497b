"""The sheets of an .xlsx workbook."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from blockshop.formats.tables.grid import UNCALCULATED, Row
from blockshop.formats.tables.sources.cells import (
    Marks,
    Merges,
    Worksheet,
    numbered_rows,
    unpacking,
)

_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_FORMULA = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"([^<>]*)><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v>([^<]*)</v>)?</c>'
)
_CALCULATE_ON_LOAD = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_BATCH = 100  # rows; guarding each on its own takes long


def xlsx_sheets(data: bytes, archive: zipfile.ZipFile, path: Path) -> list[Worksheet]:
    """`archive` is the same `data`, opened."""
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )
    has_settings = "xl/workbook.xml" in archive.namelist()
    is_stale = has_settings and bool(_CALCULATE_ON_LOAD.search(archive.read("xl/workbook.xml")))
    return [
        Worksheet(
            sheet.title,
            sheet.sheet_state == "visible",
            partial(_rows, sheet, archive, path, is_stale),
        )
        for sheet in book.worksheets
    ]


def _rows(sheet: Any, archive: zipfile.ZipFile, path: Path, is_stale: bool) -> Iterator[Row]:
    with unpacking(path):
        # openpyxl's fast mode tells of neither merged cells nor formulas without a result.
        markup = archive.read(sheet._worksheet_path)
        merges, marks = _merges(markup), _uncalculated(markup, is_stale)
        sheet.reset_dimensions()  # some programs record a wrong size
    place = f"{path}: sheet {sheet.title!r}"
    yield from numbered_rows(place, _values(sheet, path), merges, marks, sheet.parent.epoch)


def _values(sheet: Any, path: Path) -> Iterator[tuple[object, ...]]:
    rows = sheet.iter_rows(values_only=True)
    while True:
        with unpacking(path):
            batch = list(islice(rows, _BATCH))
        if not batch:
            return
        yield from batch


def _merges(markup: bytes) -> Merges:
    ranges = defaultdict(list)
    for letters, first, last in _MERGED.findall(markup):
        ranges[int(first)].append((_column(letters), int(last)))
    return ranges


def _uncalculated(markup: bytes, is_stale: bool) -> Marks:
    """Programs that cannot calculate store no result, or 0 for all and ask for a calculation."""
    formulas = _FORMULA.findall(markup) if b"<f" in markup else []
    are_placeholders = is_stale and all(result in (b"", b"0") for *_, result in formulas)
    marks = defaultdict(list)
    for letters, row, attributes, result in formulas:
        if are_placeholders if result else b't="str"' not in attributes:
            marks[int(row)].append((_column(letters), UNCALCULATED))
    return marks


def _column(letters: bytes) -> int:
    from openpyxl.utils import column_index_from_string

    return column_index_from_string(letters.decode()) - 1
