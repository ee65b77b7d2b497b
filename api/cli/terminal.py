"""What the commands print. Users' names are never taken for markup or control codes."""

import math
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from blockshop.hybrid.solving import Progress, Watcher

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def plain(text: object) -> str:
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], str(text))


def say(text: object) -> None:
    print(plain(text))


def tell(text: object) -> None:
    """Print to standard error, which is for everything but the answer."""
    print(plain(text), file=sys.stderr, flush=True)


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
def live_progress() -> Iterator["Watcher | None"]:
    """On a terminal, one line that follows the search and then goes."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.status import Status

    with Status("searching", console=Console(stderr=True), refresh_per_second=8) as status:
        yield lambda progress: status.update(_describe(progress))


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
