"""Our compiled searches, on shops with every feature. `solve` itself runs the checker."""

import pytest

from blockshop import solve, taillard_job_shop
from blockshop.hybrid.methods import METHODS, fitting_methods
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from support import brute_force
from support.setups import best_found, one_by_one
from support.shops import OBJECTIVES, WAITING_RULES, random_shop

FITTING = {
    "reinsertion": {"rules": WAITING_RULES},
    "tabu": {"rules": ["none"]},
    "rigid-reinsertion": {"rules": ["no-wait"], "flexible": False},
    "mixed-reinsertion": {},
}


def fitting_shops(method, objective, seeds, **shape):
    shops = [random_shop(seed, **shape) for seed in seeds]
    shops = [s for s in shops if method in fitting_methods(s, Goal.of(Objective(objective)))]
    assert len(shops) >= 0.6 * len(seeds)
    return shops


@pytest.mark.parametrize("method", FITTING)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_nearly_always_reaches_the_optimum_of_tiny_shops(method, objective):
    """The search runs alone and from a poor start, so `solve`'s first schedule cannot help it."""
    search, misses = METHODS[method].load(), 0
    for shop in fitting_shops(
        method, objective, range(20), zeros=False, steps=4, **FITTING[method]
    ):
        value = best_found(search, shop, objective, iterations=5000)
        optimum = brute_force.optimum(shop, objective)
        assert value >= optimum
        misses += value > optimum
    assert misses <= 1


@pytest.mark.parametrize("method", FITTING)
def test_mostly_reaches_the_proven_optimum_of_small_shops(method):
    """These shops are too large for brute force, and some have steps of length 0."""
    search, reached = METHODS[method].load(), []
    for number, objective in enumerate(OBJECTIVES):
        seeds = range(4 * number, 4 * number + 4)
        for shop in fitting_shops(method, objective, seeds, jobs=6, steps=4, **FITTING[method]):
            proven = solve(shop, method="exact", objective=objective, time_limit=600, workers=1)
            assert proven.status == "optimal"
            value = best_found(search, shop, objective, iterations=5000)
            assert value >= proven.value
            reached.append(value == proven.value)
    assert sum(reached) >= 0.8 * len(reached)


@pytest.mark.parametrize("method", ["rigid-reinsertion", "mixed-reinsertion"])
@pytest.mark.parametrize("machines", [2, 3, 4])
def test_every_offer_keeps_any_mix_of_rules_on_crowded_machines(method, machines):
    """`best_found` checks each offer, and a gain shows that there was one."""
    search = METHODS[method].load()
    for objective in ("makespan", "total-completion"):
        seeds = range(25 * machines, 25 * machines + 25)
        for shop in fitting_shops(method, objective, seeds, jobs=7, machines=machines, steps=6):
            start = one_by_one(shop).scores[Objective(objective)]
            assert best_found(search, shop, objective, iterations=200) < start


@pytest.mark.parametrize("method", FITTING)
def test_a_seed_and_iterations_repeat_on_several_workers(method):
    shop = random_shop(5, jobs=14, machines=5, steps=6, **FITTING[method])
    runs = [
        solve(shop, method=method, objective="total-completion", iterations=300, workers=2, seed=s)
        for s in (1, 1, 2)
    ]
    assert runs[0].operations == runs[1].operations != runs[2].operations


@pytest.mark.parametrize("objective", ["makespan", "total-tardiness"])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.usefixtures("poor_start")
def test_reinsertion_improves_large_shops_window_by_window(seed, objective):
    shop = random_shop(seed, jobs=200, machines=6, steps=6, rules=WAITING_RULES[1:])
    start = solve(shop, method="reinsertion", objective=objective, iterations=0)
    result = solve(shop, method="reinsertion", objective=objective, iterations=2000, workers=1)
    assert result.value < start.value


def test_tabu_improves_a_large_shop_window_by_window():
    shop = random_shop(2, jobs=300, machines=60, steps=30, rules=["none"], zeros=False)
    start = solve(shop, method="tabu", objective="total-completion", iterations=0)
    result = solve(shop, method="tabu", objective="total-completion", iterations=20000, workers=1)
    assert result.value < start.value


def test_auto_lets_jobs_wait_where_only_some_steps_may_not():
    shop = taillard_job_shop(12, 6, time_seed=1, machine_seed=2)
    shop = shop.with_rules("no-wait,none,none,rsb,none,none")
    rigid = solve(shop, method="rigid-reinsertion", iterations=500, workers=1)
    assert solve(shop, iterations=500, workers=1).value < 0.85 * rigid.value
