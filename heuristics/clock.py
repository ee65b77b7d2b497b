"""A run's clock, which stands still while that run waits for Numba or for a slow import.

Each run has its own, in a context variable. A thread that works for a run must therefore start in
a copy of the run's context, or be given the `Clock` itself.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from threading import Lock
from time import perf_counter


class Clock:
    """Seconds that pass like `perf_counter`'s, except during pauses. Threads may share it."""

    def __init__(self) -> None:
        # Seconds lost and the time to stop at, in one tuple so that readers need no lock.
        self._state = (0.0, inf)
        self._stops: list[float] = []
        self._lock = Lock()

    def now(self) -> float:
        lost, stop = self._state
        return min(perf_counter() - lost, stop)

    def pause(self, at: float = -inf) -> None:
        """Stop at the time `at`, or at once if that is past, until `resume` gets the same time."""
        with self._lock:
            self._stops.append(at)
            self._update()

    def resume(self, at: float = -inf) -> None:
        with self._lock:
            self._stops.remove(at)
            self._update()

    def _update(self) -> None:
        time = self.now()
        self._state = (perf_counter() - time, max(time, min(self._stops, default=inf)))


_OUTSIDE_RUNS = Clock()
_current = ContextVar("clock", default=_OUTSIDE_RUNS)


def current() -> Clock:
    return _current.get()


def now() -> float:
    return _current.get().now()


@contextmanager
def for_run() -> Iterator[None]:
    """Give the block a clock of its own, unless it is part of a run that has one."""
    token = _current.set(Clock() if current() is _OUTSIDE_RUNS else current())
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def loading(began: float, deadline: float) -> Iterator[None]:
    """Imports count towards a time limit, but leave half of it, so that short runs still search."""
    clock, halfway = current(), (began + deadline) / 2
    clock.pause(halfway)
    try:
        yield
    finally:
        clock.resume(halfway)
