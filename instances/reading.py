"""Reading an instance from a file of any format."""

import re
from datetime import datetime
from pathlib import Path

from blockshop.instances.errors import located, unknown
from blockshop.instances.files import PathLike, decode, parse_json, read_bytes
from blockshop.instances.instance import Instance
from blockshop.instances.readers.benchmarks import PARSERS, parse_benchmark
from blockshop.instances.readers.document import instance_from_document
from blockshop.instances.rules import Blocking
from blockshop.instances.tables.shop import read_table

FORMATS = (*PARSERS, "table", "json")

_BY_SUFFIX = {".fjs": "fjs", ".json": "json"} | dict.fromkeys(
    (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"), "table"
)
_HEADER_ROW = re.compile(r"^(?![ \t]*[#%/])[^\d\n]*[,;\t][^\n]*[,;\t]", re.MULTILINE)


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
) -> Instance:
    """Read a shop. The format is detected unless it is given.

    `blocking` is one rule, a list with a rule per machine, or rules by machine name.
    """
    path = Path(path)
    if format is not None and format not in FORMATS:
        raise unknown("format", format, FORMATS)
    data = read_bytes(path)
    format = format or _BY_SUFFIX.get(path.suffix.lower()) or _detect(data, path)
    if format == "table":
        instance = read_table(data, path)
    elif format == "json":
        instance = _parse_document(decode(data, path), path)
    else:
        instance = parse_benchmark(decode(data, path), path, format)
    with located(path):
        return instance.with_rules(blocking, swap=swap, permutation=permutation)


def _detect(data: bytes, path: Path) -> str | None:
    """None stands for one of the benchmark formats, which are told apart by their numbers."""
    if data.startswith(b"PK\x03\x04"):
        return "table"
    head = decode(data, path)[:4096].lstrip()
    if head.startswith("{"):
        return "json"
    is_table = _HEADER_ROW.search(head) and not re.search(r"(?i)(nb|number) of jobs", head)
    return "table" if is_table else None


def _parse_document(text: str, path: Path) -> Instance:
    document = parse_json(text, path)
    if isinstance(document, dict) and "instance" in document:
        document = document["instance"]  # a result file carries its shop
    with located(path):
        return instance_from_document(document, path.stem)
