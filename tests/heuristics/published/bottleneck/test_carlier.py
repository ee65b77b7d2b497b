from itertools import permutations

import numpy as np
import pytest

from blockshop import solve
from blockshop.heuristics.published.bottleneck.carlier import one_machine_bound, sequence_machine
from blockshop.proofs.loads import one_machine_problems
from blockshop.schedules.objectives import Objective
from support.brute_force import optimum
from support.shops import random_shop, shop_of


def random_problem(seed, count):
    rng = np.random.default_rng(seed)
    longest = rng.choice([3, 10, 50])
    head, tail = rng.integers(0, longest * count // 2 + 1, (2, count))
    return head, rng.integers(0, longest, count), tail - rng.choice([0, 1000])


def value_of(order, head, duration, tail):
    time, ends = 0, []
    for job in order:
        time = max(time, head[job]) + duration[job]
        ends.append(time + tail[job])
    return max(ends)


def test_the_search_agrees_with_brute_force():
    for seed in range(400):
        problem = random_problem(seed, count := 1 + seed % 6)
        lists = [array.tolist() for array in problem]
        best = min(value_of(order, *lists) for order in permutations(range(count)))
        found = sequence_machine(*problem, node_limit=1000)
        assert sorted(found.order) == list(range(count))
        assert found.bound == found.value == value_of(found.order, *lists) == best


def test_a_search_that_is_cut_short_brackets_the_optimum():
    gaps = 0
    for seed in range(300):
        problem = random_problem(seed, 12)
        best = sequence_machine(*problem, node_limit=100_000)
        assert best.bound == best.value
        for node_limit in (1, 2, 3, 5):
            found = sequence_machine(*problem, node_limit)
            assert found.bound <= best.value <= value_of(found.order, *problem) <= found.value
            gaps += found.bound < found.value
    assert gaps > 20


def test_the_bound_is_the_worst_machines_optimum():
    for seed in range(50):
        problems = [random_problem(10 * seed + k, 8) for k in range(4)]
        worst = max(sequence_machine(*problem, 1000).value for problem in problems)
        assert one_machine_bound(problems) == worst


@pytest.mark.parametrize("objective", [Objective.MAKESPAN, Objective.MAX_LATENESS])
def test_the_bound_holds_under_every_rule(objective):
    for seed in range(40):
        shop = random_shop(seed)
        if problems := list(one_machine_problems(shop, objective)):
            assert one_machine_bound(problems) <= optimum(shop, objective)


def test_solve_reports_the_bound():
    # A's load gives 11 and a preemptive schedule 12, but the long step cannot be split.
    shop = shop_of([("A", 10)], [("B", 5), ("A", 1), ("C", 6)])
    assert solve(shop, method="shifting-bottleneck").lower_bound == 16
