"""The starts and the turns of large shops."""

import numpy as np
import pytest

from blockshop import Builder, random_factory, solve
from blockshop.heuristics.general import large_shops
from blockshop.heuristics.general.mixed_reinsertion import mixed_reinsertion
from blockshop.heuristics.general.timetable import Edit, Timetable
from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.runtime.stores import Incumbent
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective


def test_two_workers_edits_of_one_schedule_both_survive():
    theirs = Timetable(np.array([1, 0, 3, 2, 4, 5]), np.array([9, 1, 2, 3, 4, 5]), None, None, 0, 0)
    mine = Edit(np.array([0, 1, 2, 3, 5, 4]), np.array([0, 1, 2, 3, 4, 8]), begin=4, end=6)
    order, option = mine.applied_to(theirs)
    assert order.tolist() == [1, 0, 3, 2, 5, 4]
    assert option.tolist() == [9, 1, 2, 3, 4, 8]


# The search computes with real numbers, so its values may differ between processors. The limits
# leave room for that. They are a guard on its quality, like the special searches' pinned values.
@pytest.mark.parametrize(
    ("kind", "limit"), [("machining", 130_000), ("filling", 30_000), ("cell", 25_000)]
)
def test_a_factory_gets_a_good_plan(kind, limit):
    shop = random_factory(kind, 200)
    assert solve(shop, objective="total-tardiness", iterations=20_000, workers=1).value <= limit


def test_large_needs_fill_a_large_pool():
    shop, rng = Builder(), np.random.default_rng(0)
    shop.add_resource("Power", 200)
    for _ in range(200):
        job = shop.add_job()
        for machine in rng.permutation(40)[:3]:
            need = {"Power": int(rng.integers(1, 50))}
            job.add_step(f"M{machine}", int(rng.integers(10, 90)), needs=need)
    result = solve(shop.build(), iterations=3000, workers=1)
    assert result.value < 1.06 * result.lower_bound


def test_polishing_gets_turns_once_the_moves_stall(monkeypatch):
    monkeypatch.setattr(large_shops, "_STALLED_TURNS", 1)
    shop, goal, turns = random_factory("cell", 120), Goal.of(Objective.TARDY_JOBS), []

    def polish(worker):
        turns.append(worker.budget.left)
        worker.budget.spend(worker.budget.left)

    store, budget = Incumbent(Objective.TARDY_JOBS, -1, 0.0), Budget(iterations=6000)
    mixed_reinsertion(Worker(shop, goal, store, budget, np.random.default_rng(0)), polish)
    assert 0 < sum(turns) < 3000
