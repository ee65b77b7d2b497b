"""What turns a row's number into its duration: a column of units, and a quantity."""

from fractions import Fraction
from functools import partial

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column, heading_key, heading_words, unit_in
from blockshop.formats.tables.names import is_blank, text_of
from blockshop.formats.tables.numbers import Exact, NumberReader
from blockshop.formats.tables.piece_times import Basis, piece_basis
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.roles import ShopVocabulary
from blockshop.formats.tables.times import TimeColumn
from blockshop.instances.errors import InputError

_WHOLE_LOT = frozenset(("total", "lot", "batch", "order", "job"))
_BASE = frozenset(("basequantity", "baseqty", "basismenge", "perquantity", "perqty"))
_CODES = {"hur": "hours", "hr": "hours", "sek": "seconds", "tag": "days", "stunden": "hours"}


def unit_column(table: Records, vocabulary: ShopVocabulary) -> Column | None:
    """The column whose cells are units of time. One of pieces or metres is passed over."""
    own = table.column("unit")
    others = [
        column
        for column in table.header.columns
        if column != table.column("duration")
        and {"unit", "units", "uom"} & set(heading_words(column.title))
    ]
    for column in [own, *others] if own else others:
        texts = {text.lower() for text in table.texts(column) if not is_blank(text)}
        is_chosen = vocabulary.chosen_role(column.title) == "unit"
        if is_chosen or (2 * sum(map(bool, map(_unit, texts))) > len(texts) and texts != {"m"}):
            return column
    for column in table.header.others:  # under any heading, if it has nothing but such units
        texts = {text.lower() for text in table.texts(column)}
        if all(map(_unit, texts)) and texts & {"min", "sec", "hr", "minutes", "seconds", "hours"}:
            return column
    return None


def row_units(table: Records, column: Column | None) -> list[str | None] | None:
    """The unit of each row's times."""

    def parse(cell: Cell) -> str | None:
        if not is_blank(cell) and not _unit(text_of(cell)):
            raise InputError(f"{text_of(cell)!r} is not seconds, minutes, hours or days")
        return _unit(text_of(cell))

    return table.parse(column, parse) if column else None


def _unit(text: str) -> str | None:
    word = text.lower().partition("/")[0].removesuffix("(s)")
    return unit_in(word) or _CODES.get(word)


def duration_column(
    table: Records,
    units: Column | None,
    numbers: NumberReader,
    per_piece: bool | None,
    has_routings: bool,
) -> TimeColumn:
    """The durations, times the quantity if the user, the heading or a routing says so."""
    column, quantity = table.header.fields["duration"], table.column("quantity")
    quantity = None if quantity == units else quantity  # 'Units' may mean either
    times = TimeColumn(table, column, units=row_units(table, units))
    basis = piece_basis(column.title) or _basis_of_units(table, units)
    bases = next((c for c in table.header.others if heading_key(c.title) in _BASE), None)
    if per_piece is False and not (basis and basis.is_rate):
        return times
    if quantity is None:
        if per_piece or (basis and basis.is_rate):
            raise InputError(
                f"{table.sheet.place}: times per piece need a column 'quantity'; "
                "name it with --column quantity=HEADING"
            )
        if basis:
            cause = "no column gives a quantity, so each job is one piece"
            table.warn(0, column, f"{cause}; name it with --column quantity=HEADING")
        return times
    if not (per_piece or basis or bases):
        if _is_for_whole_lot(table, column) or set(table.texts(quantity)) <= {"1"}:
            table.account.unused.append(quantity.title)
            return times
        if not has_routings:
            cause = (
                f"the quantity is not used, so {column.title or 'each time'!r} is for a whole lot"
            )
            table.warn(0, quantity, f"{cause}; settle it with --per-piece or --no-per-piece")
            table.account.unused.append(quantity.title)
            return times
        cause = "a routing's times are taken to be per piece, and multiplied by the quantity"
        table.warn(0, column, f"{cause}; settle it with --per-piece or --no-per-piece")
    basis = basis or Basis(1, False, None)
    lots = _quantities(table, quantity, numbers)
    sizes = table.parse(bases, partial(_quantity, numbers))
    times.factors = [
        lot if (size or basis.pieces) == 1 else Fraction(lot) / (size or basis.pieces)
        for lot, size in zip(lots, sizes, strict=True)
    ]
    times.is_rate = basis.is_rate
    table.account.roles |= {"base quantity": bases.title} if bases else {}
    sign = "/" if basis.is_rate else "x"
    table.account.note(f"duration = {quantity.title} {sign} {column.title or 'time'}")
    return times


def _basis_of_units(table: Records, units: Column | None) -> Basis | None:
    """A column of units may say 'min/pc'."""
    bases = {piece_basis(text) for text in table.texts(units)}
    if len({basis and basis.pieces for basis in bases}) > 1:
        table.fault(0, units, "some times are per piece and others not; give all on one basis")
    return next(filter(None, bases), None)


def _is_for_whole_lot(table: Records, column: Column) -> bool:
    """The heading says so, or another column has the time per piece."""
    has_piece_time = any(piece_basis(other.title) for other in table.header.others)
    return has_piece_time or not _WHOLE_LOT.isdisjoint(heading_words(column.title))


def _quantity(numbers: NumberReader, cell: Cell) -> Exact | None:
    if is_blank(cell):
        return None
    if isinstance(cell, str):
        cell = text_of(cell).lower().removesuffix("pcs").removesuffix("ea").strip()
    if (quantity := numbers.number(cell)) < 0:
        raise InputError(f"the quantity {text_of(cell)} is negative")
    return quantity


def _quantities(table: Records, column: Column, numbers: NumberReader) -> list[Exact]:
    """A row without a quantity has the first that its job gives."""
    given = table.parse(column, partial(_quantity, numbers))
    jobs, steps = table.names(table.column("job")), table.cells(table.column("step"))
    first = {job: lot for job, lot in zip(jobs[::-1], given[::-1], strict=True) if lot is not None}
    lots = [first.get(job) if lot is None else lot for job, lot in zip(jobs, given, strict=True)]
    for row in (row for row, lot in enumerate(lots) if lot is None and steps[row] != ""):
        table.fault(row, column, "the quantity is missing")
    return [lot or 0 for lot in lots]
