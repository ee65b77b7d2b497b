"""The searches' clock, which stands still while Numba compiles or a slow library loads."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from threading import Lock
from time import perf_counter

# One tuple, so that other threads never see half an update: seconds lost, and the time to stop at.
_state = (0.0, inf)
_stops: list[float] = []
_lock = Lock()


def now() -> float:
    lost, stop = _state
    return min(perf_counter() - lost, stop)


def pause(at: float = -inf) -> None:
    """Stand still from `at` on, or at once if that is past, until `resume` gets the same time."""
    with _lock:
        _stops.append(at)
        _update()


def resume(at: float = -inf) -> None:
    with _lock:
        _stops.remove(at)
        _update()


def _update() -> None:
    global _state
    time = now()
    _state = (perf_counter() - time, max(time, min(_stops, default=inf)))


@contextmanager
def loading(began: float, deadline: float) -> Iterator[None]:
    """Imports count towards a time limit, but leave half of it, so that short runs still search."""
    halfway = (began + deadline) / 2
    pause(halfway)
    try:
        yield
    finally:
        resume(halfway)
