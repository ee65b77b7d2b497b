"""The two-step greedy algorithm of Vilcot and Billaut (2010): assign, then dispatch."""

from heapq import heapify, heappop, heappush

import numpy as np

from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.schedule import Schedule


def two_step_greedy(worker: Worker) -> None:
    """Offer the one schedule that the algorithm builds for `worker`."""
    worker.offer(two_step_schedule(worker.instance))


def two_step_schedule(instance: Instance) -> Schedule:
    """Balance the loads of `instance`, then dispatch by slack."""
    option = balance_loads(instance)
    return Schedule(instance, option, dispatch_by_slack(instance, option))


def due_or_never(instance: Instance) -> IntArray:
    """Due dates for priority rules: a job without one is less urgent than any other."""
    return np.where(instance.has_due, instance.due, instance.due.max() + instance.horizon + 1)


def work_left(instance: Instance, duration: IntArray) -> IntArray:
    """Per step, its duration and that of the rest of its job."""
    done = np.cumsum(duration)
    return done[instance.last_step[instance.job_of]] - done + duration


def balance_loads(instance: Instance) -> IntArray:
    """Give each step the machine that it leaves least loaded; fewest choices and longest first."""
    machine, duration = instance.machine.tolist(), instance.duration.tolist()
    first = instance.first_option.tolist()
    load, option = [0] * instance.num_machines, [0] * instance.num_steps
    for step in np.lexsort((-instance.shortest, np.diff(instance.first_option))).tolist():
        choices = range(first[step], first[step + 1])
        total, option[step] = min((load[machine[each]] + duration[each], each) for each in choices)
        load[machine[option[step]]] = total
    return np.array(option)


def dispatch_by_slack(instance: Instance, option: IntArray) -> IntArray:
    """Always start the step that can start first; among equals, the one with the least slack."""
    machine, duration = instance.machine[option].tolist(), instance.duration[option].tolist()
    # At one instant, slacks compare as the latest starts that would keep the due dates.
    remaining = work_left(instance, instance.duration[option])
    latest = (due_or_never(instance)[instance.job_of] - remaining).tolist()
    steps_left, firsts = instance.steps_left.tolist(), instance.first_step[:-1].tolist()

    start: list[int | None] = [None] * instance.num_steps
    free_from = [0] * instance.num_machines
    # Steps wait in their machine's queue, and only its head competes with the other machines'.
    queues: list[list[tuple[int, int]]] = [[] for _ in free_from]
    releases = zip(instance.release.tolist(), firsts, strict=True)
    candidates = [(release, latest[step], step, True) for release, step in releases]
    heapify(candidates)
    while candidates:
        time, _, step, arriving = heappop(candidates)
        place, queue = machine[step], queues[machine[step]]
        if start[step] is None and time >= free_from[place]:
            start[step], free_from[place] = time, time + duration[step]
            if steps_left[step]:
                heappush(candidates, (free_from[place], latest[step + 1], step + 1, True))
        elif arriving:
            heappush(queue, (latest[step], step))
        else:
            continue
        while queue and start[queue[0][1]] is not None:
            heappop(queue)
        if queue:
            urgency, head = queue[0]
            heappush(candidates, (free_from[place], urgency, head, False))
    return np.array(start)
