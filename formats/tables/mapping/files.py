"""A mapping as a TOML file, with its doubts as comments."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from textwrap import wrap
from typing import Any

from blockshop.formats.files import read_text
from blockshop.formats.tables.mapping.data import SHEET_ROLES
from blockshop.formats.tables.names import writable
from blockshop.formats.tables.roles import STEP_LAYOUTS
from blockshop.instances.errors import InputError

_PREFACE = (
    "How blockshop reads an export. Replace each '?', and check each DOUBT. Where one names an "
    "option such as --column, change the role here instead. The roles are listed at the end. Any "
    "column may also be 'text', which is shown in the work lists, or 'ignore'."
)


def load(path: Path) -> dict[str, Any]:
    """The file's data, not yet checked."""
    try:
        return tomllib.loads(read_text(path))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def as_toml(data: Mapping[str, Any]) -> str:
    """The text of a mapping's file. It ends with the roles to choose from."""
    lines = [*_comment(_PREFACE), *_entries(data, "sheets")]
    for sheet in data.get("sheets", ()):
        lines += ["", "[[sheets]]", *_entries(sheet, "columns")]
        lines += ["[sheets.columns]"] * bool(sheet.get("columns"))
        for heading, column in sheet.get("columns", {}).items():
            own = {"role": column} if isinstance(column, str) else dict(column)
            lines += _doubts(own.pop("doubts", ()))
            lines.append(
                f"{_value(heading)} = {_value(own['role'] if [*own] == ['role'] else own)}"
            )
    choices = {"Roles of sheets": [*SHEET_ROLES][:-1], "Layouts of steps": [*STEP_LAYOUTS]}
    for roles in filter(None, dict.fromkeys(SHEET_ROLES.values())):
        names = ", ".join(name for name, own in SHEET_ROLES.items() if own == roles)
        choices[f"Columns of {names}"] = [*roles]
    lines.append("")
    for what, words in choices.items():
        lines += _comment(f"{what}: {', '.join(words)}")
    return "\n".join(lines) + "\n"


def _entries(data: Mapping[str, Any], without: str) -> Iterator[str]:
    yield from _doubts(data.get("doubts", ()))
    for key, value in data.items():
        if key not in (without, "doubts") and value is not None:
            yield f"{key} = {_value(value)}"


def _doubts(doubts: Iterable[str]) -> list[str]:
    return [line for doubt in doubts for line in _comment(f"DOUBT: {doubt}")]


def _comment(text: str) -> list[str]:
    plain = writable(" ".join(text.split())).replace("\x7f", " ")
    return wrap(plain, 100, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        pairs = (
            f"{key if re.fullmatch('[a-z_]+', key) else _value(key)} = {_value(own)}"
            for key, own in value.items()
            if own is not None
        )
        return f"{{ {', '.join(pairs)} }}"
    # TOML writes texts, numbers and their lists as JSON does, but for one control character.
    return writable(json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f"))
