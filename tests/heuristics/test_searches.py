"""Our compiled searches, on shops with every feature. `solve` itself runs the checker."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from blockshop import solve, taillard_job_shop
from blockshop.hybrid.methods import fitting_methods
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from support import brute_force
from support.shops import OBJECTIVES, WAITING_RULES, random_shop

seeds = st.integers(0, 10**6)
objectives = st.sampled_from(OBJECTIVES)
FITTING = {
    "reinsertion": {"rules": WAITING_RULES},
    "tabu": {"rules": ["none"]},
    "rigid-reinsertion": {"rules": ["no-wait"], "flexible": False},
    "mixed-reinsertion": {},
}


@pytest.mark.parametrize("method", FITTING)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_nearly_always_reaches_the_optimum_of_tiny_shops(method, objective):
    misses = 0
    for seed in range(20):
        shop = random_shop(seed, zeros=False, steps=4, **FITTING[method])
        if method in fitting_methods(shop, Goal.of(Objective(objective))):
            result = solve(shop, method=method, objective=objective, iterations=5000, workers=1)
            optimum = brute_force.optimum(shop, objective)
            assert result.lower_bound <= optimum <= result.value
            misses += result.value > optimum
    assert misses <= 1


@pytest.mark.parametrize("method", FITTING)
@given(seed=seeds, objective=objectives)
def test_never_loses_to_its_start(method, seed, objective):
    shop = random_shop(seed, jobs=9, machines=4, steps=6, **FITTING[method])
    start = solve(shop, method=method, objective=objective, iterations=0)
    result = solve(shop, method=method, objective=objective, iterations=400, workers=1)
    assert result.lower_bound <= result.value <= start.value


@given(seeds, objectives)
def test_rigid_jobs_are_feasible_under_any_mix_of_rules(seed, objective):
    shop = random_shop(seed, jobs=8, machines=4, steps=5)
    if "no-wait" in {rule.label for rule in shop.rules_used}:
        result = solve(shop, method="rigid-reinsertion", objective=objective, iterations=100)
        assert result.lower_bound <= result.value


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


def test_mixed_reinsertion_keeps_every_rule_on_crowded_machines():
    for seed in range(150):
        shop = random_shop(seed, jobs=7, machines=2 + seed % 3, steps=6)
        objective = OBJECTIVES[seed % len(OBJECTIVES)]
        result = solve(
            shop, method="mixed-reinsertion", objective=objective, iterations=200, workers=1
        )
        assert result.lower_bound <= result.value


def test_auto_lets_jobs_wait_where_only_some_steps_may_not():
    shop = taillard_job_shop(12, 6, time_seed=1, machine_seed=2)
    shop = shop.with_rules("no-wait,none,none,rsb,none,none")
    rigid = solve(shop, method="rigid-reinsertion", iterations=500, workers=1)
    assert solve(shop, iterations=500, workers=1).value < 0.85 * rigid.value
