"""Worksheets that look alike, print well and never run a name as a formula."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import zip_longest
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from blockshop.formats.plans.table import Value
from blockshop.formats.tables.names import writable
from blockshop.reports.palette import COLOURS

_MOST_PAGE_BREAKS = 1000  # Excel refuses a sheet with many more
_WIDEST = 60
_SAMPLE = 2000


class Share(float):
    """A part of 1, shown as a percentage."""


class Alert(str):
    """Text that should catch the eye."""


class Highlight(str):
    """A changeover, in the colour that set-ups have on the page."""


def new_workbook(seconds: bool = False) -> Workbook:
    """Dates show `seconds` or end at the minute."""
    book = Workbook(write_only=True)
    book.properties.creator = "blockshop"
    plain = Font(name="Calibri", size=11)
    styles: dict[str, dict[str, Any]] = {
        "number": {},
        "text": {"number_format": "@", "alignment": Alignment(horizontal="left", indent=1)},
        "date": {"number_format": "yyyy-mm-dd hh:mm" + ":ss" * seconds},
        "share": {"number_format": "0.0%"},
    }
    styles["alert"] = styles["text"] | {
        "font": Font(name="Calibri", size=11, bold=True, color="B2182B")
    }
    styles["highlight"] = styles["text"] | {
        "font": Font(name="Calibri", size=11, bold=True, color=COLOURS["setup"][1:])
    }
    styles["sentence"] = styles["text"] | {
        "alignment": Alignment(horizontal="left", indent=1, wrap_text=True)
    }
    shade = {"fill": PatternFill("solid", fgColor=COLOURS["grid"][1:])}
    styles |= {f"shaded {name}": style | shade for name, style in styles.items()}
    styles["text heading"] = styles["text"] | {
        "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
        "fill": PatternFill("solid", fgColor="1F3A5F"),
    }
    styles["number heading"] = styles["text heading"] | {
        "alignment": Alignment(horizontal="right", indent=2)  # clear of the filter button
    }
    for name, style in styles.items():
        settings: dict[str, Any] = {"font": plain} | style
        book.add_named_style(NamedStyle(f"blockshop {name}", **settings))
    return book


def add_sheet(
    book: Workbook,
    title: str,
    header: Sequence[str],
    rows: Sequence[Sequence[Value]],
    *,
    page_breaks: Iterable[int] = (),
    shaded: Iterable[bool] = (),
    locked: bool = False,
    filters: bool = False,
) -> Any:
    """A table under a header that stays in view.

    A page ends after each count of rows in `page_breaks`. `shaded` says of each row whether it is.
    """
    sheet = book.create_sheet(title)
    sample = rows[:: 1 + len(rows) // _SAMPLE]
    kinds, total_width = [], 0
    for at, heading in enumerate(header):
        values = [row[at] for row in sample if row[at] is not None]
        kinds.append("text" if any(isinstance(value, str) for value in values) else "number")
        width = min(_WIDEST, max([len(heading) + 2, *map(_width, values)]) + 3)
        sheet.column_dimensions[get_column_letter(at + 1)].width = width
        total_width += width
    _set_up_printing(sheet, landscape=total_width > 95)
    for _, count in zip(range(_MOST_PAGE_BREAKS), page_breaks, strict=False):
        sheet.row_breaks.append(Break(id=count + 1))
    sheet.protection.sheet = locked
    sheet.protection.formatColumns = False
    extent = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
    # Without a stated extent, a reader scans every sheet to find it.
    sheet.calculate_dimension = lambda: extent
    if filters:
        sheet.auto_filter.ref = extent
    fill = _CellFiller(sheet)
    sheet.append([fill(at, header[at], f"{kind} heading") for at, kind in enumerate(kinds)])
    for row, is_shaded in zip_longest(rows, shaded):
        shade = "shaded " if is_shaded else ""
        # Empty cells are many, and take as long to write as any other.
        sheet.append(
            [
                fill(at, value, shade + _style_of(value)) if shade or value is not None else None
                for at, value in enumerate(row)
            ]
        )
    return sheet


def _set_up_printing(sheet: Any, landscape: bool) -> None:
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape" if landscape else "portrait"
    sheet.page_setup.fitToHeight = 0
    sheet.print_options.gridLines = True
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.oddFooter.left.text = "&F: &A"
    sheet.oddFooter.right.text = "&P / &N"


def _width(value: Value) -> int:
    return min(11, len(f"{value:.6g}")) if isinstance(value, float) else len(str(value))


def _style_of(value: Value) -> str:
    if isinstance(value, str):
        plain = "sentence" if len(value) > _WIDEST else "text"
        return {Alert: "alert", Highlight: "highlight"}.get(type(value), plain)
    if isinstance(value, datetime):
        return "date"
    return "share" if isinstance(value, Share) else "number"


class _CellFiller:
    """Styling a cell is slow, and a row is written at once, so the rows share their cells."""

    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet
        self._cells: dict[tuple[int, str], Any] = {}

    def __call__(self, column: int, value: Value, style: str) -> Any:
        cell = self._cells.get((column, style))
        if cell is None:
            cell = self._cells[column, style] = WriteOnlyCell(self._sheet)
            cell.style = f"blockshop {style}"
        if isinstance(value, str):
            cell.value = writable(value)
            cell.data_type = "s"  # not a formula, nor an error such as #N/A
        else:
            cell.value = value
        return cell
