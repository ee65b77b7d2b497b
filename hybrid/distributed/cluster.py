"""The workers of a Dask cluster, as a pool. Everything travels as messages, never as files."""

import logging
import re
import secrets
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from time import monotonic, sleep
from typing import Any

from blockshop.hybrid.distributed.pools import Pool
from blockshop.instances.errors import InputError

_CONNECT_SECONDS = 3
_REPLY_SECONDS = 60
_ARRIVAL_SECONDS = 30  # to wait for a worker when there is none
_POLL_SECONDS = 0.5
_DASK_LOGS = ("distributed", "distributed.client")
_ADDRESS = re.compile(r"(\w+://)?\S+:\d{1,5}")

_log = logging.getLogger("blockshop")


class ClusterError(InputError):
    """The cluster cannot be used, or no longer."""


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    """Connect to a scheduler that has at least one worker."""
    if not isinstance(address, str) or not _ADDRESS.fullmatch(address):
        raise InputError(f"a cluster's address looks like tcp://HOST:8786, not {address!r}")
    if find_spec("distributed") is None:
        raise InputError("a cluster needs Dask; install it with: pip install 'dask[distributed]'")
    import distributed

    with _quiet_dask():
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            cause = str(error.__cause__ or error).rpartition(": ")[2] or "no answer"
            raise ClusterError(
                f"cannot reach a Dask scheduler at {address} ({cause}); "
                "is 'dask scheduler' running there?"
            ) from None
        try:
            pool = _ClusterPool(client, address)
            pool.require_place(1)
            yield pool
        finally:
            with suppress(Exception):  # leaving cancels whatever still runs
                client.close(timeout=_CONNECT_SECONDS)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for troubles that the pool mends or reports itself."""
    import dask

    levels = {log: log.level for log in map(logging.getLogger, _DASK_LOGS)}
    for log in levels:
        log.setLevel(logging.CRITICAL + 1)
    try:
        timeouts = {"distributed.comm.timeouts.connect": _CONNECT_SECONDS}
        with dask.config.set(timeouts), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)


class _ClusterPool(Pool):
    """Dask counts a task as one thread, so the pool itself decides what runs where."""

    def __init__(self, client: Any, address: str) -> None:
        super().__init__()
        self._client, self._address = client, address
        self._stop_signal = f"blockshop-stop-{secrets.token_hex(8)}"
        self._places: dict[str, int] = {}
        self._next_poll = 0.0

    def places(self) -> dict[str, int]:
        if monotonic() >= self._next_poll:
            with self._talking():
                present = self._client.nthreads(callback_timeout=_REPLY_SECONDS)
            for place in self._places.keys() - present.keys():
                _log.warning("The Dask worker at %s has gone; the others carry on.", place)
            self._places, self._next_poll = present, monotonic() + _POLL_SECONDS
        return self._places

    def require_place(self, threads: int) -> None:
        wanted = "worker" + f" with {threads} threads" * (threads > 1)
        give_up = None
        while max(self.places().values(), default=0) < threads:
            if give_up is None:
                _log.warning("Waiting for a Dask %s at %s.", wanted, self._address)
                give_up = monotonic() + _ARRIVAL_SECONDS
            if monotonic() > give_up:
                raise ClusterError(
                    f"the scheduler at {self._address} has no {wanted}; "
                    f"start one with 'dask worker {self._address}'"
                )
            sleep(_POLL_SECONDS)

    def stop(self) -> None:
        from distributed import Event

        with self._talking():
            Event(self._stop_signal, self._client).set()

    def _submit(self, message: bytes, place: str, threads: int) -> Any:
        from blockshop.hybrid.distributed.dask_task import run_request

        with self._talking():
            return self._client.submit(
                run_request, message, threads, self._stop_signal, workers=[place], pure=False
            )

    def _reply(self, future: Any) -> bytes | None:
        from distributed import KilledWorker

        try:
            return future.result(timeout=_REPLY_SECONDS)
        except (KilledWorker, CancelledError, TimeoutError):
            return None
        except Exception as error:  # a run's own errors come back as replies
            raise ClusterError(
                f"the cluster at {self._address} cannot run blockshop ({error}); the scheduler "
                "and every worker need the same blockshop as this machine"
            ) from None

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise ClusterError(f"lost the Dask scheduler at {self._address}") from error
