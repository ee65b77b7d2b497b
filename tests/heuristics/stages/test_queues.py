import random
from dataclasses import replace

import numpy as np
import pytest

import blockshop
from blockshop import Builder
from blockshop.heuristics.stages.decoding import line_of
from blockshop.heuristics.stages.dispatching import dispatch
from blockshop.heuristics.stages.queues import queued_line, schedule_of
from blockshop.heuristics.stages.stage_order import stage_order
from blockshop.heuristics.stages.structure import stage_of_steps
from blockshop.instances.arrays import NEVER
from blockshop.schedules.checker import find_faults
from blockshop.schedules.objectives import Objective
from blockshop.schedules.timing import earliest
from support.setups import best_found, one_by_one, with_lags
from support.shops import OBJECTIVES
from support.stages import drawn_stages

RULES = ("none", "rsb", "rcb*", "rcb", "no-wait")


def drawn_plant(seed, jobs, least=0):
    """A line with a rule per machine, set-ups, and least and longest waits."""
    draw = random.Random(seed)
    shop = drawn_stages(seed, jobs, 4, uneven=seed % 2, least=least)
    shop = with_lags(shop.with_rules([draw.choice(RULES) for _ in shop.machines]), seed)
    slack = np.array([draw.choice([0, 5, NEVER, NEVER, NEVER]) for _ in range(shop.num_steps)])
    longest = np.where(shop.steps_left > 0, np.minimum(shop.min_wait + slack, NEVER), NEVER)
    return replace(shop, max_wait=longest)


def queues_of(shop):
    stage = stage_of_steps(shop)
    return queued_line(shop, stage, line_of(shop, stage, 0 * shop.due))


def dispatched(shop, order):
    queued = queues_of(shop)
    dispatch(queued, np.array(order), True)
    return schedule_of(shop, queued)


@pytest.mark.parametrize("least", [0, 1])
def test_any_order_gives_a_schedule_without_needless_waiting(least):
    for seed in range(150):
        shop = drawn_plant(seed, 1 + seed % 12, least)
        schedule = dispatched(shop, np.random.default_rng(seed).permutation(shop.num_jobs))
        assert not find_faults(schedule)
        if least:
            assert earliest(schedule).start.tolist() == schedule.start.tolist()


def test_orders_that_were_tried_leave_no_trace_on_the_fixed_jobs():
    for seed in range(60):
        shop, rng = drawn_plant(seed, 12), np.random.default_rng(seed)
        queued, order = queues_of(shop), rng.permutation(12)
        dispatch(queued, order[:6], False)
        queued = queued._replace(fixed=queued.progress.copy())
        dispatch(queued, order[6:], True)
        first = schedule_of(shop, queued)
        dispatch(queued, rng.permutation(order[6:]), True)
        assert not find_faults(schedule_of(shop, queued))
        dispatch(queued, order[6:], True)
        assert schedule_of(shop, queued).start.tolist() == first.start.tolist()


def test_a_job_overtakes_one_that_entered_before_it():
    shop = Builder()
    for time in (9, 2):
        shop.add_job().add_step({"A": time, "B": time}, blocking="rsb").add_step("C", 3)
    assert dispatched(shop.build(), [0, 1]).completion.tolist() == [12, 5]


def test_a_waiting_job_that_needs_no_set_up_goes_first():
    shop = Builder()
    shop.add_changeover("B", "white", "black", 20)
    for family in ("white", "black", "white"):
        shop.add_job().add_step("A", 1).add_step("B", 5, family=family)
    assert dispatched(shop.build(), [0, 1, 2]).completion.tolist() == [6, 36, 11]


def test_the_longest_times_do_not_overflow_a_rank():
    shop, machines = Builder(), [f"M{number}" for number in range(300)]
    for _ in range(3):
        job = shop.add_job().add_step("A", 10**11, blocking="rsb")
        job.add_step({name: 1 if name == "M299" else 10**8 for name in machines})
    assert dispatched(shop.build(), [0, 1, 2]).completion.max() == 3 * 10**11 + 1


@pytest.mark.parametrize("jobs", [1, 7, 30], ids=["one job", "whole order", "windows"])
def test_every_offer_passes_the_checker(jobs):
    for seed in range(15):
        shop, objective = drawn_plant(seed, jobs), OBJECTIVES[seed % 5]
        start = dispatched(shop, range(jobs))
        found = best_found(stage_order, shop, objective, 300, start=start)
        assert found <= start.scores[Objective(objective)] - (jobs == 30 and seed % 5 == 0)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("objective", ["makespan", "total-completion"])
def test_small_lines_come_close_to_their_optima(rule, objective):
    gaps = []
    for seed in range(4):
        shop = drawn_stages(seed, 5, 3, uneven=seed % 2).with_rules(rule)
        shop = with_lags(shop, seed, step_releases=False) if seed > 1 else shop
        exact = blockshop.solve(shop, objective=objective, method="exact", workers=1)
        assert exact.status == "optimal"
        gaps.append(best_found(stage_order, shop, objective, 2000) / exact.value - 1)
    assert min(gaps) == 0
    assert np.mean(gaps) < 0.05


def test_runs_with_iterations_repeat():
    shop = drawn_stages(3, 40, 4).with_rules("rsb")
    first, second = (best_found(stage_order, shop, "makespan", 2000) for _ in range(2))
    assert first == second < one_by_one(shop).scores[Objective.MAKESPAN]


@pytest.mark.parametrize(
    ("uneven", "rule", "objective", "expected"),
    [
        (False, "rsb", "makespan", ["stage-order", "reinsertion"]),
        (True, "rsb", "makespan", ["reinsertion"]),
        (True, "rsb", "total-tardiness", ["stage-order", "reinsertion"]),
        (True, "no-wait", "makespan", ["stage-order", "mixed-reinsertion"]),
        (True, "none", "makespan", ["stage-order", "tabu"]),
    ],
)
def test_auto_orders_the_jobs_first_where_that_gains(
    monkeypatch, uneven, rule, objective, expected
):
    shop = drawn_stages(16, jobs=40, stages=4, uneven=uneven).with_rules(blocking=rule)
    searches = []
    monkeypatch.setattr(
        "blockshop.hybrid.auto.searches._run", lambda name, worker: searches.append(name)
    )
    monkeypatch.setattr(
        "blockshop.hybrid.auto.searches._run_general",
        lambda _: searches.append("mixed-reinsertion"),
    )
    blockshop.solve(shop, objective=objective, iterations=10, workers=1)
    assert searches == expected
