"""The sheets of a workbook, of whichever kind its content shows."""

import io
import zipfile
from pathlib import Path

from blockshop.formats.tables.grid import Rows, Sheet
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
    data: bytes, path: Path, name: str | None = None, *, with_hidden: bool = False
) -> list[Sheet]:
    """The sheets. One must have this `name`, and does not count as hidden."""
    with unpacking(path):
        worksheets = _worksheets(data, path)
    sheets = []
    for each in worksheets:
        sheet = Sheet(f"{path}, sheet {each.name!r}", Rows(each.rows()), each.name, file=str(path))
        sheets.append(sheet._replace(is_hidden=not (each.is_visible or sheet.is_called(name))))
    require_sheet(sheets, name, path)
    return [sheet for sheet in sheets if with_hidden or not sheet.is_hidden]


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
