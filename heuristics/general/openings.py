"""Calendars for kernels: the stretches in which each machine is open, and fitting work into them.

Steps are timed roughly in the order of their starts, so each machine remembers the opening that it
looked at last, and seldom needs a binary search.
"""

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import Records, record_type
from blockshop.instances.arrays import NEVER
from blockshop.instances.calendars import Calendar, Closure

FAR = NEVER // 2  # the latest time of a step that nothing limits

# `worked` is the open time before `begin`. A run is a row of openings that only pauses part: it has
# the openings from `run_first` to before `run_end`. A hold that begins in this opening must end by
# `empty_begin`, or else begin no earlier than `empty_end`.
OPENING = record_type(np.int64, "begin end worked run_first run_end empty_begin empty_end", "")
# A machine's openings are those from `first` to `last`, which is a sentinel that begins at NEVER.
# `closes` and `empties` say whether it has any closed periods, and any that must be empty.
MACHINE = record_type(np.int64, "first last recent closes empties longest_run entry", "")


def openings_of(calendar: Calendar, until: int, first: int) -> Records:
    """The openings before `until` and a sentinel, for a table in which they start at `first`."""
    begins, ends = calendar.closed_until(until)
    begin, end = np.append(0, ends), np.append(begins, until)
    is_open = begin < end
    table = np.zeros(is_open.sum() + 1, OPENING)
    table["begin"], table["end"] = (
        np.append(begin[is_open], NEVER),
        np.append(end[is_open], 2 * NEVER),
    )
    table["worked"][1:] = np.cumsum((end - begin)[is_open])
    stops = calendar.closed_until(until, Closure.STOP, Closure.EMPTY)[0]
    run = np.searchsorted(np.append(stops, until), table["begin"])
    table["run_first"] = first + np.searchsorted(run, run)
    table["run_end"] = first + np.searchsorted(run, run, side="right")
    empty_begins, empty_ends = calendar.closed_until(until, Closure.EMPTY)
    following = np.searchsorted(empty_begins, table["begin"])
    table["empty_begin"] = np.append(empty_begins, 2 * NEVER)[following]
    table["empty_end"] = np.append(empty_ends, 2 * NEVER)[following]
    return table


@inner
def _search(openings: Records, machine: Records, time: int) -> int:
    low, high, recent = machine.first, machine.last, machine.recent
    if time >= openings[recent].end:
        low = recent + 1
        high = low if time < openings[low].end else high
    else:
        high = recent - 1
        low = high if high == low or time >= openings[high - 1].end else low
    while low < high:
        middle = (low + high) >> 1
        if time < openings[middle].end:
            high = middle
        else:
            low = middle + 1
    machine.recent = low
    return int(low)


@inline
def _locate(openings: Records, machine: Records, time: int) -> int:
    """The first opening that ends after `time`."""
    recent = machine.recent
    if time < openings[recent].end and (
        recent == machine.first or time >= openings[recent - 1].end
    ):
        return int(recent)
    return _search(openings, machine, time)


@inline
def _moment_of(openings: Records, machine: Records, index: int, worked: int) -> int:
    """When the open time reaches `worked`, which is in opening `index` or later."""
    while index < machine.last and openings[index + 1].worked < worked:
        index += 1
    return int(openings[index].begin + worked - openings[index].worked)


@inline
def after_work(openings: Records, machine: Records, time: int, work: int) -> int:
    """The moment at which this much open time has passed since `time`."""
    if not machine.closes or not work:
        return time + work
    index = _locate(openings, machine, time)
    done = openings[index].worked + max(0, time - openings[index].begin)
    return _moment_of(openings, machine, index, done + work)


@inline
def fit_forward(openings: Records, machine: Records, time: int, duration: int) -> tuple[int, int]:
    """The first start from `time` on at which a step fits, and its end."""
    if not machine.closes:
        return time, time + duration
    index = _locate(openings, machine, time)
    if openings[index].begin <= time and time + duration <= openings[index].end:
        return time, time + duration
    return _fit_across(openings, machine, index, time, duration)


@inner
def _fit_across(
    openings: Records, machine: Records, index: int, time: int, duration: int
) -> tuple[int, int]:
    while index < machine.last and duration <= machine.longest_run:
        opening = openings[index]
        time = max(time, opening.begin)
        worked = opening.worked + time - opening.begin + duration
        if worked <= openings[opening.run_end].worked:
            return time, _moment_of(openings, machine, index, worked)
        index = opening.run_end
    return NEVER, NEVER


@inline
def fit_backward(
    openings: Records, machine: Records, start_by: int, end_by: int, duration: int
) -> tuple[int, int]:
    """No step that keeps to these limits starts or ends later than the returned times."""
    if not machine.closes or not duration or min(start_by, end_by) > FAR // 2:
        start = min(start_by, end_by - duration)
        return start, start + duration
    return _fit_back_across(openings, machine, start_by, end_by, duration)


@inner
def _fit_back_across(
    openings: Records, machine: Records, start_by: int, end_by: int, duration: int
) -> tuple[int, int]:
    if start_by + duration < end_by:
        end_by = min(end_by, after_work(openings, machine, start_by, duration))
    index = _locate(openings, machine, end_by - 1)
    index -= openings[index].begin >= end_by
    while index >= machine.first and duration <= machine.longest_run:
        opening = openings[index]
        end = min(end_by, opening.end)
        worked = opening.worked + end - opening.begin - duration
        if worked >= openings[opening.run_first].worked:
            while openings[index].worked > worked:
                index -= 1
            return min(start_by, openings[index].begin + worked - openings[index].worked), end
        index = opening.run_first - 1
    return -FAR, -FAR


@inline
def start_to_end_at(openings: Records, machine: Records, end: int, duration: int) -> int:
    """A step that starts before the returned moment ends before `end`."""
    if not machine.closes or not duration:
        return end - duration
    index = _locate(openings, machine, end - 1)
    worked = openings[index].worked + max(0, end - 1 - openings[index].begin) + 1 - duration
    while index > machine.first and openings[index].worked > worked:
        index -= 1
    return int(openings[index].begin + worked - openings[index].worked)


@inner
def start_to_hold_until(openings: Records, machine: Records, start: int, freed: int) -> int:
    """The least start, `start` or later, that leaves no `empty` period before `freed`."""
    index = _locate(openings, machine, start)
    while freed > openings[index].empty_begin:
        start = openings[index].empty_end
        index = _locate(openings, machine, start)
    return start
