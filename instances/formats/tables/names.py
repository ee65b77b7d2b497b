"""Names in cells: reading them tidily, and writing them so that they stay text."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import datetime

from blockshop.instances.errors import InputError
from blockshop.instances.formats.tables.grid import UNCALCULATED, Cell

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00\u200b\u2060\ufeff]")
_ODD_SPACE = re.compile(r"[^\S ]+")
_FORMULA = re.compile(r"'*[\s=+\-@]")
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_ERROR = re.compile(r"#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?)")


def text_of(cell: Cell) -> str:
    """The cell as it looks, without what cannot be seen."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return str(cell).removesuffix(" 00:00:00")
    text = str(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))
    return text.strip()


def value_text(cell: Cell) -> str:
    """The text of a cell that holds a number, a date or a keyword."""
    return unicodedata.normalize("NFKC", _checked(text_of(cell))).lower().replace("\u2212", "-")


def parse_name(cell: Cell) -> str:
    name = _checked(text_of(cell))
    return name[1:].strip() if name.startswith("'") and _FORMULA.match(name) else name


def _checked(text: str) -> str:
    if text == UNCALCULATED:
        raise InputError(
            "the formula has no saved result; open the workbook in a spreadsheet and save it"
        )
    if _ERROR.fullmatch(text):
        raise InputError(f"the cell holds the spreadsheet error {text}")
    return text


def quote_formula(name: str) -> str:
    """The name as a CSV cell that no spreadsheet will run. `parse_name` undoes it."""
    return f"'{name}" if _FORMULA.match(name) else name


def writable(name: str) -> str:
    """The name without the characters that a workbook cannot hold."""
    return _UNWRITABLE.sub("\ufffd", name)


def look_alikes(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs of names that differ only by letter case or spaces."""
    seen: dict[str, str] = {}
    for name in names:
        first = seen.setdefault("".join(name.casefold().split()), name)
        if first != name:
            yield first, name
