"""Several values in one cell."""

import re

_BRACKETED = re.compile(r"\[([^\[\]]*)\]|\{([^{}]*)\}|\(([^()]*)\)")
_NUMBER_MARKS = (r"\s*(?:-+>|[;|/>\u2192])\s*", r",\s+", r"(?<=\d)\s+(?=\d)", ",", r"(?<=\d) ?- ?")
ARROW = r"-+>|=>|[>\u2192\u21d2\u279c]"
# Of those that fit equally well, the first parts a route, so 'CNC-1, CNC-2' keeps its hyphens.
_ROUTE_MARKS = [
    re.compile(mark)
    for mark in (ARROW, ";", ",", r"\s[-\u2013]\s", r"\|", "/", r"[-\u2013]", r"\s+")
]
_SAMPLE = 50
_NAME_MARKS = re.compile(r"[,;|]")


def unbracketed(text: str) -> str:
    """The text inside the brackets that enclose it, or else all of it."""
    match = _BRACKETED.fullmatch(text)
    return text if match is None else "".join(match.groups("")).strip()


def split_numbers(text: str) -> list[str]:
    """The numbers of a list, parted by the first kind of mark that it has."""
    text = unbracketed(text)
    for mark in _NUMBER_MARKS:
        if len(parts := re.split(mark, text)) > 1:
            return [part.strip() for part in parts if part.strip()]
    return [text] if text else []


def split_names(text: str) -> list[str]:
    """The names of a list with commas, semicolons or bars."""
    parts = _NAME_MARKS.split(unbracketed(text))
    return [name for part in parts if (name := part.strip("'\" "))]


def split_routes(texts: list[str], counts: list[int]) -> list[list[str]] | None:
    """The machines of each route, or None if no text is a list.

    They are parted by the mark that gives the most routes their expected count of steps.
    """

    def split(text: str, mark: re.Pattern[str]) -> list[str]:
        return [name for part in mark.split(unbracketed(text)) if (name := part.strip("'\" "))]

    def agreement(mark: re.Pattern[str]) -> int:
        return sum(len(split(t, mark)) == count for t, count in zip(sample, counts, strict=False))

    sample = texts[:_SAMPLE]
    present = [mark for mark in _ROUTE_MARKS if any(len(split(t, mark)) > 1 for t in sample)]
    best = max(present, key=agreement, default=None)
    return None if best is None else [split(text, best) for text in texts]
