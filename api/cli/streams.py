"""Standard output and error, written so that a dead or full stream never ends a command."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from blockshop.instances.errors import InputError


class TolerantStream:
    """A stream for messages. What it cannot take is dropped."""

    def __init__(self, current: Callable[[], Any]) -> None:
        self._current = current

    def __getattr__(self, name: str) -> Any:
        return getattr(self._current(), name)

    def pinned(self) -> "TolerantStream":
        """The stream of this moment, which a later redirection leaves alone."""
        stream = self._current()
        return TolerantStream(lambda: stream)

    def isatty(self) -> bool:
        return (stream := self._current()) is not None and stream.isatty()

    def write(self, text: str) -> None:
        if (stream := self._current()) is not None:
            try:
                stream.write(text)
                stream.flush()
            except OSError:
                _discard(stream)

    def flush(self) -> None:
        self.write("")


OUTPUT = TolerantStream(lambda: sys.stdout)
ERRORS = TolerantStream(lambda: sys.stderr)


def emit(text: str) -> None:
    """Write data to standard output, as UTF-8 whatever the console's encoding.

    A reader that has gone is no error, as with `| head`. A full disk is one.
    """
    OUTPUT.flush()
    if not hasattr(sys.stdout, "buffer"):
        OUTPUT.write(text)
        return
    try:
        data = memoryview(text.encode("utf-8", "backslashreplace"))
        while data:  # an unbuffered stream may take only a part
            data = data[sys.stdout.buffer.write(data) or 0 :]
        sys.stdout.buffer.flush()
    except OSError as error:
        _discard(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write to standard output: {error.strerror}") from None


def _discard(stream: Any) -> None:
    """Point the stream at the null device, or Python would fail to flush it at exit."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as null:  # noqa: PTH123
        os.dup2(null.fileno(), stream.fileno())
