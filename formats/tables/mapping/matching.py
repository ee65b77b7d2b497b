"""Finding a mapping's sheets and columns in a file, and saying how the two differ."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from blockshop.formats.account import some
from blockshop.formats.tables.finding import tidy
from blockshop.formats.tables.grid import Row, Sheet, column_letters
from blockshop.formats.tables.header import Column, Header, split_unit
from blockshop.formats.tables.mapping.model import (
    IGNORE,
    KEY,
    OTHER_COLUMNS,
    TEXT,
    UNDECIDED,
    ColumnMap,
    FileMap,
    SheetMap,
)
from blockshop.formats.tables.names import loose, suggestion, text_of
from blockshop.formats.tables.plant.kinds import KINDS
from blockshop.formats.tables.roles import (
    MACHINE_HEADED,
    REPEATABLE,
    TIME_ROLES,
    TIMED,
    timed_column,
)
from blockshop.formats.tables.table import Candidate, Table, load_rows, top_rows
from blockshop.instances.errors import InputError

_WITHOUT_HEADER = ("settings", IGNORE, UNDECIDED)


class Matched(NamedTuple):
    """A file's sheets by their roles. A role without sheets has an empty list."""

    tables: dict[str, list[Table]]
    headless: dict[str, list[tuple[list[Sheet], SheetMap]]]  # under each delimiter that is possible


def headings_of(row: Row, width: int = 0) -> list[str]:
    """What a mapping calls each column: its heading, 'Time #2' for a repeat, or 'column C'."""
    texts, seen = [text_of(cell)[:200] for cell in row[1]], Counter[str]([OTHER_COLUMNS])
    headings = []
    for at, text in enumerate(texts + [""] * (width - len(texts))):
        heading = text = text or f"column {column_letters(at)}"
        while seen[loose(heading)]:
            seen[loose(text)] += 1
            heading = f"{text} #{seen[loose(text)]}"
        seen[loose(heading)] += 1
        headings.append(heading)
    return headings


def by_name(sheets: list[Sheet]) -> dict[str | None, list[Sheet]]:
    """Each sheet, under all the delimiters that a text may have."""
    splittings = defaultdict(list)
    for sheet in sheets:
        splittings[sheet.name].append(sheet)
    return dict(splittings)


def match_sheets(sheets: list[Sheet], mapping: FileMap, source: object) -> Matched:
    """Load the mapping's tables. Sheets and columns that it lacks are added to it as undecided."""
    free = by_name(sheets)
    names = {
        own: next((name for name in free if _same(name, own.name)), "") for own in mapping.sheets
    }
    for twice in (name for name, count in Counter(names.values()).items() if count > 1):
        if twice != "":
            raise InputError(f"{source}: the mapping lists the sheet {twice or ''!r} twice")
    found = {own: free.pop(name) for own, name in names.items() if name in free}
    misfits = []
    for own in (own for own in mapping.sheets if own not in found):
        # Exports often have the date in a sheet's name.
        fitting = [name for name in free if _has_columns(free[name], own)]
        if len(fitting) == 1 or (len(free) == 1 and not found and own.role == "steps"):
            found[own] = free.pop((fitting or [*free])[0])
        elif own.role not in (IGNORE, UNDECIDED):
            hint = suggestion(own.name or "", map(str, free))
            misfits.append(f"it has no sheet {own.name or own.role!r}{hint}")
    for name, splittings in free.items():
        mapping.sheets.append(SheetMap(name))
        found[mapping.sheets[-1]] = splittings
    matched = Matched(defaultdict(list), defaultdict(list))
    for own in (own for own in mapping.sheets if own in found):
        if own.role in _WITHOUT_HEADER:
            matched.headless[own.role].append((found[own], own))
        elif (header := _header(found[own], own)) is None:
            misfits.append(f"{found[own][0].place} is empty")
        elif lacking := _lacking(header, own):
            new = [h for h in headings_of(header.row) if loose(h) not in map(loose, own.columns)]
            misfits.append(
                f"{header.place} has no column {some(map(repr, lacking))}"
                + (f", but has the new {some(map(repr, new))}" if new else "")
            )
        else:
            matched.tables[own.role].append(load_mapped(header, own))
    if misfits:
        raise InputError("\n  ".join([f"{source} does not fit the mapping:", *misfits]))
    return matched


def _same(name: str | None, other: str | None) -> bool:
    return loose(name or "") == loose(other or "")


def _needed(own: SheetMap) -> list[str]:
    return [
        heading
        for heading, column in own.columns.items()
        if heading != OTHER_COLUMNS
        and (column.role not in (IGNORE, TEXT, UNDECIDED) or column.skip or column.keep)
    ]


def _has_columns(splittings: list[Sheet], own: SheetMap) -> bool:
    header = _header(splittings, own) if _needed(own) else None
    return header is not None and not _lacking(header, own)


def _header(splittings: list[Sheet], own: SheetMap) -> Candidate | None:
    """The first row with the most of the mapping's headings."""
    listed = {loose(heading) for heading in own.columns}
    best = None
    for sheet, top in top_rows(splittings)[0]:
        for at, row in enumerate(top if own.header else top[:1]):
            filled = sum(bool(text_of(cell)) for cell in row[1])
            known = sum(loose(heading) in listed for heading in headings_of(row))
            score = (known * own.header, filled if OTHER_COLUMNS in listed or not own.header else 0)
            if best is None or score > best.score:
                headings = row if own.header else (row[0], [])
                best = Candidate(score, sheet, Header({}, []), headings, at + own.header)
    return best


def _lacking(header: Candidate, own: SheetMap) -> list[str]:
    present = {*map(loose, headings_of(header.row, len(header.row[1]) + len(own.columns)))}
    return [heading for heading in _needed(own) if loose(heading) not in present]


def load_mapped(header: Candidate, own: SheetMap) -> Table:
    """The rows under a header that the mapping does not skip, with each column in its role."""
    table = load_rows(header, is_ragged=not own.header)
    table.map = own
    listed = {loose(heading): column for heading, column in own.columns.items()}
    titles = [text_of(cell)[:200] for cell in table.headings]
    columns: dict[ColumnMap, Column] = {}
    is_bounded = own.header and table.sheet.delimiter == ","  # a further cell is a fault there
    width = len(titles) if is_bounded else table.width
    for at, heading in enumerate(headings_of(header.row, width + len(own.columns))):
        title = titles[at] if at < len(titles) else ""
        spec = listed.get(loose(heading))
        if spec is None and title and OTHER_COLUMNS in listed:
            spec = replace(listed[OTHER_COLUMNS], heading=heading)
        if spec or title or (at < width and table.texts(Column(at, ""))):
            spec = spec or own.column(heading)
            columns[spec] = _column(at, title, spec, own)
    order = {column: place for place, column in enumerate(own.columns.values())}
    table.header = _with_roles(table, sorted(columns.values(), key=lambda c: order.get(c.map, 0)))
    for spec, column in columns.items():
        if spec.skip or spec.keep is not None:
            _skip_rows(table, column)
    tidy(table)
    return table


def _column(at: int, title: str, spec: ColumnMap, sheet: SheetMap) -> Column:
    kind = KINDS.get(sheet.role)
    if kind:
        column = split_unit(at, title, lambda _: spec.role in kind.vocabulary.timed)
    elif spec.role in TIMED and not (spec.role in TIME_ROLES and sheet.layout in MACHINE_HEADED):
        column = timed_column(at, title)
    else:
        column = split_unit(at, title, lambda _: False)
    return column._replace(unit=spec.unit or column.unit, spec=spec)


def _with_roles(table: Table, columns: list[Column]) -> Header:
    """All times of a step are filed as durations. A role's further columns are 'duration#2'."""
    header, counts = Header({}, []), Counter[str]()
    for column in columns:
        role = "duration" if column.map.role in TIME_ROLES else column.map.role
        if role in (TEXT, KEY, UNDECIDED):
            header.others.append(column)
        elif role != IGNORE:
            counts[role] += 1
            is_pair = role == "machine" and (
                table.map.layout == "pairs" or table.map.role == "routes"
            )
            if counts[role] > 1 and role not in REPEATABLE and not is_pair:
                raise InputError(
                    f"{table.header_place(column)}: {header.fields[role].map.heading!r} also has "
                    f"the role {role!r}, which only one column can have"
                )
            header.fields[role if counts[role] == 1 else f"{role}#{counts[role]}"] = column
    return header


def _skip_rows(table: Table, column: Column) -> None:
    spec, cells = column.map, table.cells(column)
    skipped, kept = ({*map(loose, texts or ())} for texts in (spec.skip, spec.keep))
    keys = {cell: loose(text_of(cell)) for cell in set(cells)}
    gone = {c for c, key in keys.items() if key in skipped or (kept and key not in kept)}
    rows = [row for row, cell in enumerate(cells) if cell in gone]
    table.leave_out(f"skipped by {spec.heading!r}", rows)
    table.drop(rows)
