"""The filled cells of a matrix, each of which becomes a row of a view."""

from collections.abc import Callable, Collection, Sequence
from itertools import chain, product

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column
from blockshop.formats.tables.names import is_blank
from blockshop.formats.tables.records import Derived, Place, Records
from blockshop.instances import limits
from blockshop.instances.errors import located


class FilledCells:
    """The cells of these `rows` and `columns` that hold something, row by row or `by_column`.

    Going row by row, one without any keeps its first cell, so that it is reported and not lost.
    """

    def __init__(
        self,
        table: Records,
        rows: Sequence[int],
        columns: list[Column],
        *,
        by_column: bool = False,
        is_empty: Callable[[Cell], bool] = is_blank,
    ) -> None:
        self._table, self._columns = table, columns
        self._cells = cells = [table.cells(column) for column in columns]
        self._empty = empty = {
            cell for cell in {*chain(*map(table.distinct, columns))} if is_empty(cell)
        }
        indexes = range(len(columns))
        if by_column:
            found = [(row, k) for k, row in product(indexes, rows) if cells[k][row] not in empty]
        else:
            found = []
            for row in rows:
                found += [(row, k) for k in indexes if cells[k][row] not in empty] or [(row, 0)]
                _require_size(table, found)
        _require_size(table, found)
        self.rows, self._indexes = [row for row, _ in found], [k for _, k in found]

    def times(self) -> dict[str, Derived]:
        """The cells as durations, with the units of their headings."""
        cells, empty = self._cells, self._empty
        values = (cells[k][row] for row, k in zip(self.rows, self._indexes, strict=True))
        durations = Derived(
            ["" if cell in empty else cell for cell in values],
            self._place,
            spec=self._columns[0].spec,
        )
        units = [column.unit for column in self._columns]
        if len(set(units)) == 1:
            return {"duration": durations._replace(unit=units[0])}
        return {"duration": durations, "unit": self.per_column([unit or "" for unit in units])}

    def per_column(self, values: Sequence[Cell]) -> Derived:
        """For each cell, the value of its column. It is empty for a row without cells."""
        cells, empty = self._cells, self._empty
        pairs = zip(self.rows, self._indexes, strict=True)
        return Derived(
            ["" if cells[k][row] in empty else values[k] for row, k in pairs], self._place
        )

    def from_row(self, row: int, title: str = "") -> Derived:
        """For each cell, that of another row in its column."""
        return Derived(
            [self._cells[k][row] for k in self._indexes],
            lambda at: self._table.place(row, self._columns[self._indexes[at]]),
            title,
        )

    def _place(self, at: int) -> Place:
        return self._table.place(self.rows[at], self._columns[self._indexes[at]])


def _require_size(table: Records, found: Collection[object]) -> None:
    if len(found) > limits.MAX_OPTIONS:
        with located(table.sheet.place):
            limits.require_at_most(len(found), limits.MAX_OPTIONS, "machine choices")
