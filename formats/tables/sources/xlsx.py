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
    Merges,
    Worksheet,
    elapsed_text,
    numbered_rows,
    unpacking,
)

_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
# Any tag may have the prefix of a namespace, as in <x:c>.
_CELL = rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"([^<>]*)>'
_RESULT = rb"(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v>([^<]*)</[\w:]+>)"
_FORMULA = re.compile(
    _CELL + rb"\s*<(?:\w+:)?f[^<>]*(?:/>|>[^<]*</[\w:]+>)\s*" + _RESULT + rb"?\s*</(?:\w+:)?c>"
)
_STYLED = re.compile(_CELL + rb"(?:<(?:\w+:)?f[^<>]*(?:/>|>[^<]*</[\w:]+>))?" + _RESULT)
_STYLE = re.compile(rb'\bs="(\d+)"')
_ESCAPE = re.compile("_x(00[01][0-9A-F])_")  # a control character, such as a carriage return
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
# The dates and times among the built-in formats of East Asian and Thai spreadsheets.
_REGIONAL_DATES = frozenset((*range(27, 37), *range(50, 59), *range(71, 82)))
_CALCULATE_ON_LOAD = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_BATCH = 100  # rows; guarding each on its own takes long


def xlsx_sheets(data: bytes, archive: zipfile.ZipFile, path: Path) -> list[Worksheet]:
    """`archive` is the same `data`, opened."""
    import openpyxl

    has_settings = "xl/workbook.xml" in archive.namelist()
    settings = archive.read("xl/workbook.xml") if has_settings else b""
    if _STRICT.search(settings):
        data = _as_transitional(archive)
    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )
    is_stale, elapsed = bool(_CALCULATE_ON_LOAD.search(settings)), _note_formats(book)
    return [
        Worksheet(
            sheet.title,
            sheet.sheet_state == "visible",
            partial(_rows, sheet, archive, path, is_stale, elapsed),
        )
        for sheet in book.worksheets
    ]


def _as_transitional(archive: zipfile.ZipFile) -> bytes:
    """Strict Open XML under the names of the usual kind, which is all that openpyxl knows."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as copy:
        for name in archive.namelist():
            usual = rb"http://schemas.openxmlformats.org/\1/2006/"
            copy.writestr(name, _STRICT.sub(usual, archive.read(name)))
    return data.getvalue()


def _note_formats(book: Any) -> dict[bytes, str]:
    """Tell openpyxl of the dates that it misses. Returns the styles with elapsed minutes."""
    elapsed: dict[bytes, str] = {}
    first_own = 164
    for index, style in enumerate(book._cell_styles):
        if style.numFmtId in _REGIONAL_DATES:
            book._date_formats.add(index)
        elif style.numFmtId >= first_own:
            code = book._number_formats[style.numFmtId - first_own]
            elapsed |= {str(index).encode(): code} if elapsed_text(0, code) else {}
    return elapsed


def _rows(
    sheet: Any, archive: zipfile.ZipFile, path: Path, is_stale: bool, elapsed: dict[bytes, str]
) -> Iterator[Row]:
    with unpacking(path):
        # openpyxl's fast mode tells of neither merged cells nor formulas without a result.
        markup = archive.read(sheet._worksheet_path)
        merges, marks = _merges(markup), defaultdict(list)
        for letters, row, text in (*_elapsed(markup, elapsed), *_uncalculated(markup, is_stale)):
            marks[int(row)].append((_column(letters), text))
        has_escapes = b"_x00" in markup or any("_x00" in text for text in sheet._shared_strings)
        sheet.reset_dimensions()  # some programs record a wrong size
    place = f"{path}: sheet {sheet.title!r}"
    values = map(_unescaped, _values(sheet, path)) if has_escapes else _values(sheet, path)
    yield from numbered_rows(place, values, merges, marks, sheet.parent.epoch)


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


def _unescaped(row: tuple[object, ...]) -> tuple[object, ...]:
    def character(match: re.Match[str]) -> str:
        return chr(int(match[1], 16))

    return tuple(_ESCAPE.sub(character, v) if isinstance(v, str) else v for v in row)


def _elapsed(markup: bytes, codes: dict[bytes, str]) -> Iterator[tuple[bytes, bytes, str]]:
    for letters, row, attributes, value in _STYLED.findall(markup) if codes else ():
        style, is_number = (
            _STYLE.search(attributes),
            b't="' not in attributes.replace(b't="n"', b""),
        )
        if value and is_number and style and style[1] in codes:
            yield letters, row, elapsed_text(float(value), codes[style[1]])


def _uncalculated(markup: bytes, is_stale: bool) -> Iterator[tuple[bytes, bytes, str]]:
    """Programs that cannot calculate store no result, or 0 for all and ask for a calculation."""
    formulas = _FORMULA.findall(markup) if b"<f" in markup or b":f" in markup else []
    are_placeholders = is_stale and all(result in (b"", b"0") for *_, result in formulas)
    for letters, row, attributes, result in formulas:
        if are_placeholders if result else b't="str"' not in attributes:
            yield letters, row, UNCALCULATED


def _column(letters: bytes) -> int:
    from openpyxl.utils import column_index_from_string

    return column_index_from_string(letters.decode()) - 1
