"""The Numba decorators for all kernels, and the pause of the clock while they compile."""

import logging
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event, registry
from numba.core.compiler_lock import global_compiler_lock
from numba.core.types.misc import unliteral

from blockshop.heuristics import clock
from blockshop.heuristics.kernels.cache import KernelCache
from blockshop.heuristics.kernels.pipeline import InnerCompiler, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("blockshop")

# Without reference counting (`_nrt`), passing tuples of arrays around costs almost nothing.
_LEAN = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER = {"no_cpython_wrapper": True, "pipeline_class": InnerCompiler}


def kernel(function: Function) -> Function:
    """A cached entry point that releases the GIL. It cannot allocate or return arrays."""
    dispatcher = _dispatcher(function, pipeline_class=KernelCompiler)
    dispatcher._cache = KernelCache(dispatcher)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """A function that only kernels call. It compiles faster for having no Python wrapper."""
    return cast(Function, _dispatcher(function, **_INNER))


def inline(function: Function) -> Function:
    """An `inner` function that is small or hot enough to copy into its callers."""
    return cast(Function, _dispatcher(function, forceinline=True, **_INNER))


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = numba.njit(**_LEAN, **options)(function)
    template_for = dispatcher.get_call_template
    # Numba would compile the function once more for each constant that is passed to it.
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        tuple(map(unliteral, arguments)), keywords
    )
    return dispatcher


class _CompileWatch(event.Listener):
    """While anything compiles, pauses the runs that hold or await Numba's one compiler lock.

    Loading from the cache takes that lock too, but counts towards the time limit.
    """

    def __init__(self) -> None:
        self._waiting: dict[int, list[clock.Clock]] = {}  # by thread; the lock is re-entrant
        self._compilations = 0  # they nest
        self._announced = False
        self._lock = threading.Lock()

    def on_start(self, happening: event.Event) -> None:
        with self._lock:
            if happening.kind == "numba:compiler_lock":
                self._start_waiting()
                return
            self._compilations += 1
            for clocks in self._waiting.values() if self._compilations == 1 else ():
                clocks[0].pause()
        self._announce(happening.data["dispatcher"].py_func)

    def on_end(self, happening: event.Event) -> None:
        with self._lock:
            if happening.kind == "numba:compiler_lock":
                self._stop_waiting()
                return
            self._compilations -= 1
            for clocks in self._waiting.values() if self._compilations == 0 else ():
                clocks[0].resume()

    def _start_waiting(self) -> None:
        clocks = self._waiting.setdefault(threading.get_ident(), [])
        clocks.append(clock.current())
        if self._compilations and len(clocks) == 1:
            clocks[0].pause()

    def _stop_waiting(self) -> None:
        clocks = self._waiting.get(threading.get_ident(), [])
        if len(clocks) > 1:
            clocks.pop()
        elif clocks:  # else the lock was taken before this listener was registered
            del self._waiting[threading.get_ident()]
            if self._compilations:
                clocks[0].resume()

    def _announce(self, function: Callable[..., Any]) -> None:
        if not self._announced and str(function.__module__).startswith("blockshop."):
            self._announced = True
            _log.info("Compiling the search for this kind of shop; later runs start at once.")


with global_compiler_lock:
    _watch = _CompileWatch()
    event.register("numba:compile", _watch)
    event.register("numba:compiler_lock", _watch)
    # Numba would put these imports off until the first call, where they would pass for search time.
    registry.cpu_target.target_context.refresh()
