"""Appending the jobs of a plant: each follows all earlier ones on every machine and resource."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from blockshop.instances.arcs import freeing
from blockshop.instances.arrays import NEVER
from blockshop.instances.features import PLANT, require_supported
from blockshop.instances.instance import Instance
from blockshop.schedules.checker import find_faults
from blockshop.schedules.schedule import Schedule

_PUSHES_PER_STEP = 200


def append_plant_jobs(instance: Instance, order: Sequence[int]) -> Schedule | None:
    """None if that breaks a hard limit, or finds no openings that suit a job's waits."""
    require_supported(instance, PLANT, "the first schedule")
    appender = _Appender(instance)
    if not all(map(appender.append, order)):
        return None
    schedule = Schedule(instance, np.array(appender.option), np.array(appender.start))
    return None if find_faults(schedule) else schedule


class _Appender:
    def __init__(self, instance: Instance) -> None:
        self._instance, table = instance, instance.changeover_table
        self.option, self.start = [0] * instance.num_steps, instance.not_before.tolist()
        self._end = [0] * instance.num_steps
        self._machine, self._duration = instance.machine.tolist(), instance.duration.tolist()
        self._min_wait, self._max_wait = instance.min_wait.tolist(), instance.longest_wait.tolist()
        self._ref, self._at_end = (each.tolist() for each in freeing(instance))
        self._free, self._row = [0] * instance.num_machines, table.first_row.tolist()
        self._waits_for, self._needs = defaultdict(list), defaultdict(list)
        for before, after in instance.precedences.tolist():
            self._waits_for[after].append(before)
        for step, resource, amount in instance.needs.tolist():
            self._needs[step].append((resource, amount))
        self._last: list[int] = [-1] * instance.num_machines  # the step that each has run last
        self._before, self._setup = [-1] * instance.num_steps, [0] * instance.num_steps
        # Per resource, the (end, amount) of the latest steps that have used it, latest first.
        self._users: list[list[tuple[int, int]]] = [[] for _ in instance.resources]

    def append(self, job: int) -> bool:
        route, ready = self._instance.steps_of(job), 0
        for step in route:
            self._choose(step, ready)
            ready = self._end[step] + self._min_wait[step]
        if not self._push(route):
            return False
        for step in route:
            machine = self._machine[self.option[step]]
            self._free[machine] = max(self._free[machine], self._freed(step))
            for resource, amount in self._needs.get(step, ()):
                users = sorted([*self._users[resource], (self._end[step], amount)], reverse=True)
                self._users[resource] = users[: self._instance.capacity[resource]]
        return self._end[route[-1]] <= self._instance.latest_end[job]

    def _choose(self, step: int, ready: int) -> None:
        """Take the machine that ends the step first."""
        instance, table = self._instance, self._instance.changeover_table
        waits = [self._end[other] for other in self._waits_for.get(step, ())]
        waits += [self._available(*need) for need in self._needs.get(step, ())]
        ready, choices = max(ready, self.start[step], *waits), []
        for option in filter(instance.usable.__getitem__, instance.options_of(step)):
            machine = self._machine[option]
            calendar, duration = instance.calendars[machine], self._duration[option]
            setup = table.times[self._row[machine] + table.column[option]]
            setup = int(setup + instance.own_setup[option])
            # The shop's order decides among steps of length 0 at one instant, so part them.
            setup = max(setup, int(instance.has_setups and not duration))
            since = max(self._free[machine], int(instance.setup_from[step]))
            since = calendar.after_work(since, setup)
            start = calendar.earliest_start(max(ready, since), duration)
            choices.append((calendar.after_work(start, duration), start, option, setup))
        self._end[step], self.start[step], option, self._setup[step] = min(choices)
        self.option[step], machine = option, self._machine[option]
        self._free[machine], self._row[machine] = self._end[step], int(table.row[option])
        self._before[step], self._last[machine] = self._last[machine], step

    def _available(self, resource: int, amount: int) -> int:
        """From when on the earlier jobs leave this much of a resource."""
        spare = int(self._instance.capacity[resource]) - amount
        for end, taken in self._users[resource]:
            if (spare := spare - taken) < 0:
                return end
        return 0

    def _freed(self, step: int) -> int:
        option = self.option[step]
        return int((self._end if self._at_end[option] else self.start)[self._ref[option]])

    def _after_own_holds(self, step: int, route: range) -> int:
        """A job that comes back to a machine which it has blocked needs its set-up after that."""
        calendar = self._instance.calendars[self._machine[self.option[step]]]
        least, holder = 0, self._before[step]
        while holder in route and self._setup[step]:
            if self._ref[self.option[holder]] < step:
                least = max(least, calendar.after_work(self._freed(holder), self._setup[step]))
            holder = self._before[holder]
        return least

    def _push(self, route: range) -> bool:
        """Delay the job's steps until its longest waits and the `empty` periods are kept."""
        start, end, step = self.start, self._end, route[0]
        for _ in range(_PUSHES_PER_STEP * len(route)):
            if step > route[-1]:
                return True
            option = self.option[step]
            calendar = self._instance.calendars[self._machine[option]]
            duration, least = self._duration[option], start[step]
            if step > route[0]:
                least = max(least, end[step - 1] + self._min_wait[step - 1])
            least = max(least, self._after_own_holds(step, route))
            if step < route[-1]:
                pulled = calendar.start_to_end_at(
                    start[step + 1] - self._max_wait[option], duration
                )
                least = max(least, pulled, calendar.start_to_hold_until(least, self._freed(step)))
            if least == start[step]:
                step += 1
                continue
            start[step] = calendar.earliest_start(least, duration)
            if start[step] >= NEVER:
                return False
            end[step] = calendar.after_work(start[step], duration)
            step = max(route[0], step - 2)  # these may hold their machines until this one starts
        return False
