"""Reading an instance from a file of any format, a folder or data frames."""

import gc
import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from blockshop.formats.account import Account, some
from blockshop.formats.benchmarks import PARSERS, parse_benchmark
from blockshop.formats.collection import choose
from blockshop.formats.detection import bare_numbers, listed_numbers, text_format
from blockshop.formats.document import instance_from_document
from blockshop.formats.files import PathLike, decode, parse_json, read_bytes
from blockshop.formats.inspection import Inspection
from blockshop.formats.other_json.documents import as_sheet, is_own_document, members
from blockshop.formats.tables.delimited import delimited_sheets
from blockshop.formats.tables.grid import Sheet
from blockshop.formats.tables.records import warn
from blockshop.formats.tables.settings import ColumnChoices, Settings
from blockshop.formats.tables.sources import frames
from blockshop.formats.tables.sources.folders import folder_sheets
from blockshop.formats.tables.workbooks import is_workbook, require_sheet, workbook_sheets
from blockshop.instances.errors import InputError, located, unknown
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Blocking

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "PathLike | DataFrame | Mapping[str, DataFrame]"

FORMATS = (*PARSERS, "table", "json")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")

_BY_SUFFIX = {".fjs": "fjs", ".json": "json"} | dict.fromkeys(TABLE_SUFFIXES, "table")
_LOG = logging.getLogger("blockshop")


def read(
    path: Source,
    *,
    format: str | None = None,
    blocking: Blocking | None = None,
    swap: bool | None = None,
    permutation: bool | None = None,
    sheet: str | None = None,
    unit: str | None = None,
    origin: str | datetime | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    columns: ColumnChoices | None = None,
    layout: str | None = None,
    per_piece: bool | None = None,
    instance: str | int | None = None,
) -> Instance:
    """Read a shop. What was decided on the way goes to the logger "blockshop", at level INFO.

    Args:
        path: A file, a folder of CSV files, a pandas DataFrame, or DataFrames by sheet name.
        format: "table", "json", "jobshop", "fjs" or "taillard". By default it is detected.
        blocking: One rule, a list with a rule per machine, or rules by machine name.
        swap: Whether jobs may exchange machines at one instant.
        permutation: Whether all machines must see the jobs in one order.
        sheet: The sheet with the steps, or with the orders, where several could be meant.
        unit: That of the file's times: "seconds", "minutes", "hours" or "days".
        origin: The date and time of time 0.
        decimal: "point" or "comma", to settle a number like 1,250.
        date_order: "dmy" or "mdy", to settle a date like 03/04/2027.
        encoding: That of a text file that is not Unicode, such as "cp1250".
        columns: The heading for each role, as in `{"job": "Auftrag"}`. The role "ignore" takes a
            list of headings.
        layout: How the cells are arranged, such as "job-rows", where they fit several layouts.
        per_piece: Whether the times are for one piece, and so are multiplied by the quantity.
        instance: The name of a shop in a file with several, or its number from 1.
    """
    shop, account = _read(**locals())
    if not account.is_plain:
        _LOG.info("%s: %s", _name_of(path), account.short_form())
    return shop


def inspect(path: Source, **options: Any) -> Inspection:
    """Read a shop, and tell how it was understood. Print the result for a report.

    Args:
        path: As for `read`.
        options: The other arguments of `read`.
    """
    shop, found = _read(path, **options)
    return Inspection(shop, found.layout, found.roles, found.unused, found.left_out, found.notes)


def _read(
    path: Source,
    format: str | None = None,
    blocking: Blocking | None = None,
    swap: bool | None = None,
    permutation: bool | None = None,
    encoding: str | None = None,
    **options: Any,
) -> tuple[Instance, Account]:
    if format is not None and format not in FORMATS:
        raise unknown("format", format, FORMATS)
    settings = Settings.of(**options)
    with _without_garbage_collection():
        if isinstance(path, str | os.PathLike):
            shop, account = _read_path(Path(path), format, encoding, settings)
        else:
            sheets = frames.frame_sheets(path)
            require_sheet(sheets, settings.sheet, frames.SOURCE)
            shop, account = _read_tables(sheets, frames.SOURCE, "shop", settings)
    with located(_name_of(path)):
        shop = _with_calendar(shop, settings)
        return shop.with_rules(blocking, swap=swap, permutation=permutation), account


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A large table makes millions of small objects that all live on. Scanning them is wasted."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _name_of(path: Source) -> object:
    return Path(path) if isinstance(path, str | os.PathLike) else frames.SOURCE


def _read_path(
    path: Path, format: str | None, encoding: str | None, settings: Settings
) -> tuple[Instance, Account]:
    if os.path.isdir(path):  # noqa: PTH112 (it never raises)
        sheets = folder_sheets(path, encoding)
        require_sheet(sheets, settings.sheet, path)
        return _read_tables(sheets, path, path.resolve().name, settings)
    data = read_bytes(path)
    # The content decides, since exports often have the wrong suffix.
    if is_workbook(data):
        from blockshop.formats.tables.plant.sheets import has_plant_name

        numbers, sheets = bare_numbers(workbook_sheets(data, path, settings.sheet, has_plant_name))
        if numbers and not settings.sheet:
            return parse_benchmark(numbers, path, None, settings)
        return _read_tables(sheets, path, path.stem, settings)
    text = decode(data, path, encoding)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    format = format or _BY_SUFFIX.get(path.suffix.lower()) or text_format(text)
    if format == "json":
        return _read_json(parse_json(text, path), path, settings)
    if format != "table":
        return parse_benchmark(text, path, format, settings)
    if not settings.columns and (numbers := listed_numbers(text)):
        return parse_benchmark(numbers, path, None, settings)
    return _read_tables(delimited_sheets(text, path), path, path.stem, settings)


def _read_tables(
    sheets: list[Sheet], source: object, name: str, settings: Settings
) -> tuple[Instance, Account]:
    # Importing all the layouts takes longer than reading a benchmark file.
    from blockshop.formats.tables.shop import read_shop

    return read_shop(sheets, source, name, settings)


def _read_json(document: Any, path: Path, settings: Settings) -> tuple[Instance, Account]:
    if isinstance(document, dict) and isinstance(document.get("instance"), dict):
        document = document["instance"]  # a result file carries its shop
    with located(path):
        shops = members(document) or {path.stem: document}
        name, document = [*shops.items()][choose([*shops], settings.instance)]
        found = (
            None if is_own_document(document) else as_sheet(document, str(path), settings.layout)
        )
        if found is None:
            return instance_from_document(document, name), Account("blockshop's JSON")
    sheet, unused = found
    if unused:
        warn(
            f"{path}: this is not blockshop's own JSON, and these keys are not used: {some(unused)}"
        )
    shop, account = _read_tables([sheet], path, name, replace(settings, layout=None, instance=None))
    account.layout, account.is_plain = "JSON with a machine and a time for each step", False
    return shop, account


def _with_calendar(instance: Instance, settings: Settings) -> Instance:
    own = instance.scale
    if own.unit and settings.unit and own.unit != settings.unit:
        raise InputError(f"the file's times are in {own.unit}, not in {settings.unit}")
    scale = replace(own, unit=own.unit or settings.unit, origin=settings.origin or own.origin)
    try:
        for time in (instance.horizon, instance.due.min(), instance.due.max()):
            scale.clock_time(time)
    except OverflowError:
        raise InputError(f"in {scale.unit}, the times run off the calendar; check --unit") from None
    return instance if scale == own else replace(instance, scale=scale)
