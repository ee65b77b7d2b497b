"""Child processes that run requests, so that a crash ends one run and nothing else.

`multiprocessing` would run the user's script again in each child, and a Dask worker may not use
it. Requests pass through here as bytes, which keeps Dask's own processes free of heavy imports.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from time import monotonic
from typing import Any

from blockshop.hybrid.distributed.messages import STOP, Failure, receive, send

_POLL_SECONDS = 0.1
_STOP_SECONDS = 2.0  # for a stopped child to hand in its best schedule


class Children:
    """Starts children as they are needed, and keeps them warm between requests."""

    def __init__(self) -> None:
        self._idle: list[_Child] = []

    def ask(self, request: bytes, stopped: Callable[[], bool]) -> bytes:
        """Run a pickled request and return its pickled outcome. Threads may call this at once."""
        child, reusable = self._take(), False
        try:
            reply, reusable = child.ask(request, stopped)
            return reply
        finally:
            self._idle.append(child) if reusable else child.close()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _take(self) -> "_Child":
        with suppress(IndexError):
            while (child := self._idle.pop()).has_ended:  # no run is to blame for that
                child.close()
            return child
        return _Child()


class _Child:
    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "blockshop.hybrid.distributed.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
        self._replies: SimpleQueue[tuple[bytes, bool] | None] = SimpleQueue()
        Thread(target=self._listen, daemon=True).start()

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def ask(self, request: bytes, stopped: Callable[[], bool]) -> tuple[bytes, bool]:
        """The outcome, and whether this child can take another request."""
        self._tell(request)
        give_up = None
        while give_up is None or monotonic() < give_up:
            with suppress(Empty):
                return self._replies.get(timeout=_POLL_SECONDS) or (self._crash_report(), False)
            if give_up is None and stopped():
                self._tell(STOP)
                give_up = monotonic() + _STOP_SECONDS
        return pickle.dumps(Failure("stopped before it had a schedule")), False

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._log.close()
        with suppress(OSError):
            self._process.stdin.close()

    def _tell(self, message: bytes) -> None:
        with suppress(OSError):  # the listener reports a dead child
            send(self._process.stdin, message)

    def _listen(self) -> None:
        with self._process.stdout as replies:
            receive(replies, self._replies.put)
        self._replies.put(None)

    def _crash_report(self) -> bytes:
        status = self._process.wait()
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        self._log.seek(0)
        last_line = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        return pickle.dumps(Failure(": ".join([f"the run crashed ({cause})", *last_line])))
