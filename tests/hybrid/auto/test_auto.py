import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blockshop import InputError, pareto, read, solve
from blockshop.hybrid.methods import fitting_methods
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from support import brute_force
from support.brute_force import weakly_dominates
from support.shops import EXAMPLES, OBJECTIVES, WAITING_RULES, crossing, random_shop, shop_of

seeds = st.integers(0, 10**6)
FAMILIES = {
    "blocking": {"rules": WAITING_RULES[1:]},
    "buffered": {"rules": ["none"]},
    "no-wait": {"rules": ["no-wait"], "flexible": False},
    "mixed": {},
    "flow": {"flow": True},
    "permutation": {"flow": True, "permutation": True},
}


@given(seeds, st.sampled_from(OBJECTIVES), st.integers(1, 2))
def test_auto_proves_tiny_shops(seed, objective, workers):
    shop = random_shop(seed)
    result = solve(shop, objective=objective, workers=workers, time_limit=60)
    assert (result.value, result.status) == (brute_force.optimum(shop, objective), "optimal")


@settings(max_examples=25)
@given(seeds, st.sampled_from(OBJECTIVES))
def test_every_fitting_method_is_feasible_and_its_bound_valid(seed, objective):
    shop = random_shop(seed, flow=seed % 3 == 0, rules=[["none"], WAITING_RULES][seed % 2])
    best = brute_force.optimum(shop, objective)
    for method in fitting_methods(shop, Goal.of(Objective(objective))):
        result = solve(shop, objective=objective, method=method, iterations=20, workers=1)
        assert result.lower_bound <= best <= result.value, method


@pytest.mark.parametrize("family", FAMILIES)
def test_auto_improves_on_its_first_schedule_and_repeats(family):
    shop = random_shop(7, jobs=12, machines=4, steps=6, **FAMILIES[family])
    settings = {"objective": "total-completion", "workers": 2}
    first = solve(shop, iterations=0, **settings)
    runs = [solve(shop, iterations=1500, **settings) for _ in range(2)]
    assert runs[0].value < first.value
    assert runs[0].operations == runs[1].operations


def test_a_proof_for_one_job_order_is_no_proof_where_jobs_may_overtake():
    routes = [list(zip("ABCD", times, strict=True)) for times in ([1, 4, 4, 1], [4, 1, 1, 4])]
    assert solve(shop_of(*routes, permutation=True)).value == 14
    overtaking = solve(shop_of(*routes))
    assert (overtaking.value, overtaking.status) == (12, "optimal")


def test_a_start_is_never_lost():
    shop = read(EXAMPLES / "steel_line.csv")
    start = solve(shop, method="reinsertion", iterations=3000, workers=1)
    assert solve(shop, start=start, time_limit=0).value == start.value


def test_ctrl_c_returns_the_best_so_far():
    def interrupt(progress):
        raise KeyboardInterrupt

    shop = random_shop(1, jobs=30, machines=5, steps=8, rules=["rsb"])
    result = solve(shop, time_limit=600, progress=interrupt)
    front = pareto(shop, time_limit=600, progress=interrupt)
    assert result.interrupted
    assert front.interrupted
    assert len(result.operations) == len(front.schedules[0].operations) == shop.num_steps


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("objectives", [OBJECTIVES[:2], OBJECTIVES[:3]])
def test_a_front_holds_no_dominated_point(family, objectives):
    shop = random_shop(11, jobs=7, machines=3, steps=4, **FAMILIES[family])
    points = pareto(shop, objectives, iterations=1000, workers=1).points
    assert points
    assert not any(p != q and weakly_dominates(p, q) for p in points for q in points)


@settings(max_examples=8)
@given(seeds)
def test_auto_proves_the_fronts_of_tiny_shops(seed):
    shop = random_shop(seed, rules=WAITING_RULES)
    front = pareto(shop, OBJECTIVES[:2], time_limit=60, workers=2)
    assert (front.points, front.complete) == (brute_force.front(shop, OBJECTIVES[:2]), True)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"method": "tabu"}, "not support blocking rules; these fit: auto, exact, lns, prove, re"),
        ({"method": "neh"}, "job 'J2' takes another route"),
        ({"method": "tabo"}, "did you mean 'tabu'"),
        ({"objective": "max-lateness"}, "add a 'due' column"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"workers": 0}, "number of workers"),
        ({"options": {"heat": 1}}, "has no options"),
    ],
)
def test_a_request_that_does_not_fit_says_why(settings, words):
    with pytest.raises(InputError, match=words):
        solve(crossing(blocking="rsb"), **settings)
