"""Standard output and error, written so that a dead or full stream never cuts a command short."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import IO, Any, cast

from blockshop.instances.errors import InputError


class TolerantStream:
    """A stream for text. What it cannot take is dropped, and `failure` says why."""

    def __init__(self, current: Callable[[], Any]) -> None:
        self._current = current
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._current(), name)

    def pinned(self) -> "TolerantStream":
        """The stream of this moment, which a later redirection leaves alone."""
        stream = self._current()
        return TolerantStream(lambda: stream)

    def isatty(self) -> bool:
        return (stream := self._current()) is not None and stream.isatty()

    def write(self, text: str) -> None:
        if (stream := self._current()) is None:
            if text:
                self.failure = OSError(errno.EBADF, "it is closed")
            return
        try:
            stream.write(text)
            stream.flush()
        except OSError as error:
            self.failure = error
            _discard(stream)

    def flush(self) -> None:
        self.write("")


OUTPUT = TolerantStream(lambda: sys.stdout)
ERRORS = TolerantStream(lambda: sys.stderr)


@contextmanager
def watching_output() -> Iterator[None]:
    """Let the block finish whatever happens to standard output, and then report any lost text."""
    stream = OUTPUT.pinned()
    with redirect_stdout(cast(IO[str], stream)):
        yield
    _report(stream.failure)


def emit(text: str) -> None:
    """Write data to standard output, as UTF-8 whatever the console's encoding."""
    OUTPUT.flush()
    if not hasattr(sys.stdout, "buffer"):
        OUTPUT.write(text)
        _report(getattr(sys.stdout, "failure", None))
        return
    try:
        data = memoryview(text.encode("utf-8", "backslashreplace"))
        while data:  # an unbuffered stream may take only a part
            data = data[sys.stdout.buffer.write(data) or 0 :]
        sys.stdout.buffer.flush()
    except OSError as error:
        _discard(sys.stdout)
        _report(error)


def _report(failure: OSError | None) -> None:
    """A reader that has gone is no error, as with `| head`. A full disk is one."""
    reader_gone = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
    if failure and failure.errno not in reader_gone:
        raise InputError(f"cannot write to standard output: {failure.strerror}") from None


def _discard(stream: Any) -> None:
    """Point the stream at the null device, or Python would fail to flush it at exit."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as null:  # noqa: PTH123
        os.dup2(null.fileno(), stream.fileno())
