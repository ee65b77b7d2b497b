"""CP-SAT and the bounds against brute force."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blockshop import pareto, solve
from blockshop.proofs.bounds import lower_bound
from support import brute_force
from support.shops import OBJECTIVES, crossing, random_shop, shop_of

seeds = st.integers(0, 10**6)


@settings(max_examples=150)
@given(seeds, st.sampled_from(OBJECTIVES))
def test_exact_equals_brute_force_and_no_bound_exceeds_it(seed, objective):
    shop = random_shop(seed)
    best = brute_force.optimum(shop, objective)
    result = solve(shop, objective=objective, method="exact", workers=1)
    assert (result.value, result.status, result.lower_bound) == (best, "optimal", best)
    assert lower_bound(shop, result.objective) <= best


@given(seeds, st.sampled_from(OBJECTIVES))
def test_lns_reaches_and_proves_the_optimum_of_tiny_shops(seed, objective):
    shop = random_shop(seed)
    result = solve(shop, objective=objective, method="lns", workers=1, iterations=5)
    assert (result.value, result.status) == (brute_force.optimum(shop, objective), "optimal")


@given(seeds, st.permutations(OBJECTIVES), st.integers(2, 3))
def test_exact_front_equals_brute_force(seed, objectives, count):
    shop = random_shop(seed)
    front = pareto(shop, objectives[:count], method="exact", workers=1)
    assert front.points == brute_force.front(shop, objectives[:count])
    assert front.complete


@pytest.mark.parametrize(
    ("blocking", "swap", "makespan"),
    [("none", False, 4), ("rsb", True, 4), ("rsb", False, 8), ("rcb*", True, 8)],
)
def test_crossing_jobs_need_a_buffer_or_a_swap(blocking, swap, makespan):
    assert solve(crossing(blocking=blocking, swap=swap), method="exact").value == makespan


def test_a_job_may_return_to_a_machine_that_it_holds():
    shop = shop_of([("A", 2), ("A", 3), ("B", 1)], [("A", 1)], blocking="rcb")
    assert solve(shop, method="exact").value == 7


def test_bound_is_valid_when_time_runs_out():
    shop = random_shop(1, jobs=14, machines=6, steps=8, rules=["rsb"])
    rushed = solve(shop, method="exact", time_limit=0.2)
    better = solve(shop, method="lns", iterations=10, workers=1, start=rushed)
    assert rushed.lower_bound <= better.value <= rushed.value
