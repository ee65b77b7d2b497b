"""Non-delay dispatching for shops with buffers, in O(n log n) and without compiled code."""

from collections import defaultdict
from heapq import heapify, heappop, heappush

import numpy as np
from numpy.typing import NDArray

from blockshop.instances.instance import Instance
from blockshop.instances.prices import waste
from blockshop.instances.setups import ChangeoverTable
from blockshop.schedules.goal import Goal
from blockshop.schedules.schedule import Schedule

USUAL_LOAD_WEIGHT = 10
_STEP_READY, _MACHINE_FREE = 0, 1
_CANDIDATES = 15  # with changeovers, about this many urgent steps compete with the running family


def urgency(instance: Instance, goal: Goal) -> NDArray[np.float64]:
    """Per step, a rank that is lower the sooner the step should go."""
    job, through = instance.job_of, np.cumsum(instance.shortest)
    work_after = (through[instance.last_step[job]] - through).astype(float)
    if goal.is_maximum:
        return -(work_after + goal.deliveries(instance)[job])
    if any(objective.needs_due_dates for objective in goal.objectives):
        return np.where(instance.has_due[job], instance.due[job] - work_after, np.inf)
    return (work_after + instance.shortest) / np.maximum(instance.weight[job], 0.5)


def priced_durations(instance: Instance, load_weight: float) -> list[float]:
    """Per option, its duration plus `load_weight` times what it wastes on full machines."""
    wasted = waste(instance) if load_weight and instance.is_flexible else 0
    return (instance.duration + load_weight * wasted).tolist()


def dispatch(
    instance: Instance, rank: NDArray[np.float64], load_weight: float = 0, setup_weight: float = 0
) -> Schedule:
    """A ready step queues at the machine that would end it first, counting its priced duration.

    A free machine takes the lowest `rank` plus `setup_weight` times the changeover. The schedule
    keeps set-ups, least waits, all releases and `now`, and ignores a plant's other features.
    """
    machine, duration = instance.machine.tolist(), instance.duration.tolist()
    first_option, steps_left = instance.first_option.tolist(), instance.steps_left.tolist()
    ranks, priced_duration = rank.tolist(), priced_durations(instance, load_weight)
    own_setup, route_lag = instance.own_setup.tolist(), instance.inner.route_lag.tolist()
    not_before, free = instance.not_before.tolist(), [instance.now] * instance.num_machines
    queues = [
        _FamilyQueue(instance.changeover_table, index, setup_weight) if times else _Queue()
        for index, times in enumerate(instance.changeovers)
    ]
    busy, booked_until = [False] * len(queues), [0] * len(queues)
    option, start = first_option[:-1], [0] * instance.num_steps
    events = [(not_before[step], _STEP_READY, step) for step in instance.first_step[:-1].tolist()]
    heapify(events)
    while events:
        now, kind, subject = heappop(events)
        if kind == _STEP_READY:
            _, option[subject] = min(
                (max(now, booked_until[machine[each]]) + priced_duration[each], each)
                for each in range(first_option[subject], first_option[subject + 1])
            )
            chosen = machine[option[subject]]
            booked_until[chosen] = max(now, booked_until[chosen]) + duration[option[subject]]
            queues[chosen].add(ranks[subject], subject, option[subject])
            if not busy[chosen]:
                busy[chosen] = True
                heappush(events, (now, _MACHINE_FREE, chosen))
        elif queues[subject].waiting:
            step, changeover = queues[subject].take()
            start[step] = max(now, free[subject] + changeover + own_setup[option[step]])
            end = free[subject] = start[step] + duration[option[step]]
            booked_until[subject] += start[step] - now
            heappush(events, (end, _MACHINE_FREE, subject))
            if steps_left[step]:
                ready = max(end + route_lag[step], not_before[step + 1])
                heappush(events, (ready, _STEP_READY, step + 1))
        else:
            busy[subject] = False
    return Schedule(instance, np.array(option), np.array(start))


class _Queue:
    """The steps that wait for a machine without changeovers."""

    def __init__(self) -> None:
        self.waiting: list[tuple[float, int, int]] = []  # a heap of rank, step and option

    def add(self, rank: float, step: int, option: int) -> None:
        heappush(self.waiting, (rank, step, option))

    def take(self) -> tuple[int, int]:
        """The next step, and the changeover to it."""
        return heappop(self.waiting)[1], 0


class _FamilyQueue(_Queue):
    """Also keeps a heap per family. A step that is taken leaves a heap when it reaches the top."""

    def __init__(self, table: ChangeoverTable, machine: int, setup_weight: float) -> None:
        super().__init__()
        self._table, self._setup_weight = table, setup_weight
        self._row, self._family = table.first_row[machine], -1
        self._by_family: dict[int, list[tuple[float, int, int]]] = defaultdict(list)
        self._taken: set[int] = set()

    def add(self, rank: float, step: int, option: int) -> None:
        super().add(rank, step, option)
        heappush(self._by_family[self._table.column[option]], (rank, step, option))

    def take(self) -> tuple[int, int]:
        times, column, choices = self._table.times, self._table.column, []
        for rank, step, option in (*self.waiting[:_CANDIDATES], *self._by_family[self._family][:1]):
            if step not in self._taken:
                changeover = int(times[self._row + column[option]])
                choices.append((rank + self._setup_weight * changeover, changeover, step, option))
        _, changeover, step, option = min(choices)
        self._taken.add(step)
        self._row, self._family = self._table.row[option], column[option]
        for heap in (self.waiting, self._by_family[self._family]):
            while heap and heap[0][1] in self._taken:
                heappop(heap)
        return step, changeover
