"""Each job on its own: how early its steps can run, and whether that meets its limits."""

from math import lcm

import numpy as np

from blockshop.instances.arcs import freeing
from blockshop.instances.arrays import NEVER, BoolArray
from blockshop.instances.calendars import Closure
from blockshop.instances.instance import Instance
from blockshop.proofs.heads_and_tails import Earliest, earliest_times

_MOST_ROUNDS = 300  # each takes a job past a closed period


def lone_times(shop: Instance) -> Earliest:
    """`earliest_times`, raised where a longest wait or an `empty` period holds a step back.

    A job that fits no openings starts at `NEVER`.
    """
    is_dead = np.array([not calendar.open_per_cycle for calendar in shop.calendars])
    must_empty = np.array([bool(calendar.of_kind(Closure.EMPTY)) for calendar in shop.calendars])
    is_held_back = (shop.longest_wait < NEVER) | (is_dead | must_empty)[shop.machine]
    pusher = _JobPusher(shop, *(times.tolist() for times in earliest_times(shop)))
    for job in np.unique(shop.job_of[shop.step_of[is_held_back]]).tolist():
        steps = shop.steps_of(job)
        if not pusher.fits(steps):
            pusher.start[steps[0]] = NEVER
            break  # one such job settles the matter
    return Earliest(np.array(pusher.start), np.array(pusher.end))


def misses_limit(shop: Instance, times: Earliest) -> BoolArray:
    """Per job, whether even these times are too late for it."""
    is_late = (times.start >= NEVER) | ((shop.fixed_start >= 0) & (times.start > shop.fixed_start))
    is_late[shop.last_step] |= times.end[shop.last_step] > shop.latest_end
    return np.logical_or.reduceat(is_late, shop.first_step[:-1])


class _JobPusher:
    """Keeps a least start for each option, since the job may take any of them."""

    def __init__(self, shop: Instance, start: list[int], end: list[int]) -> None:
        self.start, self.end = start, end
        self._options: list[list[int]] = [[] for _ in start]
        for option in np.flatnonzero(shop.usable).tolist():
            self._options[shop.step_of[option]].append(option)
        self._calendar = [shop.calendars[machine] for machine in shop.machine.tolist()]
        self._duration, self._least = shop.duration.tolist(), [0] * len(shop.machine)
        self._min_wait, self._longest_wait = shop.min_wait.tolist(), shop.longest_wait.tolist()
        self._ref, self._at_end = (each.tolist() for each in freeing(shop))

    def fits(self, steps: range) -> bool:
        """Push one job's steps later until they fit; false if they never will."""
        calendars = [self._calendar[option] for step in steps for option in self._options[step]]
        settled = max([*(self.start[step] for step in steps), *(c.onset for c in calendars)])
        # A job that fits after this would also fit one cycle of its calendars earlier.
        too_late = settled + lcm(*(calendar.cycle for calendar in calendars))
        for _ in range(_MOST_ROUNDS):
            if not self._push_forward(steps) or self.start[steps[0]] > too_late:
                return False
            if not self._pull_behind(steps):
                break
        return True

    def _push_forward(self, steps: range) -> bool:
        ready = 0
        for step in steps:
            ready, start, end = max(ready, self.start[step]), NEVER, NEVER
            for option in self._options[step]:
                calendar, duration = self._calendar[option], self._duration[option]
                time = max(ready, self._least[option])
                if calendar and time < NEVER:
                    time = calendar.earliest_start(time, duration)
                self._least[option] = time
                if time < NEVER:
                    finish = calendar.after_work(time, duration) if calendar else time + duration
                    start, end = min(start, time), min(end, finish)
            if start >= NEVER:
                return False
            self.start[step], self.end[step], ready = start, end, end + self._min_wait[step]
        return True

    def _pull_behind(self, steps: range) -> bool:
        """Delay the steps that would wait or block for too long; true if there was one."""
        has_moved = False
        for step in reversed(steps[:-1]):
            for option in self._options[step]:
                calendar, ref = self._calendar[option], self._ref[option]
                time = least = self._least[option]
                if self._longest_wait[option] < NEVER:
                    end = self.start[step + 1] - self._longest_wait[option]
                    time = max(time, calendar.start_to_end_at(end, self._duration[option]))
                if calendar and ref > step:
                    freed = (self.end if self._at_end[option] else self.start)[ref]
                    time = calendar.start_to_hold_until(time, freed)
                self._least[option], has_moved = time, has_moved or time > least
            self.start[step] = min(self._least[option] for option in self._options[step])
        return has_moved
