"""The fast searches on shops with set-ups, least waits, releases of steps and `now`."""

import pytest

from blockshop import Builder
from blockshop.heuristics.blocking import reinsertion
from blockshop.heuristics.buffered import tabu
from blockshop.heuristics.flowshop.iterated_greedy import iterated_greedy
from blockshop.schedules.checker import find_faults
from blockshop.schedules.objectives import Objective
from support import brute_force
from support.setups import best_found, one_by_one, with_lags
from support.shops import OBJECTIVES, WAITING_RULES, random_shop
from support.workers import idle_worker

SEARCHES = {
    "reinsertion": (reinsertion.reinsertion, {"rules": WAITING_RULES}),
    "tabu": (tabu.tabu, {"rules": ["none"]}),
    "iterated-greedy": (iterated_greedy, {"flow": True, "permutation": True}),
}


def shop_for(method, seed, **size):
    shop = random_shop(seed, **size, **SEARCHES[method][1])
    return with_lags(shop, seed, step_releases=method != "iterated-greedy")


@pytest.mark.parametrize("method", SEARCHES)
def test_every_offer_passes_the_checker_on_crowded_machines(method):
    for seed in range(80):
        shop = shop_for(method, seed, jobs=7, machines=2 + seed % 3, steps=6)
        objective = OBJECTIVES[seed % len(OBJECTIVES)]
        found = best_found(SEARCHES[method][0], shop, objective, 100)
        assert found <= one_by_one(shop).scores[Objective(objective)]


@pytest.mark.parametrize("method", SEARCHES)
def test_nearly_always_reaches_the_optimum_of_tiny_shops(method):
    misses = 0
    for seed in range(40):
        shop, objective = shop_for(method, seed, zeros=False), OBJECTIVES[seed % len(OBJECTIVES)]
        found = best_found(SEARCHES[method][0], shop, objective, 3000)
        optimum = brute_force.optimum(shop, objective)
        assert found >= optimum
        misses += found > optimum
    assert misses <= 2


@pytest.mark.parametrize("method", SEARCHES)
def test_a_search_needs_no_start(method):
    worker = idle_worker(shop_for(method, 3, jobs=5), Objective.MAKESPAN)
    worker.budget.iterations = 20
    SEARCHES[method][0](worker)
    assert not find_faults(worker.best)


@pytest.mark.parametrize("method", ["reinsertion", "tabu"])
def test_windows_improve_a_schedule_and_pass_the_checker(method, monkeypatch):
    for name in ("_LEAST_WINDOW", "_MOST_WINDOW"):
        monkeypatch.setattr(reinsertion, name, 12)
    for name in ("_MOST_WHOLE", "_WINDOW"):
        monkeypatch.setattr(tabu, name, 12)
    for seed in range(40):
        shop = shop_for(method, seed, jobs=8, machines=3, steps=6)
        objective = ("makespan", "total-completion")[seed % 2]
        found = best_found(SEARCHES[method][0], shop, objective, 20_000)
        assert found < one_by_one(shop).scores[Objective(objective)]


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize(("objective", "optimum"), [("makespan", 25), ("total-completion", 75)])
def test_a_rinse_goes_between_two_colours(method, objective, optimum):
    shop = Builder()
    shop.add_machine("Mixer")
    for before, after in [("Red", "Blue"), ("Blue", "Red")]:
        shop.add_changeover("Mixer", before, after, 100)
    shop.add_changeover("Mixer", "Red", "Rinse", 0)
    shop.add_changeover("Mixer", "Red", "Rinse", 0)
    for family in ["Red", "Blue", "Red", "Blue", "Rinse"]:
        shop.add_job().add_step("Mixer", 5, family=family)
    assert best_found(SEARCHES[method][0], shop.build(), objective, 500) == optimum
