"""Ctrl-C, SIGTERM and SIGHUP all end a command in the same way, and never cost it its result.

Until a search reports progress, a signal raises KeyboardInterrupt at once. From then on it is only
noted, and `poll` ends the search, so that checking and writing the result cannot be cut short.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
# A closing terminal or a wrapper may send one signal twice, so only the third ends all waiting.
_INSISTENT_PRESSES = 3


@dataclass
class _State:
    is_deferring: bool = False
    has_signal: bool = False
    presses: int = 0


_state = _State()


@contextmanager
def handling() -> Iterator[None]:
    """Handle the signals during one command. One that is ignored, as under nohup, stays so."""
    global _state
    _state = _State()
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    usual = (signal.SIG_DFL, signal.default_int_handler)
    before = {n: signal.signal(n, _handle) for n in numbers if signal.getsignal(n) in usual}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def poll() -> None:
    """Raise KeyboardInterrupt if a signal has come, and defer later ones to the next call."""
    _state.is_deferring = True
    if _state.has_signal:
        raise KeyboardInterrupt


def _handle(number: int, _: object) -> None:
    is_repeated, _state.has_signal = _state.has_signal, True
    _state.presses += number == signal.SIGINT
    if _state.presses >= _INSISTENT_PRESSES or not (_state.is_deferring or is_repeated):
        raise KeyboardInterrupt
