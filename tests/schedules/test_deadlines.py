import pytest

from blockshop.heuristics.initial.appending import append_jobs
from blockshop.instances.arrays import NEVER
from blockshop.schedules.deadlines import capped_ends
from blockshop.schedules.objectives import Objective
from support.shops import random_shop, shop_of


@pytest.mark.parametrize("seed", range(10))
def test_a_schedule_keeps_the_ends_that_its_own_values_give(seed):
    schedule = append_jobs(random_shop(seed, jobs=5), range(5))
    for cap in schedule.scores.items():
        assert (schedule.completion <= capped_ends(schedule.instance, [cap])).all()


def test_the_tightest_cap_decides():
    shop = shop_of([("A", 2)], [("A", 5)])
    caps = [(Objective.MAKESPAN, 8), (Objective.TOTAL_COMPLETION, 11)]
    assert capped_ends(shop, caps).tolist() == [6, 8]
    assert capped_ends(shop, []).tolist() == [NEVER, NEVER]
