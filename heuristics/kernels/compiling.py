"""The Numba decorators for all kernels, with a cache that is never stale and never required."""

import hashlib
import logging
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, registry
from numba.core.compiler_lock import global_compiler_lock
from platformdirs import user_cache_path

import blockshop
from blockshop.heuristics import clock

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("blockshop")
_OUR_IMPORT = re.compile(r"^from blockshop\.([\w.]+) import", re.MULTILINE)
_PACKAGE = Path(blockshop.__file__).parent

# Without reference counting (`_nrt`), passing tuples of arrays around costs almost nothing.
_LEAN = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A cached entry point that releases the GIL. It cannot allocate or return arrays."""
    folder = _cache_folder(Path(function.__code__.co_filename))
    # Numba reads this setting when it decorates; the user's own functions keep theirs.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return cast(Function, numba.njit(cache=folder is not None, **_LEAN)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def inner(function: Function) -> Function:
    """A function that only kernels call. It compiles faster for having no Python wrapper."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_LEAN)(function))


def inline(function: Function) -> Function:
    """An `inner` function that is small or hot enough to copy into its callers."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_LEAN)(function))


def _sources(module: Path, found: dict[Path, str]) -> dict[Path, str]:
    """The module and those of this package that it imports, directly or not."""
    if module not in found and module.is_file():
        found[module] = module.read_text(encoding="utf-8")
        for name in _OUR_IMPORT.findall(found[module]):
            _sources(_PACKAGE.joinpath(*name.split(".")).with_suffix(".py"), found)
    return found


@cache
def _cache_folder(module: Path) -> Path | None:
    """Numba misses edits to callees in other files, so name the folder after their contents."""
    digest = hashlib.sha256(str(numba.config.BOUNDSCHECK).encode())
    for source in _sources(module, {}).values():
        if "numba" in source or "compiling import" in source:
            digest.update(source.encode())
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("blockshop"))
    folder = root / f"{module.stem}-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        _warn_of_no_cache(root)
        return None
    return folder


@cache
def _warn_of_no_cache(root: Path) -> None:
    _log.warning("Cannot write to %s, so every run compiles. Set NUMBA_CACHE_DIR.", root)


class _CompileWatch(event.Listener):
    """Says that a kernel is compiling, and keeps that time out of the time limit."""

    def __init__(self) -> None:
        self._depth = 0
        self._announced = False

    def on_start(self, compiling: event.Event) -> None:
        if not self._is_ours(compiling):
            return
        self._depth += 1
        if self._depth == 1:
            clock.pause()
        if not self._announced:
            self._announced = True
            _log.info("Compiling the search for this kind of shop; later runs start at once.")

    def on_end(self, compiling: event.Event) -> None:
        if self._is_ours(compiling):
            self._depth -= 1
            if self._depth == 0:
                clock.resume()

    @staticmethod
    def _is_ours(compiling: event.Event) -> bool:
        return str(compiling.data["dispatcher"].py_func.__module__).startswith("blockshop.")


event.register("numba:compile", _CompileWatch())
# Numba would put these imports off until the first call, where they would pass for search time.
with global_compiler_lock:
    registry.cpu_target.target_context.refresh()
