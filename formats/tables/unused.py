"""The one rule for columns and sheets without a role: data gets a warning, and text does not."""

import re
from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from itertools import islice

from blockshop.formats.account import some
from blockshop.formats.tables.dates import is_date
from blockshop.formats.tables.grid import Cell, Sheet
from blockshop.formats.tables.header import Column, unit_in
from blockshop.formats.tables.lists import split_names
from blockshop.formats.tables.mapping.model import TEXT, UNDECIDED, SheetMap
from blockshop.formats.tables.names import NameIndex, is_blank, loose, text_of, yes_or_no
from blockshop.formats.tables.records import warn
from blockshop.formats.tables.table import Table, top_rows

# 12, 1,5 h, 1:30, 80%, $4, 40 kg, 3 4 5 and the errors of a spreadsheet, but not 12-B or 3rd floor.
_NUMBER = re.compile(
    r"[-+<>~$€£\[(]? ?[.,]?\d[\d.,:;/|'\s-]*(?:e[+-]?\d+)?(?:[%$€£\])]|[^\W\d]{1,3}(?:/\w+)?)?"
    r"|(?:[\d.,]+ ?[a-z]{1,7} ?)+\d*|#[A-Z/0]+[!?]?"
)
_PART_OF_DATE = re.compile(
    r"(?i)(\d\d?[ .-]*)?(jan|feb|m[aä]r|apr|ma[yi]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}"
    r"(?(1)[ .,\d-]*|[ .-]+\d[\d, :]*)|(c?w|kw|week) ?\d\d?|\d+[年月].*"
)
_RULES = frozenset(("rsb", "rcb", "rcb*", "no-wait"))
_NAMES = "names of jobs or machines"
_SAMPLE = 500  # distinct cells


def kind_of_data(cell: Cell) -> str | None:
    """What the cell holds, in words; None for plain text."""
    text = text_of(cell)
    if isinstance(cell, datetime) or is_date(cell) or _PART_OF_DATE.fullmatch(text):
        return "dates"
    if not isinstance(cell, str) or (len(text) < 60 and _NUMBER.fullmatch(text)):
        return "numbers"
    if yes_or_no(cell) is not None:
        return "yes or no"
    if text.lower() in _RULES:
        return "blocking rules"
    return "units of time" if len(text) > 1 and unit_in(text) else None


class Unused:
    """Reports what no role claims. `names` are those of the shop's jobs and machines."""

    def __init__(self, names: Iterable[str | None]) -> None:
        self._names = names

    @cached_property
    def _index(self) -> NameIndex:
        return NameIndex(filter(None, self._names))

    def report_columns(self, table: Table, is_main: bool) -> None:
        """List the columns without a role. Undecided ones with plain text become text."""
        for column in (c for c in table.header.others if c.map.role in (TEXT, UNDECIDED)):
            spec = column.map
            table.account.unused.append(spec.heading + f" ({table.sheet.name})" * (not is_main))
            if spec.role == TEXT or spec.doubts or spec.skip or spec.keep:
                continue
            data = self._data(table.distinct(column))
            if data and data.startswith(_NAMES):
                data = self._data(_telling(table, column))
            if data:
                called = f"the column {spec.heading!r}" if column.title else spec.heading
                warn(
                    f"{table.sheet.place}: {called} is not used, but holds "
                    f"{data}; give it a role or ignore it, with --column or in a mapping",
                    spec,
                )
            elif table.texts(column):
                spec.role = TEXT

    def report_sheet(self, splittings: list[Sheet], own: SheetMap) -> None:
        """Warn of an undecided sheet if its first rows hold data."""
        tops = top_rows(splittings)[0]
        for sheet, rows in tops if not own.doubts else ():
            for at in range(max(len(cells) for _, cells in rows)):
                if data := self._data(cells[at] for _, cells in rows if at < len(cells)):
                    cause = "give it a role or ignore it in a mapping, which --write-mapping starts"
                    warn(f"{sheet.place} is not used, but holds {data}; {cause}", own)
                    return

    def _data(self, cells: Iterable[Cell]) -> str | None:
        """What the cells hold, with examples. A stray number among many texts does not count."""
        distinct = [c for c in islice(dict.fromkeys(cells), _SAMPLE) if not is_blank(c)]
        kinds = {text_of(cell): kind_of_data(cell) or self._as_names(cell) for cell in distinct}
        found = [text for text, kind in kinds.items() if kind]
        if set(found) <= {"0"} or 10 * len(found) < len(kinds):
            return None
        kind = kinds[found[-1]]
        return f"{kind} ({some([text[:30] for text in found if kinds[text] == kind][:3])})"

    def _as_names(self, cell: Cell) -> str | None:
        text = text_of(cell)
        is_named = any(map(self._index.find, [text, *split_names(text.replace("/", "|"))]))
        return _NAMES if is_named else None


def _telling(table: Table, column: Column) -> Iterable[Cell]:
    """The cells that do not just repeat their row's job or machine, as 'Saw' on Saw does."""
    own = [table.cells(table.column(role)) for role in ("job", "machine", "name")]
    rows = dict.fromkeys(zip(table.cells(column), *own, strict=True))
    return (c for c, *keys in rows if loose(text_of(c)) not in (loose(text_of(k)) for k in keys))
