"""The Numba decorators for all kernels.

`tuned` and `compile_watch` rest on Numba's internals, which any release may change. If one of them
fails to load, the kernels do without it. This module uses only what Numba documents.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar, cast

import numba

from blockshop.heuristics.kernels.cache import stock_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}

_log = logging.getLogger("blockshop")


def kernel(function: Function) -> Function:
    """A cached entry point that releases the GIL. It cannot allocate or return arrays."""
    with _jit_enabled():
        dispatcher = _tuned.kernel(function, **_OPTIONS) if _tuned else _stock_kernel(function)
    dispatcher.compile = _jit_enabled()(dispatcher.compile)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """A function that only kernels call. It compiles faster for having no Python wrapper."""
    return cast(Function, _inner(function))


def inline(function: Function) -> Function:
    """An `inner` function that is small or hot enough to copy into its callers."""
    return cast(Function, _inner(function, forceinline=True))


def _inner(function: Callable[..., Any], **options: Any) -> Any:
    with _jit_enabled():
        return (_tuned.inner if _tuned else numba.njit)(function, **_OPTIONS, **options)


def _stock_kernel(function: Callable[..., Any]) -> Any:
    folder, usual = stock_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or usual)  # Numba reads it only while decorating
    try:
        return numba.njit(function, cache=folder is not None, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = usual


_jit_users: list[object] = []
_jit_lock = threading.Lock()


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Lift NUMBA_DISABLE_JIT while any thread is in the block.

    Kernels use vector instructions and records, so they cannot run as Python. The setting still
    holds for the rest of the program.
    """
    with _jit_lock:
        numba.config.reload_config()  # else Numba might do so within the block
        _jit_users.append(_jit_users[0] if _jit_users else numba.config.DISABLE_JIT)
        numba.config.DISABLE_JIT = False
    try:
        yield
    finally:
        with _jit_lock:
            setting = _jit_users.pop()
            if not _jit_users:
                numba.config.DISABLE_JIT = setting


def _optional(name: str, loss: str) -> ModuleType | None:
    try:
        with _jit_enabled():
            return import_module(f"{__package__}.{name}")
    except Exception as error:
        _log.warning(
            "warning: blockshop does not know this Numba, %s (%s: %.100s), so %s; "
            "installing blockshop again brings a Numba that it knows",
            numba.__version__,
            type(error).__name__,
            " ".join(str(error).split()),
            loss,
        )
        return None


_optional("compile_watch", "compiling counts towards the time limit")
_tuned = _optional("tuned", "Numba's stock compiler and cache are used, which are slower")
