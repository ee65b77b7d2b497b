"""Compiled kernels on disk, in a cache that is never stale and never required.

Numba's own cache misses edits to callees and constants in other files, crashes on a damaged entry,
and lets two processes give one file name to different code. Here each entry is one file, named by a
digest of all that it depends on, guarded by a checksum and written atomically.
"""

import hashlib
import logging
import os
import pickle
import sys
import tempfile
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, serialize, sigutils
from platformdirs import user_cache_path

from blockshop.formats.files import replacing
from blockshop.heuristics.kernels.dependencies import describe_code, describe_type
from blockshop.instances.errors import InputError

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_REMEDY = "free some space there, or set NUMBA_CACHE_DIR"

_log = logging.getLogger("blockshop")
_unwritable: set[Path] = set()


class KernelCache(caching.NullCache):
    """The entries of one kernel. Numba calls the two methods around each compilation."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        target_context.refresh()
        path = self._path(signature, target_context)
        try:
            data = path.read_bytes()
        except OSError:
            return None
        checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            _log.warning("warning: %s is damaged, so it is compiled again", path)
            return None
        try:
            return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
        except (ImportError, AttributeError):  # a class that the entry names has moved
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses of this process
            return
        path = self._path(signature, compiled.target_context)
        payload = serialize.dumps(compiled._reduce())
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as scratch:
                scratch.write_bytes(hashlib.sha256(payload).digest() + payload)
        except (OSError, InputError):
            _warn_once(path.parent)

    def _path(self, signature: Any, target_context: Any) -> Path:
        arguments, _ = sigutils.normalize_signature(signature)
        key = (
            (sys.implementation.cache_tag, numba.__version__, np.__version__),
            (numba.config.BOUNDSCHECK or None, int(numba.config.OPT)),
            target_context.codegen().magic_tuple(),
            [describe_type(argument) for argument in arguments],
            describe_code(self._dispatcher),
        )
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        return cache_folder() / f"{self._dispatcher.py_func.__name__}-{digest}.nbc"


def cache_folder() -> Path:
    """Where the entries are."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("blockshop")) / "kernels"


def is_new(kernel: Any) -> bool:
    """Whether no form of `kernel` is in this process or in the cache."""
    entries = cache_folder().glob(f"{kernel.py_func.__name__}-*")
    return not kernel.overloads and not any(entries)


def require_writable() -> None:
    """Make the cache's folder, and raise an InputError unless it takes a file."""
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}; set NUMBA_CACHE_DIR to another folder"
        ) from None


def require_saved() -> None:
    """Raise an InputError if this process has compiled a kernel that it could not save."""
    if cache_folder() in _unwritable:
        raise InputError(f"cannot write to {cache_folder()}; {_REMEDY}")


def _warn_once(folder: Path) -> None:
    if folder not in _unwritable:
        _unwritable.add(folder)
        _log.warning("warning: cannot write to %s, so every run compiles; %s", folder, _REMEDY)
