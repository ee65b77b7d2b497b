import pytest

from blockshop import taillard_job_shop
from blockshop.heuristics.initial.appending import append_jobs
from blockshop.heuristics.initial.fitting import fit_jobs
from blockshop.schedules.checker import find_faults
from support.shops import crossing, random_shop, shop_of


def test_fitted_jobs_are_feasible_in_shops_with_every_feature():
    for seed in range(400):
        shop = random_shop(seed, jobs=7, machines=2 + seed % 3, steps=6)
        assert not find_faults(fit_jobs(shop, range(shop.num_jobs))), seed


def test_a_job_goes_ahead_of_one_that_was_placed_earlier():
    shop = shop_of([("A", 5), ("B", 1)], [("B", 2), ("C", 9)], blocking="rsb")
    assert fit_jobs(shop, [0, 1]).start.tolist() == [0, 5, 0, 2]


@pytest.mark.parametrize(("swap", "makespan"), [(True, 4), (False, 8)])
def test_jobs_swap_only_where_they_may(swap, makespan):
    assert fit_jobs(crossing(blocking="rsb", swap=swap), [0, 1]).makespan == makespan


def test_fitting_is_far_shorter_than_appending():
    shop = taillard_job_shop(30, 15, time_seed=1, machine_seed=2).with_rules("rsb")
    assert fit_jobs(shop, range(30)).makespan < 0.6 * append_jobs(shop, range(30)).makespan
