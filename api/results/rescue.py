"""Writing a command's outputs so that one that fails does not cost the search's result."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TypeAlias

from blockshop.instances.errors import InputError

Writer: TypeAlias = Callable[[Path], None]

# The output may have been private, so a copy is for its owner's eyes alone.
_MODE = 0o600


def write_or_rescue(write: Writer, path: Path) -> str | None:
    """Write `path`. If that fails, return why, and where the result has gone instead."""
    try:
        write(path)
    except InputError as error:
        return f"{error}; {rescue(write, path)}"
    except Exception as error:  # such as a lack of memory in one writer
        return f"{path}: cannot write the file: {error!r}; {rescue(write, path)}"
    return None


def rescue(write: Writer, path: Path) -> str:
    """Save under a free name that resembles `path`, and say which."""
    for folder, suffix in _alternatives(path):
        with suppress(Exception):
            return f"saved as {_write_new(write, folder, path.stem, suffix)} instead"
    return "no other file could be written either"


def _alternatives(path: Path) -> Iterator[tuple[Path, str]]:
    """The same kind of file in the same folder, and then JSON wherever it can go."""
    yield from dict.fromkeys(
        [(path.parent, path.suffix), (path.parent, ".json"), (Path(), ".json")]
    )
    with suppress(OSError):
        yield Path(tempfile.gettempdir()), ".json"


def _write_new(write: Writer, folder: Path, stem: str, suffix: str) -> Path:
    for number in count(1):
        path = folder / f"{stem[:50]}-saved-{number}{suffix}"
        with suppress(FileExistsError):
            path.touch(_MODE, exist_ok=False)
            break
    try:
        write(path)
    except BaseException:
        path.unlink()
        raise
    return path
