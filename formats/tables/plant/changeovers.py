"""A sheet of changeovers: a row for each pair of families, or a from-to matrix."""

from collections.abc import Iterable
from itertools import product

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column, heading_key, heading_words, unit_in
from blockshop.formats.tables.names import NameIndex, is_blank, text_of
from blockshop.formats.tables.numbers import looks_numeric
from blockshop.formats.tables.plant.machines import Machines
from blockshop.formats.tables.plant.sheets import machine_in_name
from blockshop.formats.tables.records import Derived, Records, View
from blockshop.formats.tables.table import Table
from blockshop.formats.tables.times import TimeColumn
from blockshop.instances import limits
from blockshop.instances.builder import Builder
from blockshop.instances.errors import located
from blockshop.instances.setups import FIRST

_FIRST = frozenset(("", "start", "initial", "first", "idle", "empty", "none", "na"))
_ANY = frozenset(("any", "all", "other", "others"))


class Changeovers:
    """A row that names a machine wins over one for all, and a family wins over 'any'."""

    def __init__(self, sheet: Table, machines: Machines) -> None:
        default = machine_in_name(sheet.sheet.name or "")
        table: Records = sheet
        if not {"from", "to", "time"} <= sheet.header.fields.keys():
            table, corner = _from_matrix(sheet)
            default = corner if machines.is_known(corner) else default
        self._table, self._machines = table, machines
        self._named = machines.select(table, table.column("machine"), default)
        self._pairs = list(
            zip(*(table.names(table.column(r)) for r in ("from", "to")), strict=True)
        )
        self.times = TimeColumn(table, table.header.fields["time"], what="changeover")

    def families(self) -> set[str]:
        """The names in the sheet's columns 'from' and 'to'."""
        return {name for pair in self._pairs for name in pair if name}

    def times_by_machine(self, families: NameIndex) -> Iterable[tuple[int, str, str, str, int]]:
        """Each changeover as its rank, machine, families and time. The highest rank counts."""
        table, everywhere = self._table, self._machines.all()
        seen: dict[tuple[object, ...], int] = {}
        size = 0
        for row, ((before, after), time) in enumerate(
            zip(self._pairs, self.times.ticks, strict=True)
        ):
            if not after or time is None:
                if after or before or time is not None:
                    role = "time" if after else "to"
                    table.fault(row, table.column(role), f"the cell under {role!r} is empty")
                continue
            named = self._named[row]
            firsts, seconds = _named(before or "", families), _named(after, families)
            first = seen.setdefault((None if named is None else tuple(named), before, after), row)
            if self.times.ticks[first] != time:
                cause = f"{table.row_label(first)} gives another time for this changeover"
                table.fault(row, table.column("time"), cause)
            rank = 4 * (named is not None) + 2 * (firsts is not None) + (seconds is not None)
            units = everywhere if named is None else named
            sides = [list(families.names) if side is None else side for side in (firsts, seconds)]
            size += len(units) * len(sides[0]) * len(sides[1])
            with located(table.sheet.place):
                limits.require_at_most(size, limits.MAX_CHANGEOVERS, "changeovers")
            for unit, one, other in product(units, *sides):
                if other != FIRST and (one != other or rank % 4 == 3):
                    yield rank, unit, one, other, time


def add_changeovers(shop: Builder, sheets: list[Changeovers], families: Iterable[str]) -> None:
    """Add all sheets' changeovers. `families` are those of the steps."""
    index = NameIndex(families)
    best: dict[tuple[str, str, str], tuple[int, int]] = {}
    for sheet in sheets:
        for rank, unit, before, after, time in sheet.times_by_machine(index):
            if rank >= best.get((unit, before, after), (0, 0))[0]:
                best[unit, before, after] = rank, time
    for (unit, before, after), (_, time) in best.items():
        shop.add_changeover(unit, before, after, time)


def _named(name: str, families: NameIndex) -> list[str] | None:
    """The family as the steps spell it; None for any."""
    if name and (found := families.find(name)):
        return [found]
    if name == "*" or heading_key(name) in _ANY:
        return None
    return [FIRST if heading_key(name) in _FIRST else name]


def _from_matrix(table: Table) -> tuple[Records, str]:
    """A row for each filled cell, and the text in the corner."""
    machine = table.column("machine")
    at = next(
        (
            k
            for k in range(len(table.headings))
            if (not machine or k != machine.position) and table.texts(Column(k, ""))
        ),
        0,
    )
    corner = text_of(table.headings[at])
    columns = [c for c in table.header.columns if c.position > at and c != machine]
    remarks = [c for c in columns if table.texts(c) and not any(map(_may_be_time, table.texts(c)))]
    table.account.unused += [f"{column.title} ({table.sheet.name})" for column in remarks]
    columns = [column for column in columns if column not in remarks]
    labels, words = Column(at, corner), heading_words(corner)
    unit = next(
        filter(None, (unit_in(word) for word in words if len(word) > 1 or word == "h")), None
    )
    cells = {column: table.cells(column) for column in columns}
    filled = [
        (row, column)
        for row in range(len(table))
        for column in columns
        if not is_blank(cells[column][row]) and text_of(cells[column][row]).lower() != "x"
    ]
    for row, column in product(range(len(table)), columns):
        if (
            text_of(cells[column][row]).lower() == "x"
            and text_of(table.rows[row][at]) != column.title
        ):
            table.fault(row, column, "a changeover cannot be forbidden; give it a long time")
    names = table.cells(labels)

    def derived(values: list[Cell]) -> Derived:
        return Derived(values, lambda row: table.place(*filled[row]), unit=unit)

    sides = [derived([names[row] for row, _ in filled]), derived([c.title for _, c in filled])]
    if words[:2] == ["to", "from"]:
        sides.reverse()
    added = {"from": sides[0], "to": sides[1], "time": derived([cells[c][r] for r, c in filled])}
    used = [column for column in table.header.columns if column != machine]
    return View(table, [row for row, _ in filled], added, used), corner


def _may_be_time(text: str) -> bool:
    return looks_numeric(text) or is_blank(text) or text.lower() == "x"
