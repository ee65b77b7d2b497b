"""Telling a text file's encoding from its bytes."""

import codecs
import re
import warnings
from contextlib import suppress
from itertools import islice
from pathlib import Path

from blockshop.formats.eastern_pages import EASTERN_PAGES, likeliest_eastern_page
from blockshop.instances.errors import InputError, InputWarning

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ("gbk", "cp932", "cp949", "cp950", "cp1251", "cp1253", "cp1255", "cp1256", "cp874")
_FOREIGN_CELL = re.compile(rb"[^,;\t\r\n\x80-\xff]{0,30}[\x80-\xff][^,;\t\r\n]{0,60}")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19]")


def unicode_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if the first bytes leave no doubt."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:200]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode_by_guess(data: bytes, path: Path) -> str:
    """Read what is not UTF-8, and show the user a name that the guess decides."""
    if len(_CONTROL_BYTE.findall(data[:4096])) > len(data[:4096]) / 50:
        raise InputError(f"{path}: not a text file")
    text = data.decode("utf-8", "surrogateescape")
    rest, strays = _STRAY_BYTE.subn("", text)
    first = _STRAY_BYTE.search(text)
    line = len(text[: first.end() if first else 1].splitlines())
    if len(rest) - len(rest.encode("ascii", "ignore")) >= strays:
        name = "UTF-8 with a few cp1252 letters"
        text = _STRAY_BYTE.sub(
            lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text
        )
    else:
        name, text = _likeliest_page(data, path)
    cells = re.split(r"[,;\t]", "".join(text.splitlines()[line - 1 : line]))
    sample = next((cell for cell in cells if not cell.isascii()), "")
    warnings.warn(
        f"{path}, line {line}: the file is not UTF-8; read as {name}, it has {sample[:40]!r}. "
        "If that is wrong, give --encoding",
        InputWarning,
        stacklevel=2,
    )
    return text


def _likeliest_page(data: bytes, path: Path) -> tuple[str, str]:
    start = next(re.finditer(rb"[\x80-\xff]", data)).start()
    window = data[max(0, start - 30) : start + 100_000]
    cells = (match[0] for match in islice(_FOREIGN_CELL.finditer(window), 500))
    sample = b" ".join(dict.fromkeys(cells))
    # Latin words have an accent here and there; other scripts have runs of high bytes.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    pages = list(_LATIN_PAGES)
    pages.sort(key=lambda page: _oddities(sample.decode(page, "replace")))
    if 2 * in_runs > len(re.findall(rb"[\x80-\xff]", sample)):
        from charset_normalizer import from_bytes

        matches = from_bytes(sample, cp_isolation=list(_OTHER_PAGES))
        pages[:0] = [*(match.encoding for match in matches), *_OTHER_PAGES]
    if (eastern := likeliest_eastern_page(sample)) and (
        eastern == "cp932" or codecs.lookup(pages[0]).name in EASTERN_PAGES or _is_in_pairs(sample)
    ):
        pages.insert(0, eastern)
    for page in pages:
        with suppress(UnicodeDecodeError):
            return page, data.decode(page)
    raise InputError(f"{path}: the file's encoding is unknown; give --encoding")


def _is_in_pairs(sample: bytes) -> bool:
    """Whether many runs of high bytes all have an even length, as those of letters rarely do."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    return len(runs) > 2 and not any(len(run) % 2 for run in runs)


def _oddities(text: str) -> int:
    """Signs where letters should be, and capitals inside words."""
    return sum(
        not letter.isalpha() or (letter.isupper() and before.islower())
        for before, letter, after in zip(f" {text}", text, f"{text[1:]} ", strict=False)
        if not letter.isascii() and letter not in "\u2019\u00b0\u00a0"
        if before.isalpha() or after.isalpha()
    )
