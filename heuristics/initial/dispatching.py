"""Non-delay dispatching for shops with buffers, in O(n log n) and without compiled code."""

from heapq import heapify, heappop, heappush

import numpy as np
from numpy.typing import NDArray

from blockshop.instances.instance import Instance
from blockshop.instances.prices import waste
from blockshop.schedules.goal import Goal
from blockshop.schedules.schedule import Schedule

USUAL_LOAD_WEIGHT = 10
_STEP_READY, _MACHINE_FREE = 0, 1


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


def dispatch(instance: Instance, rank: NDArray[np.float64], load_weight: float = 0) -> Schedule:
    """A ready step queues at the machine that would end it first, counting its priced duration;
    machines take the lowest rank."""
    machine, duration = instance.machine.tolist(), instance.duration.tolist()
    first_option, steps_left = instance.first_option.tolist(), instance.steps_left.tolist()
    ranks, priced_duration = rank.tolist(), priced_durations(instance, load_weight)
    queues: list[list[tuple[float, int]]] = [[] for _ in instance.machines]
    busy, booked_until = [False] * len(queues), [0] * len(queues)
    option, start = first_option[:-1], [0] * instance.num_steps
    firsts = zip(instance.release.tolist(), instance.first_step.tolist(), strict=False)
    events = [(release, _STEP_READY, step) for release, step in firsts]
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
            heappush(queues[chosen], (ranks[subject], subject))
            if not busy[chosen]:
                busy[chosen] = True
                heappush(events, (now, _MACHINE_FREE, chosen))
        elif queues[subject]:
            _, step = heappop(queues[subject])
            start[step], end = now, now + duration[option[step]]
            heappush(events, (end, _MACHINE_FREE, subject))
            if steps_left[step]:
                heappush(events, (end, _STEP_READY, step + 1))
        else:
            busy[subject] = False
    return Schedule(instance, np.array(option), np.array(start))
