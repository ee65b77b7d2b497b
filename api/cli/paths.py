"""The paths on a command line: wildcards on Windows, and outputs that would harm an input."""

import glob
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from blockshop.instances.errors import InputError


def expanded(value: Any, is_output: bool) -> Any:
    """An argument's value with `~`, `*` and `?` expanded in paths, which Windows leaves to us.

    Typer would expand every word, and so turn the rule `rcb*` into the name of a file.
    """
    if sys.platform != "win32":
        return value
    if isinstance(value, list) and all(isinstance(each, Path) for each in value):
        return [match for each in value for match in _matches(each, is_output)]
    if isinstance(value, Path):
        first, *others = _matches(value, is_output)
        if others:
            raise InputError(f"{value}: {len(others) + 1} files match; name one of them")
        return first
    return value


def _matches(path: Path, is_output: bool) -> list[Path]:
    name = os.path.expanduser(path)  # noqa: PTH111 (it never raises)
    found = [] if is_output else glob.glob(name.replace("[", "[[]"))  # noqa: PTH207
    return [Path(each) for each in sorted(found) or [name]]


def require_apart(output: Path, *inputs: Path) -> None:
    """Refuse an output that, under any name or link, is an input or a table of an input folder."""
    from blockshop.formats.tables.sources.folders import is_table_name

    for each in inputs:
        tables = []
        with suppress(OSError):  # most inputs are no folders
            tables = list(filter(is_table_name, each.iterdir()))
        if any(is_same(output, file) for file in (each, *tables)):
            raise InputError(f"{output}: the output would replace the input; choose another name")
        if any(is_table_name(p) and is_same(p.parent, each) for p in (output, _real(output))):
            raise InputError(
                f"{output}: the output would become a table of the shop in that folder; "
                "choose another folder"
            )


def is_same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return _real(first) == _real(second)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # `resolve` raises on a loop of links
