"""Several machines in one cell, any of which can run the step."""

import re
from collections.abc import Collection, Sequence

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column, without_remark
from blockshop.formats.tables.lists import split_numbers, unbracketed
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.numbers import looks_numeric
from blockshop.formats.tables.records import Records, View, rewritten
from blockshop.instances import limits
from blockshop.instances.errors import located

SINGLE_MACHINE = "single machine"  # the heading of a column whose cells are never lists

_CERTAIN = re.compile(r"\s*\|\s*|\s+(?:or|OR|oder)\s+")
_DOUBTFUL = {mark: re.compile(rf"\s*{mark}\s*") for mark in ";,/"}
_NUMBERED = re.compile(r"(?:[A-Za-z]{0,3}\d+\s+)+[A-Za-z]{0,3}\d+")
_ONE_KIND = re.compile(r"([A-Za-z]{1,7})\d+(?: \1\d+)+")  # M1 M2
_ENDING = re.compile(r"\d+[A-Za-z]?$|(?<=[\s_-])[A-Za-z]{1,2}$")
_TOGETHER = re.compile(r"\s*[+&]\s*|\s+and\s+")


def split_machine_lists(table: Records, known: Collection[str]) -> Records:
    """Splits at the marks that the mapping gives; '|' includes 'or' and brackets.

    `known` names are never split.
    """
    column = table.header.fields["machine"]
    texts, marks = [text for text in table.texts(column) if text not in known], column.map.split
    if marks == []:
        return table
    single = {*texts, *known}
    lists = _lists(texts, [_DOUBTFUL[mark] for mark in marks or () if mark in _DOUBTFUL])
    _warn_of_unsplit(table, column, [text for text in texts if text not in lists], single)
    if not lists:
        return table
    cells = table.cells(column)
    choices: list[Sequence[Cell]] = [lists.get(text_of(cell), ()) or (cell,) for cell in cells]
    with located(table.sheet.place):
        limits.require_at_most(sum(map(len, choices)), limits.MAX_OPTIONS, "machine choices")
    rows = [row for row, own in enumerate(choices) for _ in own]
    added = {"machine": rewritten(table, column, [name for own in choices for name in own], rows)}
    for role, times in table.header.fields.items():
        if role.partition("#")[0] in ("duration", "fixed time", "setup"):
            paired = zip(table.cells(times), choices, strict=True)
            spread = [time for cell, own in paired for time in _times(cell, len(own))]
            added[role] = rewritten(table, times, spread, rows)
    table.account.note("a cell with several machines gives a choice of them")
    return View(table, rows, added)


def marks_shown(texts: list[str], single: Collection[str]) -> list[str]:
    """Of comma, semicolon and slash, which also occur within names, those that part lists here.

    Some cell's parts must be among the `single` names, differ only in their endings, or move.
    """
    return [
        sign
        for sign, mark in _DOUBTFUL.items()
        if _parts_move(texts, mark) or any(_is_list(text, mark, single) for text in texts)
    ]


def machine_lists(texts: list[str], single: Collection[str]) -> dict[str, list[str]]:
    """The texts that would be read as lists without a mapping, with their parts."""
    return _lists(texts, [_DOUBTFUL[sign] for sign in marks_shown(texts, single)])


def _lists(texts: list[str], marks: list[re.Pattern[str]]) -> dict[str, list[str]]:
    lists = {text: parts for text in texts if (parts := _parts(text, marks)) != [text]}
    return lists if any(len(parts) > 1 for parts in lists.values()) else {}


def _is_list(text: str, mark: re.Pattern[str], single: Collection[str]) -> bool:
    parts = mark.split(text)
    if len(parts) < 2:
        return False
    stems = {_ENDING.sub("", part) for part in parts}
    is_code = "/" in text and stems == {""}  # 10/20 may be one work centre
    return all(part in single for part in parts) or (len(stems) == 1 and not is_code)


def _parts_move(texts: list[str], mark: re.Pattern[str]) -> bool:
    """Whether a part comes first in one cell and later in another, as no name's part would."""
    lists = [parts for text in texts if len(parts := mark.split(text)) > 1]
    return not {parts[0] for parts in lists}.isdisjoint(p for parts in lists for p in parts[1:])


def _parts(text: str, marks: list[re.Pattern[str]]) -> list[str]:
    inner = unbracketed(text)
    parts = _CERTAIN.split(inner)
    for mark in (_DOUBTFUL[";"], _DOUBTFUL[","]) if inner != text else marks:
        parts = [piece for part in parts for piece in mark.split(part)]
    if len(parts) == 1 and inner != text:
        parts = inner.split() if _NUMBERED.fullmatch(inner) else re.split(r"(?<=')\s+(?=')", inner)
    if len(parts) == 1 and inner == text:
        return text.split() if _ONE_KIND.fullmatch(text) else parts
    return [name for part in parts if (name := part.strip("'\" "))] or [text]


def _times(cell: Cell, count: int) -> list[Cell]:
    """A time for each machine, or one for all. With two machines, '1,5' is still one time."""
    if count > 1 and isinstance(cell, str) and not re.fullmatch(r"\s*\d+,\d\s*", cell):
        times: list[Cell] = [*split_numbers(cell)]
        if len(times) == count:
            return times
    return [unbracketed(cell) if isinstance(cell, str) else cell] * count


def _warn_of_unsplit(
    table: Records, column: Column, texts: list[str], single: Collection[str]
) -> None:
    def warn(text: str, cause: str) -> None:
        row = [*map(text_of, table.cells(column))].index(text)
        table.warn(row, column, f"{text!r} is read as the name of one machine; {cause}")

    listed = (
        text
        for text in texts
        if any(mark.search(without_remark(text)) for mark in _DOUBTFUL.values())
    )
    if text := next(listed, None):
        warn(
            text,
            "if it is a choice of machines, give --layout machine-lists, or split in a mapping",
        )
    bracketed = (text for text in texts if unbracketed(text) != text and " " in text)
    if text := next(bracketed, None):
        warn(text, "if it is a choice of machines, put commas between them")
    together = (
        text for text in texts if _is_list(text, _TOGETHER, single) and not looks_numeric(text)
    )
    if text := next(together, None):
        warn(text, "a step takes one machine, and anything else under 'needs'")
