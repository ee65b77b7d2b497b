"""The searches' clock, which stands still while Numba compiles."""

from time import perf_counter

# One tuple, so that other threads never see half an update: seconds lost, and since when paused.
_state: tuple[float, float | None] = (0.0, None)


def now() -> float:
    lost, paused_at = _state
    return (perf_counter() if paused_at is None else paused_at) - lost


def pause() -> None:
    global _state
    _state = (_state[0], perf_counter())


def resume() -> None:
    global _state
    _state = (perf_counter() - now(), None)
