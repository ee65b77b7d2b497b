"""Telling a file's format from its content."""

import re
from itertools import chain

from blockshop.formats.tables.grid import Row, Sheet
from blockshop.formats.tables.names import text_of

_HEADER_ROW = re.compile(r"^[ \t\"]*[^\W\d][^\n,;\t|]*[,;\t|][^\n,;\t|]*[,;\t|]", re.MULTILINE)
_BLANK_CORNER = re.compile(r"[,;][^\n,;]+[,;]")
_SIZE_LINE = re.compile(r"^[ \t]*\d+[ \t]+\d+([ \t]+[\d.,]+)*[ \t]*\r?$", re.MULTILINE)
_NUMBER_LIST = re.compile(r"\d+ *[,;] *\d+[\d,; ]*\n")
_ONLY_NUMBERS = re.compile(r"[\d\s,;-]+", re.ASCII)
_JSON = re.compile(r"\{|\[\s*[\[{\]]")


def text_format(text: str) -> str | None:
    """None stands for one of the benchmark formats, which are told apart by their numbers."""
    head = text[:4096].lstrip().replace("\r", "\n")
    if _JSON.match(head):
        return "json"
    if _NUMBER_LIST.match(head) or _BLANK_CORNER.match(head):
        return "table"
    header = _HEADER_ROW.search(head)
    if not header or re.search(r"(?i)(nb|number) of jobs", head):
        return None
    # A benchmark file's description may have commas, but then its sizes follow.
    return None if "\t" not in header[0] and _SIZE_LINE.search(head) else "table"


def listed_numbers(text: str) -> str | None:
    """Whole numbers between commas, semicolons or tabs, without a header, as a benchmark's text."""
    if not _ONLY_NUMBERS.fullmatch(text[:4096]) or ("," in text and re.search(r"[;\t]", text)):
        return None
    lines = [line.rstrip(",;\t ") for line in text.splitlines()]
    first = next((line for line in lines if line), "")
    has_gaps = any(re.search(r"(^|[,;\t]) *[,;\t]", line) for line in lines)
    if has_gaps or _counts_columns((0, [*re.split(r"[,;\t]", first)])):
        return None
    return re.sub("[,;]", " ", "\n".join(lines)) + "\n"


def bare_numbers(sheets: list[Sheet]) -> str | None:
    """Sheets of whole numbers without a header, as the text of a benchmark file."""
    filled = [sheet for sheet in sheets if not sheet.is_hidden and sheet.rows.top(1)]
    tops = [sheet.rows.top(1)[0] for sheet in filled]
    if not all(map(_is_numbers, tops)) or all(map(_counts_columns, tops)):
        return None
    bodies = [sheet.rows.top() for sheet in filled]
    if not all(map(_is_numbers, chain(*bodies))):
        return None
    lines: list[str] = []
    for number, cells in chain(*bodies):
        lines += [""] * (number - 1 - len(lines))
        lines.append(" ".join(map(text_of, cells)))
    return "\n".join(lines) + "\n"


def _is_numbers(row: Row) -> bool:
    texts = [*map(text_of, row[1])]
    while texts and not texts[-1]:
        texts.pop()
    return all(text.isascii() and text.removeprefix("-").isdigit() for text in texts)


def _counts_columns(row: Row) -> bool:
    """Whether the row is a header such as 0, 1, 2."""
    texts = [*filter(None, map(text_of, row[1]))]
    return len(texts) > 2 and any(
        texts == [str(k + base) for k in range(len(texts))] for base in (0, 1)
    )
