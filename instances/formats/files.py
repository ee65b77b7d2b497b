"""Reading and writing whole files, with errors that name them."""

import json
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from blockshop.instances.errors import InputError
from blockshop.instances.formats.encodings import decode_by_guess, unicode_encoding
from blockshop.instances.limits import MAX_FILE_BYTES

PathLike: TypeAlias = str | os.PathLike[str]


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is over the limit of {MAX_FILE_BYTES >> 20} MiB")
    if not data.strip():
        raise InputError(f"{path}: the file is empty")
    return data


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """The text of a file in whichever encoding it was saved. A guess comes with a warning."""
    known = unicode_encoding(data) or encoding
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from None
    except ValueError:
        if known:
            raise InputError(f"{path}: the file is not {known} text") from None
        text = decode_by_guess(data, path)
    return text.lstrip("\ufeff").rstrip("\x1a")


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def parse_json(text: str, path: Path) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the JSON is nested too deeply or has a huge number") from None


def require_writable(path: Path) -> None:
    """Fail now if `replacing(path)` would fail later."""
    if path.is_dir():
        raise InputError(f"{path}: cannot write the file: it is a folder")
    with _scratch_beside(path):
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot write the file: it is read-only")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that becomes `path`, whole or not at all, when the block ends."""
    with _scratch_beside(path) as scratch:
        yield scratch
        scratch.replace(path.resolve())


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    scratch = path.resolve().parent / f".blockshop-{secrets.token_hex(4)}{path.suffix}"
    try:
        scratch.touch(exist_ok=False)
        try:
            yield scratch
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror}") from None
