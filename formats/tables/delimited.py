"""Rows from CSV text."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from blockshop.formats.tables.grid import Row, Rows, Sheet
from blockshop.instances import limits
from blockshop.instances.errors import InputError

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)', re.IGNORECASE)


def delimited_sheets(text: str, path: Path) -> list[Sheet]:
    """The text as each possible delimiter splits it. Only the header can tell which is right."""
    if text[:100].lstrip()[:5].lower() in ("<?xml", "<html", "<!doc", "<tabl"):
        raise InputError(f"{path}: this is HTML or XML; open it and save it as .xlsx or .csv")
    if max(text.count("\n"), text.count("\r")) > 2 * limits.MAX_ROWS:
        raise InputError(f"{path}: the table is over the limit of {limits.MAX_ROWS:,} rows")
    declared = _DECLARED.match(text)
    delimiters = declared[1] if declared and declared[1] not in '" \r' else _DELIMITERS
    present = [mark for mark in delimiters if mark in text] or [","]
    return [
        Sheet(str(path), Rows(_rows(text, mark, path)), delimiter=mark, file=str(path))
        for mark in present
    ]


def _rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    # Strict, because a quote that never closes would swallow all the rows after it.
    reader: Any = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for cells in reader:
            if (len(cells) > 1 and cells[0].strip()) or not _is_empty(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, line {line}: a quotation mark is out of place or never closed, "
            f"or a cell is too long ({error})"
        ) from None


def _is_empty(cells: list[str]) -> bool:
    """A comment counts as empty too."""
    return not "".join(cells).strip() or (len(cells) == 1 and cells[0].startswith(("# ", "```")))
