from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from blockshop import InputError, solve
from blockshop.heuristics import clock
from blockshop.heuristics.flowshop import layers
from blockshop.heuristics.flowshop.beam import fitted_orders
from blockshop.heuristics.flowshop.iterated_greedy import iterated_greedy
from blockshop.heuristics.flowshop.line import line_of
from blockshop.heuristics.flowshop.timing import timing_of
from blockshop.heuristics.flowshop.two_ended import two_ended_orders
from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.runtime.stores import FrontStore, Incumbent
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule
from support.flow_shops import (
    drawn_line,
    every_order,
    least,
    line_shop,
    plain_makespan,
    random_line,
)
from support.shops import ALL_RULES, OBJECTIVES


def lone_worker(instance, objective=Objective.MAKESPAN):
    store = Incumbent(objective, -(10**9), 0.0)
    return Worker(instance, Goal.of(objective), store, Budget(), np.random.default_rng(0))


def search(instance, iterations=100, **settings):
    return solve(instance, method="iterated-greedy", iterations=iterations, workers=1, **settings)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(8))
def test_finds_the_best_order(objective, seed):
    instance = random_line(seed, jobs=(5, 5, 2, 1)[seed % 4], machines=1 + seed)
    found = search(instance, objective=objective).schedule
    assert found.objectives[objective] == least(instance, objective)


@pytest.mark.parametrize("weights", [(1.0, 1.0), (0.3, 2.0)])
def test_serves_the_goals_of_a_front(weights):
    instance = random_line(5)
    goal = Goal((Objective.MAKESPAN, Objective.MAX_LATENESS), weights, (30, 5))
    store = FrontStore(goal.objectives)
    worker = replace(lone_worker(instance), goal=goal, store=store, budget=Budget(iterations=100))
    iterated_greedy(worker)
    best = min(map(goal.cost, every_order(instance)))
    assert goal.cost(worker.best) == pytest.approx(best, abs=0.5)


@pytest.mark.parametrize("rules", [("none",), ("rsb",), ALL_RULES])
def test_beats_neh_and_repeats(rules):
    instance = drawn_line(1, 40, 8, rules)
    first, second = (search(instance, 30).schedule for _ in range(2))
    assert first.start.tolist() == second.start.tolist()
    assert first.makespan < solve(instance, method="neh", iterations=1).schedule.makespan


def test_starts_from_a_schedule_in_which_jobs_overtake():
    instance = line_shop([(1, 4, 4, 1), (4, 1, 1, 4)]).with_rules(permutation=False)
    overtaking = Schedule(instance, np.arange(8), np.array([0, 1, 7, 11, 1, 5, 6, 7]))
    assert least(instance, "makespan") == 14
    assert search(instance, start=overtaking).schedule.makespan == 12


@pytest.mark.parametrize("options", [{"removed": 0}, {"temperature": -1}, {"temperature": np.nan}])
def test_refuses_options_out_of_range(options):
    with pytest.raises(InputError, match=next(iter(options))):
        search(drawn_line(0, 8, 5), options=options)


@pytest.mark.parametrize("index", [0, 1])
def test_the_beam_beats_neh_under_blocking_from_either_end(index):
    instance = drawn_line(2, 60, 6, ("rsb",))
    timing = timing_of(instance)
    worker = replace(lone_worker(instance), index=index, budget=Budget(iterations=1))
    orders = list(fitted_orders(worker, line_of(instance, timing), timing.work))
    assert all(sorted(order) == list(range(60)) for order in orders)
    neh = solve(instance, method="neh", iterations=1).schedule.makespan
    assert plain_makespan(instance, orders[-1]) < neh


@pytest.mark.parametrize("seed", range(6))
def test_the_two_ended_beam_finds_the_best_of_few_buffered_jobs(seed):
    instance = drawn_line(seed, 5, 2 + seed, ("none",))
    worker = replace(lone_worker(instance), index=seed, budget=Budget(iterations=1))
    orders = list(two_ended_orders(worker))
    assert all(sorted(order) == list(range(5)) for order in orders)
    assert plain_makespan(instance, orders[-1]) == least(instance, "makespan")


@pytest.mark.parametrize("rule", ["none", "rsb"])
def test_a_beam_that_fits_its_width_to_the_time_gives_whole_orders(rule, monkeypatch):
    ticks = count()
    monkeypatch.setattr(layers, "_MOST_CELLS", 20_000)
    monkeypatch.setattr(clock, "now", lambda: next(ticks) / 1000)
    instance = drawn_line(0, 40, 5, (rule,))
    timing, worker = timing_of(instance), replace(lone_worker(instance), budget=Budget(1, began=0))
    line = line_of(instance, timing)
    beams = two_ended_orders(worker) if rule == "none" else fitted_orders(worker, line, timing.work)
    orders = list(beams)
    assert orders
    assert all(sorted(order) == list(range(40)) for order in orders)
