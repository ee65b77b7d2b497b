"""The sheets of a workbook, of whichever kind its content shows."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path

from blockshop.formats.tables.grid import Sheet
from blockshop.formats.tables.sources.cells import Worksheet, unpacking
from blockshop.formats.tables.sources.ods import ods_sheets
from blockshop.formats.tables.sources.xls import xls_sheets
from blockshop.formats.tables.sources.xlsx import xlsx_sheets
from blockshop.instances import limits
from blockshop.instances.errors import InputError, located, unknown

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    """Whether the bytes start as those of an .xlsx, .xls or .ods file do."""
    return data.startswith((_ZIP, _OLD_OFFICE))


def workbook_sheets(
    data: bytes, path: Path, name: str | None = None, also: Callable[[str], bool] | None = None
) -> list[Sheet]:
    """The visible sheets, and hidden ones that have this `name` or one that `also` accepts."""
    with unpacking(path):
        worksheets = _worksheets(data, path)
    sheets = [
        Sheet(f"{path}, sheet {each.name!r}", each.rows(), name=each.name, file=str(path))
        for each in worksheets
    ]
    require_sheet(sheets, name, path)
    pairs = zip(sheets, worksheets, strict=True)
    return [
        sheet
        for sheet, each in pairs
        if each.is_visible or sheet.is_called(name) or (also and also(each.name))
    ]


def require_sheet(sheets: list[Sheet], name: str | None, source: object) -> None:
    """Refuse a `name` that none of the sheets has."""
    if name is not None and not any(sheet.is_called(name) for sheet in sheets):
        with located(source):
            raise unknown("sheet", name, dict.fromkeys(str(sheet.name) for sheet in sheets))


def _worksheets(data: bytes, path: Path) -> list[Worksheet]:
    if data.startswith(_OLD_OFFICE):
        return xls_sheets(data, path)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{path}: unpacked, the workbook is over the limit of {limits.MAX_FILE_BYTES >> 20} "
            "MiB; save the table alone as .csv"
        )
    read = ods_sheets if "content.xml" in archive.namelist() else xlsx_sheets
    return read(data, archive, path)
