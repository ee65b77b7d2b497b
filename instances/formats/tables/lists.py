"""Several values in one cell."""

import re

_BRACKETED = re.compile(r"\[([^\[\]]*)\]|\{([^{}]*)\}|\(([^()]*)\)")
_NUMBER_MARKS = (r"\s*(?:-+>|[;|/>\u2192])\s*", r",\s+", r"(?<=\d)\s+(?=\d)", ",", r"(?<=\d) ?- ?")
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
