"""A mapping as plain dicts and lists, and the checks on one that comes from outside."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields
from datetime import date
from typing import Any

from blockshop.formats.tables.mapping.model import (
    IGNORE,
    KEY,
    OPTIONS,
    TEXT,
    UNDECIDED,
    ColumnMap,
    FileMap,
    SheetMap,
)
from blockshop.formats.tables.names import loose, text_of
from blockshop.formats.tables.plant.kinds import KINDS
from blockshop.formats.tables.roles import LIST_MARKS, MEANINGS, ROLES, SHARES, STEP_LAYOUTS
from blockshop.formats.tables.settings import Settings
from blockshop.instances.errors import InputError, located, unknown
from blockshop.instances.time_scale import parse_unit

VERSION = 1
ANYWHERE = (TEXT, KEY, IGNORE, UNDECIDED)
# The roles of sheets, each with the roles of its columns.
SHEET_ROLES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("steps", "orders", "details"), ROLES),
    "routes": ("job", "machine", "route"),
    **{name: kind.vocabulary.fields for name, kind in KINDS.items()},
    **dict.fromkeys(("settings", IGNORE, UNDECIDED), ()),
}
_WORDS = {dict: "a table of keys and values", list: "a list", str: "text", bool: "true or false"}


def to_data(mapping: FileMap) -> dict[str, Any]:
    """All that differs from the defaults."""

    def column(own: ColumnMap) -> dict[str, Any]:
        return _stated(own, ColumnMap(""), ("heading", "values")) | own.values

    sheets = [
        _stated(sheet, SheetMap(), ("columns",))
        | {"columns": {heading: column(own) for heading, own in sheet.columns.items()}}
        for sheet in mapping.sheets
    ]
    stated = _stated(mapping, FileMap(), ("options", "sheets"))
    return {"version": VERSION, **mapping.options, **stated, "sheets": sheets}


def _stated(entry: Any, default: object, without: Collection[str]) -> dict[str, Any]:
    values = {f.name: getattr(entry, f.name) for f in fields(entry) if f.name not in without}
    return {k: v for k, v in values.items() if k == "role" or v != getattr(default, k)}


def from_data(data: object) -> FileMap:
    """The mapping that the data describes. Its doubts are dropped, as a file's comments are."""
    if (version := _typed(data, dict, "a mapping").get("version")) != VERSION:
        is_newer = isinstance(version, int) and version > VERSION
        raise InputError(
            f"the mapping has version {version}, which needs a newer blockshop"
            if is_newer
            else f"a mapping starts with the line: version = {VERSION}"
        )
    given = _keys(data, ("version", *OPTIONS, "accept", "sheets"))
    options = {key: _text(given[key], key) for key in OPTIONS if key in given}
    Settings.of(*map(options.get, ("unit", "origin", "decimal", "date_order")))
    mapping = FileMap(options, [*filter(None, _texts(given.get("accept", []), "accept"))])
    for number, sheet in enumerate(_typed(given.get("sheets", []), list, "sheets"), 1):
        name = _typed(sheet, dict, "each of the sheets").get("name", number)
        with located(f"sheet {name!r}"):
            mapping.sheets.append(_sheet(sheet))
    return mapping


def _sheet(data: Mapping[str, Any]) -> SheetMap:
    given = _keys(data, (each.name for each in fields(SheetMap)))
    role = _one_of(given.get("role"), SHEET_ROLES, "role")
    sheet = SheetMap(_text(given["name"], "name") if "name" in given else None, role)
    if role in (IGNORE, UNDECIDED):
        return sheet
    if role == "steps" and given.get("layout") == UNDECIDED:
        raise InputError(f"the layout is still open; choose from {', '.join(STEP_LAYOUTS)}")
    if role == "steps":
        sheet.layout = _one_of(given.get("layout", "steps"), STEP_LAYOUTS, "layout")
    sheet.header = _typed(given.get("header", True), bool, "header")
    sheet.routes_first = _typed(given.get("routes_first", False), bool, "routes_first")
    joined = _typed(given.get("join", {}), dict, "join")
    sheet.join = {str(own): _text(other, "join") for own, other in joined.items()}
    if (role in ("orders", "details")) != bool(sheet.join):
        raise InputError(
            'orders and details, and only they, need join = { "its key" = "that of the steps" }'
        )
    for heading, column in _typed(given.get("columns", {}), dict, "columns").items():
        with located(f"column {heading!r}"):
            sheet.columns[str(heading)] = _column(str(heading), column, SHEET_ROLES[role])
    if len({*map(loose, sheet.columns)}) < len(sheet.columns):
        raise InputError("two of its columns have one heading")
    return sheet


def _column(heading: str, data: object, roles: tuple[str, ...]) -> ColumnMap:
    data = {"role": data} if isinstance(data, str) else _typed(data, dict, "the entry")
    role = _one_of(data.get("role"), (*ANYWHERE, *roles), "role")
    meanings = MEANINGS.get(role, ())
    given = _keys(data, ("role", "unit", "pieces", "split", "refers_to", "skip", "keep", *meanings))
    column = ColumnMap(heading, role)
    if "unit" in given and role in SHARES:
        column.unit = _one_of(given["unit"], ("percent", "fraction"), "unit")
    elif "unit" in given:
        column.unit = parse_unit(given["unit"])
    column.pieces = given.get("pieces")
    if "pieces" in given and (type(column.pieces) is not int or column.pieces < 1):
        raise InputError("pieces must be a whole number from 1")
    column.refers_to = _text(given["refers_to"], "refers_to") if "refers_to" in given else None
    column.split, column.skip, column.keep = (
        _texts(given[key], key) if key in given else None for key in ("split", "skip", "keep")
    )
    for mark in column.split or ():
        _one_of(mark, LIST_MARKS, "mark")
    column.values = {key: _texts(given[key], key) for key in meanings if key in given}
    seen: dict[str, str] = {}
    for meaning, texts in column.values.items():
        for text in (text for text in texts if seen.setdefault(loose(text), meaning) != meaning):
            raise InputError(f"{text!r} is both {seen[loose(text)]} and {meaning}")
    return column


def _keys(data: Any, known: Iterable[str]) -> dict[str, Any]:
    names = [name for name in known if name != "doubts"]
    for key in (key for key in data if key not in (*names, "doubts")):
        raise unknown("key", key, names)
    return {key: value for key, value in data.items() if value is not None}


def _typed(value: Any, kind: type, what: str) -> Any:
    if not isinstance(value, Mapping if kind is dict else kind):
        raise InputError(f"{what} must be {_WORDS[kind]}")
    return value


def _text(value: Any, what: str) -> str:
    """Numbers and dates need no quotes."""
    is_plain = isinstance(value, int | float | date)
    return text_of(value) if is_plain else _typed(value, str, what)


def _texts(value: object, what: str) -> list[str]:
    return [_text(each, f"each entry of {what}") for each in _typed(value, list, what)]


def _one_of(value: object, known: Collection[str], what: str) -> str:
    if value is None:
        raise InputError(f"the {what} is missing")
    if not isinstance(value, str) or value not in known:
        close = unknown(what, value, known).args[0].partition("choose from")[0]
        raise InputError(f"{close}choose from {', '.join(map(repr, known))}")
    return value
