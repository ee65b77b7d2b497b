from dataclasses import replace

import numpy as np
import pytest

from blockshop import Builder, NoScheduleError, pareto, solve
from blockshop.heuristics import clock
from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.auto.bound_shares import aiming_share, both_ends_share
from blockshop.hybrid.runtime.stores import Incumbent
from blockshop.proofs.bounds import lower_bound
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from support.shops import shop_of


def deadlocked_plant():
    """Each of two jobs could meet its latest end alone, but they would have to swap machines."""
    shop = Builder()
    for number in range(30):
        job = shop.add_job()
        job.add_step("A", 3 + number % 4)
        job.add_step("B", 2 + number % 5)
    for name, route in (("X", "CD"), ("Y", "DC")):
        job = shop.add_job(name, latest_end=9)
        job.add_step(route[0], 3)
        job.add_step(route[1], 4)
    return shop.build(blocking="rsb")


@pytest.mark.parametrize(
    ("run", "settings"),
    [
        (solve, {"workers": 2}),
        (solve, {"workers": 1}),
        (solve, {"method": "prove"}),
        (pareto, {"objectives": ["makespan", "total-completion"], "workers": 2}),
    ],
)
def test_a_plant_without_a_schedule_is_refuted(run, settings):
    with pytest.raises(NoScheduleError, match="job 'X' must end by 9") as raised:
        run(deadlocked_plant(), time_limit=8, **settings)
    assert raised.value.status == "infeasible"


def rotations(jobs, machines, **rules):
    """A job shop that keeps all its machines equally busy."""
    routes = [[(f"M{(j + k) % machines}", 5) for k in range(machines)] for j in range(jobs)]
    return shop_of(*routes, **rules)


def worker_with(shop, seconds):
    store = Incumbent(Objective.MAKESPAN, lower_bound(shop, Objective.MAKESPAN), 0.0)
    budget = Budget(clock.now() + seconds)
    return Worker(shop, Goal.of(Objective.MAKESPAN), store, budget, np.random.default_rng(0))


def test_aiming_gets_time_only_where_it_can_close_the_gap():
    full = rotations(100, 100)
    loose = replace(full, release=full.release + 100)
    assert aiming_share(worker_with(full, 5)) > 0.2
    assert aiming_share(worker_with(loose, 5)) == 0
    assert 0 < aiming_share(worker_with(loose, 100)) < 0.05
    assert aiming_share(worker_with(full.with_rules("rsb"), 100)) == 0


def test_the_search_from_both_ends_gets_time_only_on_narrow_job_shops():
    assert both_ends_share(worker_with(rotations(15, 5, blocking="rsb"), 10)) > 0
    assert both_ends_share(worker_with(rotations(10, 10, blocking="rsb"), 10)) == 0
    assert both_ends_share(worker_with(rotations(15, 5), 10)) == 0
