"""CP-SAT on permutation flow shops."""

import pytest

from blockshop import solve
from support import brute_force
from support.flow_shops import drawn_line, least, random_line
from support.shops import OBJECTIVES


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(10))
def test_exact_proves_the_best_order(objective, seed):
    instance = random_line(seed, jobs=4, machines=2 + seed % 4)
    result = solve(instance, method="exact", objective=objective, workers=1, time_limit=60)
    assert result.status == "optimal"
    assert result.schedule.objectives[objective] == brute_force.optimum(instance, objective)


@pytest.mark.parametrize("seed", range(3))
def test_lns_reaches_the_best_order(seed):
    instance = drawn_line(seed, 5, 10)
    result = solve(instance, method="lns", workers=1, iterations=15)
    assert result.schedule.makespan == least(instance, "makespan")
