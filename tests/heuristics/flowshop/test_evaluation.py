"""Every accelerated evaluation against `append_jobs`."""

import numpy as np
import pytest
from numba import njit

from blockshop.heuristics.flowshop.insertion import move_block, trials_for, try_blocks
from blockshop.heuristics.flowshop.lanes import LANES
from blockshop.heuristics.flowshop.line import line_of
from blockshop.heuristics.flowshop.sums import reinsert_by_sum, sums_for
from blockshop.heuristics.flowshop.timing import order_of, schedule_of, timing_of
from blockshop.heuristics.initial.appending import append_jobs
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.timing import earliest
from support.flow_shops import drawn_line, line_shop, random_line
from support.setups import with_lags
from support.shops import ALL_RULES, random_shop


@njit
def tried(line, trials, order, lanes, length):
    try_blocks(line, trials, order, lanes, length)


@njit
def reinserted(line, sums, order, origin, random):
    return reinsert_by_sum(line, sums, order, origin, np.int64(0), np.inf, random)


def moved(order, origin, length, gap):
    order, block = list(order), range(origin, origin + length)
    rest = [(position >= gap, job) for position, job in enumerate(order) if position not in block]
    before, after = ([job for late, job in rest if late == side] for side in (False, True))
    return before + order[origin : origin + length] + after


def timed(instance, order):
    """With set-ups, `schedule_of` serves, after its own test against the general timing."""
    if instance.is_classic:
        return append_jobs(instance, order)
    return schedule_of(instance, timing_of(instance), np.array(order))


def assert_costs_are_plain(instance, deliveries, length, seed):
    line = line_of(instance, timing_of(instance), deliveries)
    trials, order = trials_for(line), np.random.default_rng(seed).permutation(instance.num_jobs)
    pattern = line.pattern[order]
    origins = np.flatnonzero(pattern[: len(order) - length + 1] == pattern[0])[:LANES]
    trials.origin[0, : len(origins)] = origins
    tried(line, trials, order, len(origins), length)
    for lane, origin in enumerate(origins):
        gaps = [*range(origin), *range(origin + length + 1, len(order) + 1), origin]
        schedules = [timed(instance, moved(order, origin, length, gap)) for gap in gaps]
        costs = [(schedule.completion + deliveries).max() for schedule in schedules]
        assert trials.cost[gaps, lane].tolist() == costs
        assert trials.least[0, lane] == min(costs[:-1])


@pytest.mark.parametrize("seed", range(60))
def test_orders_get_the_plain_times_and_pass_the_checker(seed):
    instance = random_line(seed, machines=1 + seed % 6).with_rules(swap=False)
    timing, order = timing_of(instance), np.random.default_rng(seed).permutation(5)
    schedule = schedule_of(instance, timing, order)
    assert schedule.start.tolist() == append_jobs(instance, order).start.tolist()
    assert not find_faults(schedule)
    assert (schedule_of(instance, timing, order_of(schedule)).start <= schedule.start).all()


@pytest.mark.parametrize("seed", range(80))
def test_insertion_with_releases_deliveries_and_rules_per_job(seed):
    instance = random_line(seed, jobs=6, machines=1 + seed % 7)
    goal = Goal.of(Objective.MAX_LATENESS if seed % 2 else Objective.MAKESPAN)
    assert_costs_are_plain(instance, goal.deliveries(instance), 1, seed)


@pytest.mark.parametrize("rules", [("none",), ("rsb",), ("no-wait",), ALL_RULES])
@pytest.mark.parametrize("length", [1, 2, 5])
def test_blocks_in_all_lanes(rules, length):
    assert_costs_are_plain(drawn_line(length, 20, 6, rules), 0 * np.arange(20), length, 0)


@pytest.mark.parametrize("seed", range(40))
def test_orders_with_setups_and_waits_get_their_earliest_times(seed):
    instance = with_lags(drawn_line(seed, 6, 1 + seed % 5, ALL_RULES), seed, step_releases=False)
    order = np.random.default_rng(seed).permutation(6)
    schedule = schedule_of(instance, timing_of(instance), order)
    assert not find_faults(schedule)
    assert schedule.start.tolist() == earliest(schedule).start.tolist()
    assert order_of(schedule).tolist() == order.tolist()


@pytest.mark.parametrize("seed", range(24))
def test_blocks_with_setups_in_all_lanes(seed):
    rules = [("none",), ("rsb",), ("rcb",), ("none", "rsb", "rcb*", "no-wait")][seed % 4]
    instance = with_lags(drawn_line(seed, 18, 1 + seed % 5, rules), seed, step_releases=False)
    assert_costs_are_plain(instance, np.arange(18) * (seed % 7 > 3), (1, 2, 5)[seed % 3], seed)


@pytest.mark.parametrize(("unit", "dtype"), [(30, np.uint16), (10**4, np.int32), (10**8, np.int64)])
def test_lanes_are_as_wide_as_the_times_need(unit, dtype):
    instance = drawn_line(1, 7, 5, ALL_RULES, unit)
    assert line_of(instance, timing_of(instance)).forward.enter.dtype == dtype
    assert_costs_are_plain(instance, 0 * np.arange(7), 2, 0)


def test_an_order_too_long_for_its_lanes_looks_as_bad_as_possible():
    instance = line_shop([(1, 40_000), (40_000, 1)])
    line = line_of(instance, timing_of(instance))
    trials = trials_for(line)
    tried(line, trials, np.arange(2), 1, 1)
    assert trials.cost[:, 0].tolist() == [40_002, 40_002, line.ceiling]


@pytest.mark.parametrize(("origin", "length", "gap"), [(3, 2, 0), (0, 3, 6), (1, 1, 4), (2, 2, 3)])
def test_moving_a_block(origin, length, gap):
    order = np.arange(6)
    move_block.py_func(order, origin, length, gap)
    assert order.tolist() == moved(range(6), origin, length, gap)


@pytest.mark.parametrize("seed", range(42))
def test_insertion_for_sums_and_weighted_goals(seed):
    jobs, rng = (4, 16, 35)[seed % 3], np.random.default_rng(seed)
    instance = random_line(seed, jobs)
    if seed >= 30:
        instance = random_shop(seed, jobs, rules=["none", "rsb"], zeros=False, flow=True)
        instance = with_lags(instance, seed, step_releases=False)
    objectives = tuple(list(Objective)[each] for each in rng.permutation(5)[: 1 + seed % 2])
    goal = Goal(objectives, tuple(rng.random(len(objectives))), (3,) * len(objectives))
    line, order = line_of(instance, timing_of(instance)), rng.permutation(jobs)
    origin = int(rng.integers(jobs))
    choices = [moved(order, origin, 1, gap) for gap in range(jobs + 1)]
    cost = reinserted(line, sums_for(instance, goal, line), order, origin, random_state(rng))
    assert order.tolist() in choices
    assert cost == pytest.approx(goal.cost(timed(instance, order)))
    assert cost == pytest.approx(min(goal.cost(timed(instance, each)) for each in choices))
