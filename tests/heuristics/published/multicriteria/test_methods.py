"""The five methods, through `solve` and `pareto`, which check every schedule."""

from itertools import permutations

import pytest

from blockshop import InputError, check, pareto, solve
from support import brute_force
from support.brute_force import weakly_dominates
from support.shops import OBJECTIVES, WAITING_RULES, random_shop, shop_of

SEARCHES = [
    "flexible-tabu-epsilon",
    "flexible-tabu-weighted",
    "rule-tabu-epsilon",
    "rule-tabu-weighted",
]
METHODS = ["two-step-greedy", *SEARCHES]


def shop_for(method, seed, **size):
    if method.startswith("rule"):
        return random_shop(seed, rules=WAITING_RULES, flexible=False, **size)
    return random_shop(seed, rules=("none",), **size)


def points(front):
    return [tuple(each.objectives[o] for o in front.objectives) for each in front.schedules]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", SEARCHES)
def test_a_tiny_shop_is_solved_by_the_papers_stop_rule(method, objective):
    instance = shop_for(method, OBJECTIVES.index(objective))
    options = {"patience": 100}
    result = solve(instance, objective=objective, method=method, iterations=10**9, options=options)
    assert result.schedule.objectives[objective] == brute_force.optimum(instance, objective)


@pytest.mark.parametrize("objectives", [OBJECTIVES[:2], OBJECTIVES[:3], OBJECTIVES[:2:-1]])
@pytest.mark.parametrize("method", METHODS)
def test_fronts_are_feasible_free_of_dominated_points_and_repeat(method, objectives):
    instance = shop_for(method, len(objectives), jobs=7, machines=4, steps=5)
    first, again = (pareto(instance, objectives, method=method, iterations=200) for _ in range(2))
    assert check(instance, first)
    assert not any(weakly_dominates(*pair) for pair in permutations(points(first), 2))
    assert [each.operations for each in first.schedules] == [
        each.operations for each in again.schedules
    ]


@pytest.mark.parametrize("method", SEARCHES)
def test_a_single_step_leaves_nothing_to_search(method):
    front = pareto(
        shop_of([("A", 3)]),
        "makespan,total-completion",
        method=method,
        iterations=10**9,
        options={"patience": 5},
    )
    assert points(front) == [(3, 3)]


@pytest.mark.parametrize("method", METHODS)
def test_no_budget_still_gives_a_schedule(method):
    instance = shop_for(method, 0, jobs=6)
    assert check(instance, solve(instance, method=method, time_limit=0))


@pytest.mark.parametrize("option", ["patience", "tabu-size", "neighbours"])
def test_options_must_be_positive(option):
    with pytest.raises(InputError, match=f"{option} option 0 is below 1"):
        solve(shop_for("rule", 0), method="rule-tabu-weighted", options={option: 0})
