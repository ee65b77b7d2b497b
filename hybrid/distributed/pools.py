"""Places that run requests, never with more threads than they have."""

import pickle
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from time import sleep
from typing import Any, NamedTuple

from blockshop.hybrid.distributed.messages import Failure
from blockshop.hybrid.distributed.processes import Children
from blockshop.hybrid.distributed.remote import Outcome, read_reply
from blockshop.hybrid.runtime.effort import usable_cores
from blockshop.hybrid.runtime.request import SolveRequest

_POLL_SECONDS = 0.02
_MOST_LOSSES = 3

LOST = Failure("the worker that ran it was lost")


class Finished(NamedTuple):
    request: SolveRequest
    outcome: Outcome


class Pool(ABC):
    def __init__(self) -> None:
        self.running: dict[SolveRequest, tuple[str, Any]] = {}  # with its place and its future

    @abstractmethod
    def places(self) -> dict[str, int]:
        """The threads of each place that is there now."""

    @abstractmethod
    def stop(self) -> None:
        """Ask every running request to hand in what it has."""

    @abstractmethod
    def _submit(self, message: bytes, place: str, threads: int) -> Any:
        """Start a pickled request, and return its future."""

    def _reply(self, future: Any) -> bytes | None:
        """The pickled outcome of a future that is done; None if it was lost."""
        return future.result()

    def require_place(self, threads: int) -> None:  # noqa: B027
        """Wait for a place with this many threads, where places come and go."""

    def free_threads(self) -> Counter[str]:
        free = Counter(self.places())
        for request, (place, _) in self.running.items():
            free[place] -= request.effort.workers
        return +free

    def start(self, request: SolveRequest, place: str) -> None:
        future = self._submit(pickle.dumps(request), place, request.effort.workers)
        self.running[request] = (place, future)

    def collect(self) -> Finished | None:
        """A request that has ended, with its schedule checked, or None after a short wait."""
        places = self.places()
        for request, (place, future) in self.running.items():
            if future.done() or place not in places:
                reply = self._reply(future) if future.done() else None
                outcome = LOST if reply is None else read_reply(request, reply)
                del self.running[request]
                future.cancel()
                return Finished(request, outcome)
        sleep(_POLL_SECONDS)
        return None

    def run(self, requests: Iterable[SolveRequest]) -> Iterator[Finished]:
        """Yield each request as it ends. One that was lost or cut short runs again."""
        waiting, losses = deque(requests), Counter[SolveRequest]()
        while waiting or self.running:
            if not self.running:
                self.require_place(waiting[0].effort.workers)
            self._fill(waiting)
            if not (finished := self.collect()):
                continue
            request, outcome = finished
            if not (outcome is LOST if isinstance(outcome, Failure) else outcome.interrupted):
                yield finished
                continue
            losses[request] += 1
            if losses[request] < _MOST_LOSSES:
                waiting.appendleft(request)
            else:
                yield Finished(request, Failure(f"the run was cut off {_MOST_LOSSES} times"))

    def _fill(self, waiting: deque[SolveRequest]) -> None:
        while waiting:
            roomiest = self.free_threads().most_common(1)
            if not roomiest or roomiest[0][1] < waiting[0].effort.workers:
                return
            self.start(waiting.popleft(), roomiest[0][0])


class _LocalPool(Pool):
    def __init__(self, children: Children, threads: ThreadPoolExecutor) -> None:
        super().__init__()
        self._children, self._threads, self._stop = children, threads, Event()

    def places(self) -> dict[str, int]:
        return {"this machine": usable_cores()}

    def stop(self) -> None:
        self._stop.set()

    def _submit(self, message: bytes, place: str, threads: int) -> Future[bytes]:
        return self._threads.submit(self._children.ask, message, self._stop.is_set)


@contextmanager
def local_pool() -> Iterator[Pool]:
    """This machine's cores. No child process outlives the block."""
    children, threads = Children(), ThreadPoolExecutor(usable_cores())
    pool = _LocalPool(children, threads)
    try:
        yield pool
    finally:
        pool.stop()
        threads.shutdown()
        children.close()
