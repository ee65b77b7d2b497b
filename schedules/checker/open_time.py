"""The checker's own calendar arithmetic, on arrays of times.

A table covers the time until all periods have repeated once together. Later times are moved into it
by whole cycles, so the memory needed does not depend on a schedule's length.
"""

from collections.abc import Collection
from math import lcm
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.calendars import Closure, Period
from blockshop.instances.instance import Instance


class OpenTime:
    """The time that lies outside some periods."""

    def __init__(self, periods: Collection[Period]) -> None:
        self._cycle = lcm(*(period.every for period in periods if period.every))
        self._repeats_from = max([0, *(p.begin if p.every else p.end for p in periods)])
        until = self._repeats_from + self._cycle
        begins, ends = [0], [0]
        for begin, end, every, _ in periods:
            for shift in range(0, until - begin, every) if every else (0,):
                begins.append(begin + shift)
                ends.append(end + shift)
        # A stretch between two neighbouring edges is open if all periods that began have ended.
        first, last = np.sort(np.clip([begins, ends], 0, until))
        self._edges = np.unique(np.concatenate([first, last, [until]]))
        begun, ended = (np.searchsorted(each, self._edges, "right") for each in (first, last))
        self._is_open = begun == ended
        self._open_before = np.append(0, np.cumsum(np.diff(self._edges) * self._is_open[:-1]))
        self._open_at_first = int(self._in_table(np.array(self._repeats_from)))
        self._open_per_cycle = int(self._open_before[-1]) - self._open_at_first

    def _in_table(self, time: IntArray) -> IntArray:
        stretch = np.searchsorted(self._edges, time, "right") - 1
        return self._open_before[stretch] + (time - self._edges[stretch]) * self._is_open[stretch]

    def before(self, time: IntArray) -> IntArray:
        """The open time from 0 until each time. Times below 0 count as open."""
        cycles = np.maximum(time - self._repeats_from, 0) // self._cycle
        in_table = self._in_table(np.maximum(time, 0) - cycles * self._cycle)
        return in_table + cycles * self._open_per_cycle + np.minimum(time, 0)

    def closed_between(self, begin: IntArray, end: IntArray) -> IntArray:
        """How much of each `[begin, end)` is closed."""
        return end - begin - self.before(end) + self.before(begin)

    def end_of(self, start: IntArray, work: IntArray) -> IntArray:
        """When each amount of open time has passed since its start; NEVER if it never does."""
        amount = self.before(start) + work
        beyond = np.maximum(amount - self._open_at_first - 1, 0)
        cycles = beyond // self._open_per_cycle if self._open_per_cycle else 0
        rest = amount - cycles * self._open_per_cycle
        stretch = np.maximum(np.searchsorted(self._open_before, rest) - 1, 0)
        end = self._edges[stretch] + rest - self._open_before[stretch] + cycles * self._cycle
        return np.where(work == 0, start, np.where(rest > self._open_before[-1], NEVER, end))

    def next_closure(self, time: int, limit: int) -> int:
        """The first closed moment from `time` on, given that there is one before `limit`."""
        low, high = time, limit - 1
        while low < high:
            middle = (low + high) // 2
            if self.closed_between(np.array(time), np.array(middle + 1)):
                high = middle
            else:
                low = middle + 1
        return low


class Openings(NamedTuple):
    """One calendar's time outside all periods, outside `stop` and `empty`, and outside `empty`."""

    machines: list[int]
    working: OpenTime
    running: OpenTime
    staying: OpenTime


_known: WeakKeyDictionary[Instance, list[Openings]] = WeakKeyDictionary()


def openings_of(instance: Instance) -> list[Openings]:
    """An entry for each different calendar that has closed periods."""
    if instance not in _known:
        machines: dict[tuple[Period, ...], list[int]] = {}
        for machine, calendar in enumerate(instance.calendars):
            if calendar.periods:
                machines.setdefault(calendar.periods, []).append(machine)
        _known[instance] = [
            Openings(
                sharing,
                OpenTime(periods),
                OpenTime([period for period in periods if period.kind != Closure.PAUSE]),
                OpenTime([period for period in periods if period.kind == Closure.EMPTY]),
            )
            for periods, sharing in machines.items()
        ]
    return _known[instance]
