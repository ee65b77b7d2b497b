"""The pause of a run's clock while Numba compiles. Importing this module starts the watch."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from numba.core import event, registry
from numba.core.compiler_lock import global_compiler_lock

from blockshop.heuristics import clock

_log = logging.getLogger("blockshop")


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
        module = str(function.__module__)
        is_search = module.startswith("blockshop.") and not module.endswith(".kernels.tuned")
        if is_search and not self._announced:
            self._announced = True
            _log.info("Compiling the search for this kind of shop; later runs start at once.")


with global_compiler_lock:
    _watch = _CompileWatch()
    event.register("numba:compile", _watch)
    event.register("numba:compiler_lock", _watch)
    # Numba would put these imports off until the first call, where they would pass for search time.
    registry.cpu_target.target_context.refresh()
