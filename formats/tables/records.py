"""Rows under a header, read column by column, and views that rearrange them.

A view knows which of the file's cells each of its own came from, so a fault that is found after a
join or a change of layout still names the cell to correct.
"""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from blockshop.formats.account import Account
from blockshop.formats.tables.grid import Cell, Sheet, column_letters
from blockshop.formats.tables.header import Column, Header
from blockshop.formats.tables.mapping.model import ColumnMap, SheetMap
from blockshop.formats.tables.names import loose, parse_name, text_of
from blockshop.instances.errors import InputError, InputWarning

T = TypeVar("T")
Key = TypeVar("Key", bound=Hashable)

_MOST_FAULTS = 20


class Place(NamedTuple):
    """A cell or a row of the file."""

    sheet: Sheet
    number: int
    column: Column | None = None

    def __str__(self) -> str:
        row = f"{self.sheet.place}, {self.sheet.row_label(self.number)}"
        if self.column is None:
            return row
        title = f" ({self.column.title})" if self.column.title else ""
        return f"{row}, column {column_letters(self.column.position)}{title}"


class Records(ABC):
    """Faults are collected, to be reported together."""

    def __init__(self, sheet: Sheet, header: Header, beside: "Records | None" = None) -> None:
        """With `beside`, the two share their faults and their account."""
        self.sheet, self.header = sheet, header
        self._cells: dict[Column, list[Cell]] = {}
        self._distinct: dict[Column | None, list[Cell]] = {None: [""]}
        self._names: dict[Column | None, list[str | None]] = {}
        self.account: Account = Account() if beside is None else beside.account
        self._faults: dict[tuple[str, int, int], str] = {} if beside is None else beside._faults

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def _collect(self, column: Column) -> list[Cell]: ...

    def cells(self, column: Column | None) -> list[Cell]:
        """The column from top to bottom; all empty for None. The caller must not change it."""
        if column is None:
            return [""] * len(self)
        if column not in self._cells:
            self._cells[column] = self._collect(column)
        return self._cells[column]

    def distinct(self, column: Column | None) -> list[Cell]:
        """The column's cells without repeats. The caller must not change the list."""
        if column not in self._distinct:
            self._distinct[column] = [*dict.fromkeys(self.cells(column))]
        return self._distinct[column]

    @abstractmethod
    def place(self, row: int, column: Column | None = None) -> Place:
        """Where the cell stands in the file."""

    def column(self, role: str) -> Column | None:
        """The column that plays this role."""
        return self.header.fields.get(role)

    def parse(self, column: Column | None, parser: Callable[[Cell], T]) -> list[T | None]:
        """Each row's value; None where the cell is empty or at fault."""
        if column is None:
            return [None] * len(self)
        return list(map(self.meanings(column, parser).get, self.cells(column)))

    def meanings(self, column: Column | None, parser: Callable[[Cell], T | None]) -> dict[Cell, T]:
        """The value of each distinct cell that has one, in the order of the rows."""
        return self.interpret(
            column,
            self.cells(column),
            lambda cell: parser(cell) if text_of(cell) else None,
            self.distinct(column),
        )

    def meant(self, column: Column | None, meanings: Iterable[str]) -> list[str | None]:
        """What each row's cell means by the mapping. Each of the `meanings` stands for itself."""
        known = {loose(meaning): meaning for meaning in meanings}
        for meaning, texts in column.map.values.items() if column else ():
            known |= dict.fromkeys(map(loose, texts), meaning)
        by_cell = {cell: known.get(loose(text_of(cell))) for cell in self.distinct(column)}
        return [*map(by_cell.get, self.cells(column))] if column else [None] * len(self)

    def headed(self, heading: str) -> Column | None:
        """The column that a mapping calls so, or else the one with this role."""
        key = loose(heading)
        columns = [*self.header.fields.values(), *self.header.others]
        return next((c for c in columns if loose(c.map.heading) == key), self.column(heading))

    def names(self, column: Column | None) -> list[str | None]:
        """Each row's cell as a name. The caller must not change the list."""
        if column not in self._names:
            self._names[column] = self._collect_names(column)
        return self._names[column]

    def _collect_names(self, column: Column | None) -> list[str | None]:
        return self.parse(column, parse_name)

    def texts(self, column: Column | None) -> list[str]:
        """The column's distinct texts, in the order of the rows and without the empty one."""
        return list(filter(None, dict.fromkeys(map(text_of, self.distinct(column)))))

    def interpret(
        self,
        column: Column | None,
        keys: Sequence[Key],
        parser: Callable[[Key], T | None],
        distinct: Iterable[Key] | None = None,
    ) -> dict[Key, T]:
        """The value of each distinct key that has one. `keys` has an entry for each row."""
        values: dict[Key, T] = {}
        causes: dict[Key, str] = {}
        for key in dict.fromkeys(keys) if distinct is None else distinct:
            try:
                if (value := parser(key)) is not None:
                    values[key] = value
            except InputError as error:
                causes[key] = str(error)
        for row, key in enumerate(keys if causes else ()):
            if key in causes:
                self.fault(row, column, causes[key])
        return values

    def row_label(self, row: int, column: Column | None = None) -> str:
        """'row 7' or 'line 7'."""
        place = self.place(row, column)
        return place.sheet.row_label(place.number)

    def fault(self, row: int, column: Column | None, cause: str) -> None:
        """Note a fault. Of several in one cell, the first is the real one."""
        place = self.place(row, column)
        cell = place.sheet.place, place.number, place.column.position if place.column else -1
        self._faults.setdefault(cell, f"{place}: {cause}")

    def warn(self, row: int, column: Column | None, cause: str) -> None:
        """Warn of a cell, or of the whole row if `column` is None."""
        place = self.place(row, column)
        warn(f"{place}: {cause}", place.column and place.column.spec)

    def leave_out(self, reason: str, rows: Iterable[int], column: Column | None = None) -> None:
        """Record in the account that these rows are not read."""
        places = (self.place(row, column) for row in rows)
        labels = (
            f"{f'{sheet.name} ' if sheet.name else ''}{sheet.row_label(number)}"
            for sheet, number, _ in places
        )
        self.account.leave_out(reason, dict.fromkeys(labels))

    def raise_faults(self) -> None:
        """Raise the faults noted so far, if there are any."""
        faults = [self._faults[cell] for cell in sorted(self._faults)]
        if len(faults) > _MOST_FAULTS:
            faults[_MOST_FAULTS:] = [f"... and {len(faults) - _MOST_FAULTS} more"]
        if len(faults) > 1:
            faults.insert(0, f"the table has {len(self._faults)} faults")
        if faults:
            raise InputError("\n  ".join(faults))

    def report_with(self, other: "Records") -> None:
        """From now on, and for what is noted so far, share the faults and account of `other`."""
        other._faults.update(self._faults)
        for reason, rows in self.account.left_out.items():
            other.account.leave_out(reason, rows)
        self._faults, self.account = other._faults, other.account


class Derived(NamedTuple):
    """A column that a view adds."""

    cells: list[Cell]
    place: Callable[[int], Place]  # of a row of the view
    title: str = ""
    unit: str | None = None
    spec: ColumnMap | None = None


class View(Records):
    """The `rows` of `base` (all by default, and any may repeat), with new columns by role.

    A new column replaces the one that had its role. The columns in `without` are used up, and
    those that are `carried` are new ones without a role.
    """

    def __init__(
        self,
        base: Records,
        rows: Sequence[int] | None = None,
        added: Mapping[str, Derived] | None = None,
        without: Iterable[Column] = (),
        carried: Iterable[Derived] = (),
    ) -> None:
        gone = set(without)
        fields = {role: c for role, c in base.header.fields.items() if c not in gone}
        self._base, self._rows = base, rows
        self._added: dict[Column, Derived] = {}
        # Negative positions keep the new columns apart from all that are below this view.
        self._lowest: int = base._lowest if isinstance(base, View) else 0
        for role, derived in (added or {}).items():
            self._lowest -= 1
            fields[role] = Column(self._lowest, *derived[2:])
            self._added[fields[role]] = derived
        others = [column for column in base.header.others if column not in gone]
        for derived in carried:
            self._lowest -= 1
            others.append(Column(self._lowest, *derived[2:]))
            self._added[others[-1]] = derived
        super().__init__(base.sheet, Header(fields, others), base)

    def __len__(self) -> int:
        return len(self._base if self._rows is None else self._rows)

    def _collect(self, column: Column) -> list[Cell]:
        if column in self._added:
            return self._added[column].cells
        return self._taken(self._base.cells(column))

    def distinct(self, column: Column | None) -> list[Cell]:
        is_same = self._rows is None and column not in self._added
        return self._base.distinct(column) if is_same else super().distinct(column)

    def _collect_names(self, column: Column | None) -> list[str | None]:
        if column in self._base._names:
            return self._taken(self._base._names[column])
        return super()._collect_names(column)

    def _taken(self, values: list[T]) -> list[T]:
        return values if self._rows is None else [values[row] for row in self._rows]

    def place(self, row: int, column: Column | None = None) -> Place:
        if column in self._added:
            return self._added[column].place(row)
        return self._base.place(row if self._rows is None else self._rows[row], column)


def rewritten(
    table: Records, column: Column | None, cells: list[Cell], rows: Sequence[int] | None = None
) -> Derived:
    """New cells that stand for those of a column, for a view that takes these `rows`."""
    return Derived(
        cells,
        lambda row: table.place(row if rows is None else rows[row], column),
        *(column[1:] if column else ()),
    )


def picked(table: Records, column: Column, rows: Sequence[int | None]) -> Derived:
    """A column of another table, by the row that each row of the view takes; None is no row."""
    cells = table.cells(column)
    return Derived(
        ["" if row is None else cells[row] for row in rows],
        lambda row: table.place(rows[row] or 0, column),
        *column[1:],
    )


def warn(message: str, about: ColumnMap | SheetMap | None = None) -> None:
    """Give the user an `InputWarning`, and note it as a doubt on a part of the mapping."""
    if about:
        about.doubts.append(message)
    warnings.warn(message, InputWarning, stacklevel=3)
