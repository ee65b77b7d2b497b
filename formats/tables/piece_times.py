"""Headings that give a time per piece, or pieces per time."""

import re
from functools import lru_cache
from typing import NamedTuple

from blockshop.formats.tables.header import heading_words
from blockshop.instances.time_scale import UNIT_WORDS

_PIECE = (
    "(?:pieces?|pcs?|pce|units?|parts?|items?|each|ea|stuck|stk|bottles?|cases?|sheets?|kg|tons?"
    "|tonnes?|litres?|liters?)"
)
_UNIT = f"(?:{'|'.join(UNIT_WORDS)})"
_TIME_WORD = re.compile(rf"\b(?:time|duration|run|runtime|cycle|processing|zeit|dauer|{_UNIT})\b")
_OTHER_TIME = re.compile(r"\b(?:set ?up|changeover|lead|wait|queue|move|cost|price|labou?r)\b")
_PER_PIECE = re.compile(
    rf"\b(?:per|pro|je) (?:(?P<count>\d{{1,9}})(?: {_PIECE})?|{_PIECE})\b|\beach\b"
    r"|\b(?:unit|piece) (?:run |processing |process |cycle )?(?:time|duration)\b|\bstuckzeit\b"
)
_PER_BATCH = re.compile(r"\b(?:per|pro|je) (?:batch|load|charge)\b|\bbatch (?:time|duration)\b")
_RATE = re.compile(rf"\b(?:{_PIECE}|rate|output|speed|qty|quantity) (?:per|pro) ({_UNIT})\b")


class Basis(NamedTuple):
    """What the numbers under a heading measure."""

    pieces: int  # for how many pieces a time is
    is_rate: bool  # the numbers are pieces per `unit`, and not times
    unit: str | None


def is_per_batch(title: str) -> bool:
    """Whether the heading is like 'Minutes per batch'."""
    text = " ".join(heading_words(title.replace("/", " per ")))
    return bool(
        _PER_BATCH.search(text) and _TIME_WORD.search(text) and not _OTHER_TIME.search(text)
    )


@lru_cache(maxsize=4096)
def piece_basis(title: str) -> Basis | None:
    """The basis that a heading such as 'min/pc', 'Hours per 100' or 'Pieces per hour' names."""
    words = heading_words(title[:200].replace("/", " per "))
    text = " ".join(words)
    if _OTHER_TIME.search(text):
        return None
    if rate := _RATE.search(text):
        # A bare 'Rate per hour' is as likely money.
        return None if text.startswith("rate per") else Basis(1, True, UNIT_WORDS[rate[1]])
    match = _PER_PIECE.search(text)
    if match and (_TIME_WORD.search(text) or "stuckzeit" in words):
        units = (UNIT_WORDS[word] for word in words if word in UNIT_WORDS and word != "std")
        return Basis(int(match["count"] or 1) or 1, False, next(units, None))
    return None
