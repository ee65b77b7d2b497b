from functools import cache

import numpy as np
import pytest

from blockshop.heuristics.kernels.compiling import kernel
from blockshop.heuristics.published import placement as placing
from blockshop.heuristics.published.placement import BLOCKED, PLACED, new_placement
from blockshop.instances.arcs import freeing
from blockshop.schedules.checker import find_faults
from blockshop.schedules.schedule import Schedule
from support.shops import WAITING_RULES, crossing, random_shop, shop_of

REFUSED = -2


@kernel
def move_and_look(placement, job, starts):
    if job >= 0:
        placing.place(placement, job)
    for other in range(len(starts)):
        starts[other] = placing.earliest_start(placement, other)
        if starts[other] != BLOCKED and not placing.is_safe(placement, other):
            starts[other] = REFUSED


def starts_after(instance, *jobs):
    placement, starts = new_placement(instance), np.zeros(instance.num_jobs, dtype=np.int64)
    for job in jobs:
        move_and_look(placement, job, starts)
    return starts.tolist()


def random_walk(instance, seed):
    """Yield the placement and each job's start, before every move and after the last."""
    rng, job = np.random.default_rng(seed), -1
    placement, starts = new_placement(instance), np.zeros(instance.num_jobs, dtype=np.int64)
    while True:
        move_and_look(placement, job, starts)
        yield placement, starts
        if placement.counters[PLACED] == instance.num_steps:
            return
        job = int(rng.choice(np.flatnonzero(starts >= 0)))


def exact_safety(instance):
    """Whether all jobs can finish from given next steps, one step at a time."""
    ref, machine = freeing(instance).ref.tolist(), instance.machine.tolist()
    ends = tuple(instance.first_step[1:].tolist())

    @cache
    def can_finish(steps):
        holder = {
            machine[held]: job
            for job, step in enumerate(steps)
            for held in range(max(step - 2, 0), step)
            if ref[held] >= step
        }
        return not holder or any(
            can_finish((*steps[:job], step + 1, *steps[job + 1 :]))
            for job, step in enumerate(steps)
            if step < ends[job] and holder.get(machine[step], job) == job
        )

    return can_finish


@pytest.mark.parametrize("size", [(3, 2, 4), (6, 4, 6), (12, 8, 10)])
def test_any_choice_of_safe_moves_ends_in_a_feasible_schedule(size):
    for seed in range(150):
        instance = random_shop(seed, *size, flexible=False)
        *_, (placement, _) = random_walk(instance, seed)
        assert find_faults(Schedule(instance, np.arange(instance.num_steps), placement.start)) == []
        assert sorted(placement.order) == list(range(instance.num_steps))


def test_few_safe_moves_are_refused():
    safe = refused = 0
    for seed in range(60):
        instance = random_shop(seed, 5, 6, 6, WAITING_RULES, flexible=False).with_rules(swap=False)
        can_finish = exact_safety(instance)
        for placement, starts in random_walk(instance, seed):
            for job in np.flatnonzero(starts != BLOCKED):
                steps = placement.occupancy.next_step + (np.arange(instance.num_jobs) == job)
                if can_finish(tuple(steps.tolist())):
                    safe += 1
                    refused += starts[job] == REFUSED
                else:
                    assert starts[job] == REFUSED
    assert refused < 0.02 * safe


def test_crossing_jobs_may_both_enter_only_if_they_can_swap():
    assert starts_after(crossing(blocking="rsb"), 0) == [2, REFUSED]
    assert starts_after(crossing(blocking="rcb*", swap=True), 0) == [2, REFUSED]
    assert starts_after(crossing(blocking="rsb", swap=True), 0) == [2, 0]


def test_a_ring_moves_when_its_last_job_is_ready():
    shop = shop_of([("A", 2), ("B", 1)], [("B", 5), ("A", 1)], blocking="rsb", swap=True)
    assert starts_after(shop, 0, 1) == [5, 5]
    assert starts_after(shop, 0, 1, 0) == [BLOCKED, BLOCKED]


def test_a_no_wait_chain_starts_late_enough_for_all_its_machines():
    shop = shop_of([("B", 7)], [("A", 2), ("B", 1)], blocking="no-wait")
    assert starts_after(shop, 0) == [BLOCKED, 5]
