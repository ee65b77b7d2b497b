"""Worksheets that look alike, print well and never run a name as a formula."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import xlsxwriter

from blockshop.formats.plans.table import Value
from blockshop.formats.tables.names import writable
from blockshop.reports.palette import COLOURS

_MOST_PAGE_BREAKS = 1000  # Excel refuses a sheet with many more
_WIDEST = 60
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


class Workbook:
    """Its dates show `seconds` or end at the minute."""

    def __init__(self, seconds: bool = False) -> None:
        self._content = io.BytesIO()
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
        sample, total_width = rows[:: 1 + len(rows) // _SAMPLE], 0
        for at, heading in enumerate(header):
            values = [row[at] for row in sample if row[at] is not None]
            kind = "text" if any(isinstance(value, str) for value in values) else "number"
            _write_text(sheet, 0, at, heading, self._styles[f"{kind} heading"])
            width = min(_WIDEST, max([len(heading) + 2, *map(_width, values)]) + 3)
            sheet.set_column(at, at, width)
            total_width += width
            if choices and heading in choices:
                rule = {"validate": "list", "source": choices[heading], "show_error": False}
                sheet.data_validation(1, at, _LAST_ROW_WITH_CHOICES, at, rule)
        _set_up_printing(sheet, landscape=total_width > 95)
        sheet.set_h_pagebreaks([count + 1 for count in islice(page_breaks, _MOST_PAGE_BREAKS)])
        if locked:
            sheet.protect(options={"format_columns": True})
        if filters:
            sheet.autofilter(0, 0, len(rows), len(header) - 1)
        for number, (row, is_shaded) in enumerate(zip_longest(rows, shaded), 1):
            self._write_row(sheet, number, row, "shaded " if is_shaded else "")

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
    text: dict[str, object] = {"num_format": "@", "align": "left", "indent": 1}
    styles: dict[str, dict[str, object]] = {
        "number": {},
        "date": {"num_format": "yyyy-mm-dd hh:mm" + ":ss" * seconds},
        "share": {"num_format": "0.0%"},
        "text": text,
        "alert": text | {"bold": True, "font_color": "#B2182B"},
        "highlight": text | {"bold": True, "font_color": COLOURS["setup"]},
        "sentence": text | {"text_wrap": True},
    }
    shade = {"bg_color": COLOURS["grid"]}
    styles |= {f"shaded {name}": style | shade for name, style in styles.items()}
    heading = text | {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"}
    # The indent keeps a heading clear of its filter button.
    right = {"align": "right", "indent": 2}
    return styles | {"text heading": heading, "number heading": heading | right}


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
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(0)  # 0 shows them, also in print
    sheet.set_footer("&L&F: &A&R&P / &N")


def _width(value: Value) -> int:
    return min(11, len(f"{value:.6g}")) if isinstance(value, float) else len(str(value))


def _style_of(value: Value) -> str:
    if isinstance(value, str):
        plain = "sentence" if len(value) > _WIDEST else "text"
        return {Alert: "alert", Highlight: "highlight"}.get(type(value), plain)
    if isinstance(value, datetime):
        return "date"
    return "share" if isinstance(value, Share) else "number"
