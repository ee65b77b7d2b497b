"""Compiled kernels on disk, in a cache that is never stale and never required.

Numba's own cache misses edits to callees and constants in other files, crashes on a damaged entry,
and lets two processes give one file name to different code. Here each entry is one file, named by a
digest of all that it depends on, guarded by a checksum and written atomically.
"""

import hashlib
import logging
import os
from functools import cache
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from blockshop.formats.files import replacing
from blockshop.instances.errors import InputError

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_REMEDY = "free some space there, or set NUMBA_CACHE_DIR"
_PACKAGES_IN_KERNELS = ("heuristics", "instances", "proofs", "schedules")

_log = logging.getLogger("blockshop")
_unwritable: set[Path] = set()


def cache_folder() -> Path:
    """Where the entries are."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("blockshop")) / "kernels"


def read_entry(name: str) -> bytes | None:
    path = cache_folder() / f"{name}.nbc"
    try:
        data = path.read_bytes()
    except OSError:
        return None
    checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
    if hashlib.sha256(payload).digest() != checksum:
        _log.warning("warning: %s is damaged, so it is compiled again", path)
        return None
    return payload


def write_entry(name: str, payload: bytes) -> None:
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(folder / f"{name}.nbc") as scratch:
            scratch.write_bytes(hashlib.sha256(payload).digest() + payload)
    except (OSError, InputError):
        _warn_once(folder)


@cache
def stock_folder() -> Path | None:
    """A folder for Numba's own cache, if one can be written. Any edit to the source changes it."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for package in _PACKAGES_IN_KERNELS:
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_bytes())
    try:
        require_writable()
    except InputError:
        _warn_once(cache_folder())
        return None
    return cache_folder() / f"stock-{digest.hexdigest()[:24]}"


def is_new(kernel: Any) -> bool:
    """Whether no form of `kernel` is in this process or in the cache."""
    name = kernel.py_func.__name__
    patterns = (f"{name}-*", f"stock-*/*/*.{name}-*")
    return not kernel.overloads and not any(any(cache_folder().glob(each)) for each in patterns)


def require_writable() -> None:
    """Make the cache's folder, and raise an InputError unless it takes a file."""
    folder = cache_folder()
    # On Windows, `tempfile` tries billions of names in a folder that denies writing.
    trial = folder / f".trial-{os.urandom(4).hex()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch()
        trial.unlink()
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}; set NUMBA_CACHE_DIR to another folder"
        ) from None


def is_all_saved() -> bool:
    """Whether this process could save every kernel that it has compiled."""
    return cache_folder() not in _unwritable


def require_saved() -> None:
    if not is_all_saved():
        raise InputError(f"cannot write to {cache_folder()}; {_REMEDY}")


def _warn_once(folder: Path) -> None:
    if folder not in _unwritable:
        _unwritable.add(folder)
        _log.warning("warning: cannot write to %s, so every run compiles; %s", folder, _REMEDY)
