"""Worksheets that look alike, print well and never run a name as a formula."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import islice, zip_longest
from pathlib import Path
from textwrap import wrap
from typing import Any

import xlsxwriter

from blockshop.formats.plans.table import Value
from blockshop.formats.tables.names import writable
from blockshop.reports.palette import COLOURS

_MOST_PAGE_BREAKS = 1000  # Excel refuses a sheet with many more
# Widths are in characters of 11 pt. Text is wrapped until a sheet prints at 8 pt or more.
_WIDEST, _NARROWEST, _PORTRAIT, _LANDSCAPE = 60, 11, 95, 175
_LINE_HEIGHT, _TALLEST_ROW = 15, 409  # in points
_SAMPLE = 2000
_LAST_ROW_WITH_CHOICES = 9999
# Spreadsheets count days from `_EPOCH`, but disagree on earlier dates than `_FIRST_DATE`.
_EPOCH, _FIRST_DATE, _DAY = datetime(1899, 12, 30), datetime(1900, 3, 1), timedelta(days=1)


class Share(float):
    """A part of 1, shown as a percentage."""


class Alert(str):
    """Text that should catch the eye."""


class Highlight(str):
    """A changeover, in the colour that set-ups have on the page."""


class ShortDate(datetime):
    """A moment that is shown with its weekday and without its year."""


class Workbook:
    """Its dates show `seconds` or end at the minute."""

    def __init__(self, seconds: bool = False) -> None:
        self._content, self._seconds = io.BytesIO(), seconds
        self._book = xlsxwriter.Workbook(self._content, {"in_memory": True})
        self._book.set_properties({"author": "blockshop"})
        self._styles = {
            name: self._book.add_format(style) for name, style in _styles(seconds).items()
        }

    def add_sheet(
        self,
        title: str,
        header: Sequence[str],
        rows: Sequence[Sequence[Value]],
        *,
        page_breaks: Iterable[int] = (),
        shaded: Iterable[bool] = (),
        locked: bool = False,
        filters: bool = False,
        choices: Mapping[str, list[str]] | None = None,
    ) -> None:
        """A table under a header that stays in view.

        A page ends after each count of rows in `page_breaks`. `shaded` says of each row whether it
        is. The columns whose headings are in `choices` get a list to pick from.
        """
        sheet = self._book.add_worksheet(title)
        sample = rows[:: 1 + len(rows) // _SAMPLE]
        columns = [[row[at] for row in sample if row[at] is not None] for at in range(len(header))]
        widths = _column_widths(header, columns, filters, self._seconds)
        for at, (heading, values) in enumerate(zip(header, columns, strict=True)):
            kind = "text" if any(isinstance(value, str) for value in values) else "number"
            kind = "filter" if filters and kind == "number" else kind
            _write_text(sheet, 0, at, heading, self._styles[f"{kind} heading"])
            sheet.set_column(at, at, widths[at])
            if choices and heading in choices:
                rule = {"validate": "list", "source": choices[heading], "show_error": False}
                sheet.data_validation(1, at, _LAST_ROW_WITH_CHOICES, at, rule)
        _set_up_printing(sheet, landscape=sum(widths) > _PORTRAIT)
        sheet.set_h_pagebreaks([count + 1 for count in islice(page_breaks, _MOST_PAGE_BREAKS)])
        if locked:
            sheet.protect(options={"format_columns": True})
        if filters:
            sheet.autofilter(0, 0, len(rows), len(header) - 1)
        for number, (row, is_shaded) in enumerate(zip_longest(rows, shaded), 1):
            self._write_row(sheet, number, row, "shaded " if is_shaded else "")
        # LibreOffice does not fit the rows of a locked sheet to their text.
        for number, row in enumerate([header, *rows]):
            if (lines := max(map(_count_lines, row, widths))) > 1:
                sheet.set_row(number, min(lines * _LINE_HEIGHT, _TALLEST_ROW))

    def save(self, path: Path) -> None:
        self._book.close()
        path.write_bytes(self._content.getvalue())

    def _write_row(self, sheet: Any, number: int, row: Sequence[Value], shade: str) -> None:
        for at, value in enumerate(row):
            if value is None and not shade:
                continue
            style = self._styles[shade + _style_of(value)]
            if value is None:
                sheet.write_blank(number, at, None, style)
            elif isinstance(value, datetime) and value >= _FIRST_DATE:
                sheet.write_number(number, at, (value - _EPOCH) / _DAY, style)
            elif isinstance(value, str | datetime) or not math.isfinite(value):
                _write_text(sheet, number, at, str(value), style)
            else:
                sheet.write_number(number, at, value, style)


def _styles(seconds: bool) -> dict[str, dict[str, object]]:
    cell: dict[str, object] = {"valign": "top"}
    text = cell | {"num_format": "@", "align": "left", "indent": 1, "text_wrap": True}
    styles: dict[str, dict[str, object]] = {
        "number": cell,
        "date": cell | {"num_format": "yyyy-mm-dd hh:mm" + ":ss" * seconds},
        "short date": cell | {"num_format": "ddd d mmm hh:mm" + ":ss" * seconds},
        "share": cell | {"num_format": "0.0%"},
        "text": text,
        "alert": text | {"bold": True, "font_color": "#B2182B"},
        "highlight": text | {"bold": True, "font_color": COLOURS["setup"]},
    }
    shade = {"bg_color": COLOURS["grid"]}
    styles |= {f"shaded {name}": style | shade for name, style in styles.items()}
    heading = text | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"}
    return styles | {
        "text heading": heading,
        "number heading": heading | {"align": "right", "indent": 0},
        "filter heading": heading | {"align": "right", "indent": 2},  # clear of its button
    }


def _write_text(sheet: Any, row: int, column: int, text: str, style: object) -> None:
    text = writable(text)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, but escapes the parts of a rich string.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _set_up_printing(sheet: Any, landscape: bool) -> None:
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    if landscape:
        sheet.set_landscape()
    sheet.set_margins(left=0.4, right=0.4, top=0.5)
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(0)  # 0 shows them, also in print
    sheet.set_footer("&L&F: &A&R&P / &N")


def _column_widths(
    header: Sequence[str], columns: list[list[Value]], filters: bool, seconds: bool
) -> list[int]:
    """The widest columns of text are narrowed until the sheet fits a page."""
    full, least = [], []
    for heading, values in zip(header, columns, strict=True):
        fixed = [_width(value, seconds) for value in values if not isinstance(value, str)]
        texts = [len(value) + 3 for value in values if isinstance(value, str)]
        title = len(heading) + (5 if filters else 3 if texts else 1)
        full.append(min(_WIDEST, max([title, *fixed, *texts])))
        least.append(full[-1] if filters else max(fixed, default=0))
    for limit in range(_WIDEST, _NARROWEST - 1, -1):
        widths = [max(low, min(high, limit)) for low, high in zip(least, full, strict=True)]
        if sum(widths) <= _LANDSCAPE:
            break
    return widths


def _width(value: Value, seconds: bool) -> int:
    if isinstance(value, datetime):
        return 17 + 3 * seconds
    return 2 + (min(11, len(f"{value:.6g}")) if isinstance(value, float) else len(str(value)))


def _count_lines(value: Value, width: int) -> int:
    room = width - 1
    return len(wrap(value, room)) if isinstance(value, str) and len(value) > room else 1


def _style_of(value: Value) -> str:
    if isinstance(value, str):
        return {Alert: "alert", Highlight: "highlight"}.get(type(value), "text")
    if isinstance(value, datetime):
        return "short date" if isinstance(value, ShortDate) else "date"
    return "share" if isinstance(value, Share) else "number"
