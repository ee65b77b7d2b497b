"""A calendar as sets of start times, which is how the model sees it.

The pauses within a step depend on its start, but take few different values. So a step needs only a
literal for each value, with the set of starts that lead to it. The same goes for a set-up.
"""

from functools import lru_cache
from typing import TypeAlias

import numpy as np

from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.calendars import Calendar, Closure

# By a length on the clock, the starts that lead to it, as rows of a first and a last time
StartsByLength: TypeAlias = dict[int, IntArray]


class Openings:
    """The stretches of open time of one calendar, before `until`."""

    def __init__(self, calendar: Calendar, until: int) -> None:
        self._calendar, self.until = calendar, until
        self._begins, ends = _complement(*calendar.closed_until(until), until)
        self._open_before = np.append(0, np.cumsum(ends - self._begins))
        stops = calendar.closed_until(until, Closure.STOP, Closure.EMPTY)[0]
        self._stops_before = np.searchsorted(stops, self._begins)
        self._stays = _complement(*calendar.closed_until(until, Closure.EMPTY), until)

    def runs(self, duration: int, first: int, last: int) -> StartsByLength:
        """The starts from `first` to `last` at which a step fits, by its length with pauses."""
        starts, last_tick, is_unbroken = self._pieces(max(duration - 1, 0), first, last)
        lengths = last_tick - starts[:, 0] + (duration > 0)
        return _grouped(starts[is_unbroken], lengths[is_unbroken])

    def setups(self, time: int, first: int, last: int) -> StartsByLength:
        """The open starts from `first` to `last`, by how long before them a set-up must begin."""
        starts, first_tick, _ = self._pieces(-time, first, last)
        return _grouped(starts, starts[:, 0] - first_tick)

    def stays(self, first: int, last: int) -> StartsByLength:
        """The stretches between `empty` periods that hold a start from `first` to `last`.

        They are given by their length, as the moments at which they end.
        """
        begins, ends = self._stays
        near = slice(np.searchsorted(ends, first, "right"), np.searchsorted(begins, last, "right"))
        return _grouped(np.column_stack([ends[near], ends[near]]), ends[near] - begins[near])

    def _pieces(self, offset: int, first: int, last: int) -> tuple[IntArray, IntArray, BoolArray]:
        """Split the open starts wherever they, or the open tick `offset` later, pass a closure.

        Returns the pieces, that other tick for each piece's first start, and whether no `stop` or
        `empty` period lies between the two.
        """
        edges, total = self._open_before, int(self._open_before[-1])
        low = max(self._calendar.open_time(first), -offset)
        high = max(low, min(self._calendar.open_time(last + 1), total - max(offset, 0)))
        cuts = [np.array([low, high])]
        for shift in (0, offset):
            inside = slice(*np.searchsorted(edges, [low + shift, high + shift]))
            cuts.append(edges[inside] - shift)
        opened = np.unique(np.concatenate(cuts))
        own, other = (np.searchsorted(edges, opened[:-1] + k, "right") - 1 for k in (0, offset))
        begin = self._begins[own] + opened[:-1] - edges[own]
        tick = self._begins[other] + opened[:-1] + offset - edges[other]
        pieces = np.column_stack([begin, begin + np.diff(opened) - 1])
        return pieces, tick, self._stops_before[own] == self._stops_before[other]


@lru_cache(maxsize=32)
def openings_until(calendar: Calendar, until: int) -> Openings:
    """The openings of a calendar, kept because `lns` builds many models of one shop."""
    return Openings(calendar, until)


def _complement(begins: IntArray, ends: IntArray, until: int) -> tuple[IntArray, IntArray]:
    opens, closes = np.append(0, ends), np.append(begins, until)
    return opens[opens < closes], closes[opens < closes]


def _grouped(pieces: IntArray, lengths: IntArray) -> StartsByLength:
    return {length: pieces[lengths == length] for length in np.unique(lengths).tolist()}
