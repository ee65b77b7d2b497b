"""What a Dask worker does with a request. The scheduler imports this too, so it stays light."""

from collections.abc import Callable
from threading import Lock, Semaphore
from time import monotonic
from typing import Any

from distributed import Event, get_worker

from blockshop.hybrid.distributed.processes import Children

_ASK_SECONDS = 0.3  # between questions to the scheduler

_children = Children()
# Per Dask worker, so that even the requests of several clients stay within its threads.
_threads: dict[str, tuple[Lock, Semaphore]] = {}


def run_request(message: bytes, threads: int, stop_signal: str) -> bytes:
    worker = get_worker()
    size = worker.state.nthreads
    turn, free = _threads.setdefault(worker.address, (Lock(), Semaphore(size)))
    taken = min(threads, size)
    with turn:
        for _ in range(taken):
            free.acquire()
    try:
        return _children.ask(message, _stop_test(worker, Event(stop_signal)))
    finally:
        free.release(taken)


def _stop_test(worker: Any, signal: Event) -> Callable[[], bool]:
    """Whether the client has asked for a stop, or has gone and left the task cancelled."""
    key, next_question = worker.get_current_task(), monotonic() + _ASK_SECONDS

    def stopped() -> bool:
        nonlocal next_question
        if monotonic() < next_question:
            return False
        next_question = monotonic() + _ASK_SECONDS
        task = worker.state.tasks.get(key)
        return task is None or task.state == "cancelled" or signal.is_set()

    return stopped
