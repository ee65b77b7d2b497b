"""What the commands print. Users' names are never taken for markup or control codes."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, cast

from blockshop.cli import signals
from blockshop.cli.streams import ERRORS, OUTPUT, emit

if TYPE_CHECKING:
    from blockshop.hybrid.runtime.progress import Progress, Watcher

__all__ = ["emit", "live_progress", "number", "plain", "say", "say_table", "tell"]

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def plain(text: object) -> str:
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], str(text))


def say(text: object) -> None:
    """Print a line of the answer."""
    OUTPUT.write(plain(text) + "\n")


def tell(text: object) -> None:
    """Print to standard error, which is for everything but the answer."""
    ERRORS.write(plain(text) + "\n")


def number(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.4f}".rstrip("0").rstrip(".")


def say_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns: numbers to the right, text to the left."""
    body = list(rows)
    numeric = [any(isinstance(row[k], int | float) for row in body) for k in range(len(header))]
    lines = [
        [number(cell) if isinstance(cell, float) else plain(cell) for cell in row]
        for row in (header, *body)
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        say("  ".join(c.rjust(w) if right else c.ljust(w) for c, w, right in cells).rstrip())


@contextmanager
def live_progress() -> Iterator["Watcher"]:
    """A search's `progress` function, which also ends the search when a signal has come.

    On a terminal, it shows one line that follows the search and then goes.
    """
    if not ERRORS.isatty():
        yield lambda _: signals.poll()
        return
    from rich.console import Console
    from rich.status import Status

    def show(progress: "Progress") -> None:
        signals.poll()
        status.update(_describe(progress))

    console = Console(file=cast(IO[str], ERRORS.pinned()))
    with Status("searching", console=console, refresh_per_second=8) as status:
        yield show


def _describe(progress: "Progress") -> str:
    parts = []
    if progress.points is not None:
        parts.append(f"{progress.points} points")
    if progress.value is not None:
        parts.append(f"best {number(progress.value)}")
    if progress.lower_bound is not None:
        parts.append(f"bound {number(progress.lower_bound)}")
    timed = math.isfinite(progress.seconds_left)
    parts.append(f"{progress.seconds_left:.0f} s left" if timed else f"{progress.seconds:.0f} s")
    return "  ".join([*parts, "(Ctrl-C keeps the best so far)"])
