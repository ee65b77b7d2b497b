"""Names in cells: reading them tidily, and writing them so that they stay text."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import datetime
from difflib import get_close_matches
from itertools import islice

from blockshop.formats.tables.grid import UNCALCULATED, Cell
from blockshop.instances.errors import InputError

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00\u200b\u2060\ufeff]")
_ODD_SPACE = re.compile(r"[^\S ]+")
_FORMULA = re.compile(r"'*[\s=+\-@]")
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_NOTHING = frozenset(("-", "--", "\u2013", "\u2014", "n/a", "na", "none", "null"))
_MOST_COMPARED, _MOST_HINTS = 5000, 40
# Each language of Excel and LibreOffice has its own words: #REF!, #WERT!, #¡VALOR!, #NV, Err:502.
_ERROR = re.compile(
    r"#(?:[¡¿]?[^\W\d_][^\W\d]*(?:/0)?[!?]|N/[AD]|N\.A\.|NV|N/B|I/T|SAKNAS|YOK|\u041d/\u0414|#{2,})"
    r"|(?:Err|Fehler|Error|Errore) ?: ?\d{3}"
)
_YES_OR_NO = {
    **dict.fromkeys(
        [
            "yes",
            "y",
            "x",
            "true",
            "1",
            "ja",
            "j",
            "wahr",
            "oui",
            "vrai",
            "si",
            "sí",
            "sì",
            "sim",
            "tak",
            "да",
            "是",
            "✓",
            "✔",
        ],
        True,
    ),
    **dict.fromkeys(
        [
            "no",
            "n",
            "false",
            "0",
            "nein",
            "falsch",
            "non",
            "faux",
            "não",
            "nee",
            "nie",
            "нет",
            "否",
        ],
        False,
    ),
}


def text_of(cell: Cell) -> str:
    """The cell as it looks, without what cannot be seen."""
    if type(cell) is str and cell.isascii() and cell.isprintable():
        return cell.strip()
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


def says_nothing(cell: Cell) -> bool:
    """Whether the cell is a dash, 'n/a' or the like."""
    return text_of(cell).lower() in _NOTHING


def is_blank(cell: Cell) -> bool:
    """Whether the cell is empty or says nothing."""
    return isinstance(cell, str) and (not text_of(cell) or says_nothing(cell))


def yes_or_no(cell: Cell) -> bool | None:
    """What a cell such as 'yes', 'x' or 'FALSE' says; None if it is neither."""
    return _YES_OR_NO.get(text_of(cell).lower())


def parse_name(cell: Cell) -> str:
    """The name of a job, machine or family."""
    name = _checked(text_of(cell))
    return name[1:].strip() if name.startswith("'") and _FORMULA.match(name) else name


def _checked(text: str) -> str:
    if not text.startswith(("#", "Err", "Fehler")):
        return text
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
    """Pairs of names that differ only by letter case, width, spaces or a closing mark."""
    seen: dict[str, str] = {}
    for name in names:
        first = seen.setdefault(loose(name), name)
        if first != name:
            yield first, name


def loose(name: str) -> str:
    """The name without the differences that people overlook."""
    plain = name if name.isascii() else unicodedata.normalize("NFKC", name)
    return "".join(plain.casefold().split()).rstrip(".,;:\u3002").removesuffix(".0")


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that is most like this one, if any is like it."""
    by_key = {loose(other): other for other in islice(known, _MOST_COMPARED)}
    close = get_close_matches(loose(name), by_key, 1, cutoff)
    return by_key[close[0]] if close else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: "; did you mean ...?" or nothing."""
    close = nearest(name, known)
    return f"; did you mean {close!r}?" if close else ""


class NameIndex:
    """Finds a name from one sheet among those of another, overlooking case and spaces."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)
        self._loose = {loose(name): name for name in reversed(self.names)}
        self._hints: dict[str, str] = {}

    def find(self, name: str) -> str | None:
        """The name as the index spells it."""
        return name if name in self.names else self._loose.get(loose(name))

    def hint(self, name: str) -> str:
        """A `suggestion`. Searching is slow and only the first faults are shown, so few get one."""
        if name not in self._hints and len(self._hints) < _MOST_HINTS:
            self._hints[name] = suggestion(name, self.names)
        return self._hints.get(name, "")
