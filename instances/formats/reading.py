"""Reading an instance from a file of any format."""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from blockshop.instances.errors import InputError, located, unknown
from blockshop.instances.formats.benchmarks import PARSERS, parse_benchmark
from blockshop.instances.formats.document import instance_from_document
from blockshop.instances.formats.files import PathLike, decode, parse_json, read_bytes
from blockshop.instances.formats.tables.delimited import delimited_sheets
from blockshop.instances.formats.tables.settings import Settings
from blockshop.instances.formats.tables.shop import read_shop
from blockshop.instances.formats.tables.workbooks import is_workbook, workbook_sheets
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Blocking

FORMATS = (*PARSERS, "table", "json")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")

_BY_SUFFIX = {".fjs": "fjs", ".json": "json"} | dict.fromkeys(TABLE_SUFFIXES, "table")
_HEADER_ROW = re.compile(r"^[ \t\"]*[^\W\d][^\n,;\t|]*[,;\t|][^\n,;\t|]*[,;\t|]", re.MULTILINE)
_SIZE_LINE = re.compile(r"^[ \t]*\d+[ \t]+\d+([ \t]+[\d.,]+)*[ \t]*\r?$", re.MULTILINE)


def read(
    path: PathLike,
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
) -> Instance:
    """Read a shop. The format is detected unless it is given.

    `blocking` is one rule, a list with a rule per machine, or rules by machine name. `unit` is
    that of the file's times, and `origin` the date of time 0. `decimal` ("point" or "comma"),
    `date_order` ("dmy" or "mdy") and `encoding` settle what the file leaves open.
    """
    path = Path(path)
    if format is not None and format not in FORMATS:
        raise unknown("format", format, FORMATS)
    settings = Settings.of(unit, origin, decimal, date_order)
    data = read_bytes(path)
    # The content decides, since exports often have the wrong suffix.
    if is_workbook(data):
        instance = read_shop(workbook_sheets(data, path, sheet), path, settings)
    else:
        instance = _parse_text(decode(data, path, encoding), path, format, settings)
    with located(path):
        instance = _with_calendar(instance, settings)
        return instance.with_rules(blocking, swap=swap, permutation=permutation)


def _parse_text(text: str, path: Path, format: str | None, settings: Settings) -> Instance:
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    format = format or _BY_SUFFIX.get(path.suffix.lower()) or _detect(text)
    if format == "table":
        return read_shop(delimited_sheets(text, path), path, settings)
    if format == "json":
        return _parse_document(text, path)
    return parse_benchmark(text, path, format)


def _detect(text: str) -> str | None:
    """None stands for one of the benchmark formats, which are told apart by their numbers."""
    head = text[:4096].lstrip().replace("\r", "\n")
    if head.startswith("{"):
        return "json"
    header = _HEADER_ROW.search(head)
    if not header or re.search(r"(?i)(nb|number) of jobs", head):
        return None
    # A benchmark file's description may have commas, but then its sizes follow.
    return None if "\t" not in header[0] and _SIZE_LINE.search(head) else "table"


def _parse_document(text: str, path: Path) -> Instance:
    document = parse_json(text, path)
    if isinstance(document, dict) and "instance" in document:
        document = document["instance"]  # a result file carries its shop
    with located(path):
        return instance_from_document(document, path.stem)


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
    return replace(instance, scale=scale)
