import numpy as np
import pytest

from blockshop import rcb_job_shop, solve
from blockshop.heuristics.published.deadlocks import NO_JOB
from blockshop.heuristics.published.placement import PLACED
from blockshop.heuristics.published.rcb_job_shop.construction import (
    NO_MOVE,
    build,
    new_construction,
)
from blockshop.schedules.checker import find_faults
from blockshop.schedules.schedule import Schedule
from support.shops import ALL_RULES, random_shop, shop_of

EXAMPLE = shop_of(
    [("M1", 3), ("M2", 3), ("M3", 3)],
    [("M2", 4), ("M3", 3), ("M1", 1)],
    [("M3", 4), ("M1", 2), ("M2", 2)],
    blocking="rcb*",
)
ONE_MOVE, ALL_MOVES = 1, 10**15


def faults_of(instance, state):
    return find_faults(Schedule(instance, np.arange(instance.num_steps), state.placement.start))


def test_the_papers_example():
    state = new_construction(EXAMPLE)
    build(state, 0, ONE_MOVE, False)
    assert state.value.tolist() == [12, 13, 8]
    build(state, NO_JOB, ONE_MOVE, False)
    assert state.value.tolist()[::2] == [16, NO_MOVE]
    assert state.placement.order[:3].tolist() == [0, 6, 1]  # O11, O31, O12


def test_with_buffers_the_criterion_is_makespan_plus_idle_time_minus_work():
    for seed in range(20):
        shop = random_shop(seed, 5, 4, 5, ["none"], flexible=False)
        state = new_construction(shop)
        build(state, 0, 0, False)
        while (placed := state.placement.counters[PLACED]) < shop.num_steps:
            build(state, NO_JOB, ONE_MOVE, False)
            steps, free = state.placement.order[: placed + 1], np.zeros(4, dtype=int)
            np.maximum.at(free, shop.machine[steps], (state.placement.start + shop.duration)[steps])
            work = shop.duration[steps].sum()
            assert state.value.min() == free.max() + (free.sum() - work) - work


def test_every_job_is_tried_first():
    shop, makespans = rcb_job_shop(6, 5, seed=2), []
    state = new_construction(shop)
    for first in range(shop.num_jobs):
        assert build(state, first, ALL_MOVES, False)
        assert state.placement.order[0] == shop.first_step[first]
        makespans.append((state.placement.start + shop.duration).max())
    assert solve(shop, method="tss", iterations=100).schedule.makespan == min(makespans)
    assert solve(shop, method="tss", iterations=1).schedule.makespan == makespans[0]
    assert min(makespans) < makespans[0]


@pytest.mark.parametrize("moves", [0, 5, 10**6])
def test_any_mix_of_rules_gives_a_feasible_schedule_even_in_a_hurry(moves):
    for seed in range(100):
        shop = random_shop(seed, 8, 5, 7, flexible=False)
        state = new_construction(shop)
        build(state, seed % 8, 0, False)
        any(build(state, NO_JOB, ONE_MOVE, False) for _ in range(moves))
        assert build(state, NO_JOB, 0, True)
        assert faults_of(shop, state) == []


@pytest.mark.parametrize("swap", [False, True])
@pytest.mark.parametrize("rule", ALL_RULES)
def test_a_crowded_shop_does_not_deadlock(rule, swap):
    shop = rcb_job_shop(30, 12, blocking=rule).with_rules(swap=swap)
    state = new_construction(shop)
    assert build(state, 0, ALL_MOVES, False)
    assert faults_of(shop, state) == []


def test_a_schedule_comes_however_short_the_time():
    result = solve(rcb_job_shop(60, 20), method="tss", time_limit=0.001)
    assert find_faults(result.schedule) == []
