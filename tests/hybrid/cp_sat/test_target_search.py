import numpy as np
import pytest

from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.auto.bounding import try_aiming
from blockshop.hybrid.cp_sat.target_search import aim_at_bound
from blockshop.hybrid.runtime.stores import Incumbent
from blockshop.proofs.bounds import lower_bound
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from support import brute_force
from support.shops import random_plant, random_shop

MAXIMA = [Objective.MAKESPAN, Objective.MAX_LATENESS]


def worker_without_schedule(shop, objective, bound):
    store = Incumbent(objective, bound, 0.0)
    return Worker(shop, Goal.of(objective), store, Budget(), np.random.default_rng(0))


def aimed(shop, objective):
    worker = worker_without_schedule(shop, objective, lower_bound(shop, objective) - 5)
    assert aim_at_bound(worker, objective, worker.store.bound) == worker.store.bound
    assert worker.best is None or not find_faults(worker.best)
    return worker.store


@pytest.mark.parametrize("seed", range(20))
def test_it_solves_job_shops_with_buffers(seed):
    shop, objective = (
        random_shop(seed, rules=["none"], flexible=False, zeros=False),
        MAXIMA[seed % 2],
    )
    store = aimed(shop, objective)
    assert store.bound == store.best.scores[objective] == brute_force.optimum(shop, objective)


@pytest.mark.parametrize("draw", [random_shop, random_plant])
@pytest.mark.parametrize("seed", range(25))
def test_its_bound_holds_for_every_shop(seed, draw):
    shop = draw(seed, steps=2)
    scores = [schedule.scores for schedule in brute_force.all_schedules(shop)]
    for objective in MAXIMA:
        assert aimed(shop, objective).bound <= min((s[objective] for s in scores), default=np.inf)


@pytest.mark.parametrize("objective", [Objective.TOTAL_TARDINESS, Objective.TARDY_JOBS])
@pytest.mark.parametrize("seed", range(10))
def test_the_tardiness_is_bounded_above_zero_if_some_job_must_be_late(seed, objective):
    shop = random_shop(seed, rules=["none"], flexible=False, zeros=False)
    worker, best = worker_without_schedule(shop, objective, 0), brute_force.optimum(shop, objective)
    try_aiming(worker, 1.0)
    assert min(best, 1) <= worker.store.bound <= best
