from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from blockshop import solve
from blockshop.heuristics import clock
from blockshop.heuristics.flowshop import iterated_greedy, layers
from blockshop.heuristics.flowshop.guide import USUAL_TUNING, Pricing
from blockshop.heuristics.flowshop.line import line_of
from blockshop.heuristics.flowshop.sum_beam import guided_orders
from blockshop.heuristics.flowshop.sum_layers import extend, restart, sum_beam_for
from blockshop.heuristics.flowshop.timing import schedule_of, timing_of
from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.runtime.stores import Incumbent
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from support.flow_shops import drawn_line, least, random_line
from support.setups import with_lags

SUMS = (Objective.TOTAL_COMPLETION, Objective.TOTAL_TARDINESS)


def guided(instance, objective, budget):
    """The schedules of the orders that the beams give."""
    store, timing = Incumbent(objective, -1, 0.0), timing_of(instance)
    worker = Worker(instance, Goal.of(objective), store, budget, np.random.default_rng(0))
    orders = guided_orders(worker, timing, line_of(instance, timing))
    return [schedule_of(instance, timing, order) for order in orders]


def with_dates(instance):
    rng, jobs = np.random.default_rng(0), instance.num_jobs
    due, weight = rng.integers(40 * jobs, size=jobs), rng.integers(1, 10, jobs)
    return replace(instance, due=due, has_due=np.ones(jobs, bool), weight=weight)


@pytest.mark.parametrize("objective", SUMS)
def test_a_beam_finds_the_best_order_of_three_jobs(objective):
    for seed in range(12):
        instance = random_line(seed, jobs=3 - seed % 3, machines=1 + seed % 5)
        found = guided(instance, objective, Budget(iterations=20))[-1]
        assert found.objectives[objective] == least(instance, objective)


@pytest.mark.parametrize("has_lags", [False, True])
def test_a_node_costs_what_its_schedule_does(has_lags):
    for seed in range(12):
        instance = random_line(seed, 9, (3, 18)[seed % 2], rules=("none", "rsb", "rcb*", "no-wait"))
        instance = with_dates(with_lags(instance, seed, False) if has_lags else instance)
        # Steps of length 0 may be timed a tick apart, which the beam leaves out.
        instance = replace(instance, due=instance.due // 4, duration=instance.duration + 1)
        timing = timing_of(instance)
        line, dates = line_of(instance, timing), (instance.due, instance.weight)
        beam = sum_beam_for(line, *dates, 40, np.random.default_rng(seed))
        restart(beam)
        extend(line, beam, Pricing(line, *dates, instance.work).guide(USUAL_TUNING), 0, 9, 40)
        found = schedule_of(instance, timing, layers.order_to(beam.choice, 0, 9))
        assert beam.size[9] == 1
        assert beam.odd.nodes["cost"][0] == found.scores[Objective.TOTAL_TARDINESS]


@pytest.mark.parametrize("objective", SUMS)
@pytest.mark.parametrize("rule", ["none", "rsb"])
def test_the_beam_improves_a_short_search(objective, rule, monkeypatch):
    instance = with_dates(drawn_line(3, 100, 10, (rule,)))

    def value():
        settings = {"method": "iterated-greedy", "iterations": 30, "workers": 1}
        return solve(instance, objective=objective, **settings).schedule.scores[objective]

    with_beam = value()
    assert value() == with_beam
    monkeypatch.setattr(iterated_greedy, "GUIDED_GOALS", ())
    assert with_beam < value()


@pytest.mark.parametrize("seconds", [0.002, 0.05, 1])
def test_a_beam_that_runs_out_of_time_gives_only_whole_orders(seconds, monkeypatch):
    ticks = count()
    monkeypatch.setattr(layers, "_MOST_CELLS", 80_000)
    monkeypatch.setattr(clock, "now", lambda: next(ticks) / 1000)
    found = guided(drawn_line(0, 300, 3), Objective.TOTAL_COMPLETION, Budget(seconds, began=0))
    assert bool(found) == (seconds > 0.002)
    assert not any(find_faults(schedule) for schedule in found)
