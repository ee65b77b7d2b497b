"""What a parent and its child processes send each other. This module imports nothing heavy."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NamedTuple

STOP = b""  # instead of a pickled request: hand in the best schedule so far


class Failure(NamedTuple):
    """Why a run gave no schedule. `status` and `conflict` are those of `NoScheduleError`."""

    message: str
    bad_input: bool = False
    status: str | None = None  # None if the run crashed or was lost
    conflict: tuple[str, ...] = ()


def send(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream)
    stream.flush()


def receive(stream: IO[bytes], handle: Callable[[Any], None]) -> None:
    """Handle messages until the other side has gone."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            handle(pickle.load(stream))
