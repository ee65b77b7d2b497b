"""Rows from the sheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from blockshop.instances import limits
from blockshop.instances.errors import InputError, located, unknown
from blockshop.instances.formats.tables.grid import UNCALCULATED, Cell, Row, Sheet

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_SAVE_AS = "save it as .xlsx or .csv"

_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_BARE_FORMULA = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?![^<>]*t="str")[^<>]*>'
    rb"<f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def workbook_sheets(data: bytes, path: Path, name: str | None = None) -> list[Sheet]:
    """The sheet of that name, or else all that are not hidden."""
    import openpyxl

    with _unpacking(path):
        archive = _open_archive(data, path)
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
    if name is None:
        chosen = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    else:
        wanted = name.strip().casefold()
        chosen = [sheet for sheet in book.worksheets if sheet.title.strip().casefold() == wanted]
        if not chosen:
            with located(path):
                raise unknown("sheet", name, book.sheetnames)
    return [
        Sheet(f"{path}, sheet {sheet.title!r}", _rows(sheet, archive, path), name=sheet.title)
        for sheet in chosen
    ]


@contextmanager
def _unpacking(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which do not matter here.
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception:  # a damaged file can fail in any way inside zipfile, XML or openpyxl
        raise InputError(
            f"{path}: the workbook is damaged or is not an .xlsx file; open it and {_SAVE_AS}"
        ) from None


def _open_archive(data: bytes, path: Path) -> zipfile.ZipFile:
    if data.startswith(_OLD_OFFICE):
        raise InputError(
            f"{path}: this is an old .xls workbook, or one with a password; "
            f"{_SAVE_AS} without a password"
        )
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        raise InputError(f"{path}: this is an OpenDocument (.ods) file; {_SAVE_AS}")
    if sum(member.file_size for member in archive.infolist()) > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{path}: unpacked, the workbook is over the limit of {limits.MAX_FILE_BYTES >> 20} "
            "MiB; save the table alone as .csv"
        )
    return archive


def _rows(sheet: Any, archive: zipfile.ZipFile, path: Path) -> Iterator[Row]:
    with _unpacking(path):
        # openpyxl's fast mode tells of neither merged cells nor formulas without a result.
        markup = archive.read(sheet._worksheet_path)
        merges, formulas = _by_row(_MERGED, markup), _by_row(_BARE_FORMULA, markup)
        sheet.reset_dimensions()  # some programs record a wrong size
    merged: dict[
        int, tuple[Cell, int]
    ] = {}  # by column: the value, and the last row that shares it
    room = limits.MAX_CELLS
    for number, values in enumerate(_values(sheet, path), 1):
        room -= len(values) + len(merged)
        if number > limits.MAX_ROWS or room < 0:
            raise InputError(
                f"{path}: sheet {sheet.title!r} is over the limit of {limits.MAX_ROWS:,} rows "
                f"or {limits.MAX_CELLS:,} cells"
            )
        cells = ["" if value is None else _cell(value, sheet.parent.epoch) for value in values]
        for column, _ in formulas.get(number, ()):
            _put(cells, column, UNCALCULATED)
        merged = {column: merge for column, merge in merged.items() if merge[1] >= number}
        for column, (value, _) in merged.items():
            _put(cells, column, value)
        for column, last in merges.get(number, ()):
            merged[column] = (cells[column] if column < len(cells) else "", last)
        if cells.count("") < len(cells):
            yield number, cells


def _values(sheet: Any, path: Path) -> Iterator[tuple[object, ...]]:
    rows = sheet.iter_rows(values_only=True)
    while True:
        with _unpacking(path):
            values = next(rows, None)
        if values is None:
            return
        yield values


def _by_row(pattern: re.Pattern[bytes], markup: bytes) -> dict[int, list[tuple[int, int]]]:
    """The ranges that the pattern finds, by first row: their column and last row."""
    from openpyxl.utils import column_index_from_string

    ranges = defaultdict(list)
    for letters, *rows in pattern.findall(markup):
        ranges[int(rows[0])].append((column_index_from_string(letters.decode()) - 1, int(rows[-1])))
    return ranges


def _put(cells: list[Cell], column: int, value: Cell) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = value


def _cell(value: object, epoch: datetime) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str | int | float | timedelta):
        return value
    if isinstance(value, time):
        return datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
    if isinstance(value, datetime):
        # A time of 24 hours or more comes as a date in the first days of the workbook's calendar.
        zero = max(epoch, datetime(1899, 12, 31))
        return value - zero if timedelta(0) <= value - zero < timedelta(days=60) else value
    return str(value)
