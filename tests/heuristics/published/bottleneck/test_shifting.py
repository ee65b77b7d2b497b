import numpy as np
import pytest

from blockshop import InputError, solve, taillard_job_shop
from blockshop.heuristics.published.bottleneck.selection import Selection
from blockshop.schedules.checker import find_faults
from support.shops import random_shop, shop_of


def buffered_shop(seed):
    return random_shop(seed, 7, 4, 7, ["none"], flexible=False)


def test_a_delayed_precedence_overrules_an_order():
    # With B serving job 1 first, job 1's step on A leads to job 2's.
    selection = Selection(shop_of([("A", 1), ("B", 2)], [("B", 3), ("A", 4)], [("A", 5)]))
    selection.fix(np.array([1, 2]))
    selection.fix(np.array([4, 3, 0]))
    assert selection.schedule().sequences[0].tolist() == [4, 0, 3]
    assert selection.makespan == 15


def test_no_orders_at_all_can_make_the_selection_cyclic():
    for seed in range(100):
        selection, rng = Selection(buffered_shop(seed)), np.random.default_rng(seed)
        for steps in selection.steps_on.values():
            selection.fix(rng.permutation(steps))
        assert find_faults(selection.schedule()) == []
        assert selection.makespan == selection.schedule().makespan


def test_releases_revisits_and_zero_durations():
    for seed in range(40):
        result = solve(buffered_shop(seed), method="shifting-bottleneck", iterations=1)
        assert find_faults(result.schedule) == []


def test_no_machine_alone_can_improve_the_result():
    shop = taillard_job_shop(8, 6, time_seed=840612802, machine_seed=398197754)
    schedule = solve(shop, method="shifting-bottleneck", iterations=1).schedule
    for machine in range(shop.num_machines):
        selection = Selection(shop)
        for other in set(range(shop.num_machines)) - {machine}:
            selection.fix(schedule.sequences[other])
        selection.fix(selection.solve_machine(machine).order)
        assert selection.makespan >= schedule.makespan


@pytest.mark.parametrize("method", ["shifting-bottleneck", "tssb"])
def test_a_schedule_comes_however_short_the_time(method):
    shop = taillard_job_shop(60, 40, time_seed=1, machine_seed=2)
    assert find_faults(solve(shop, method=method, time_limit=0.001).schedule) == []


def test_the_node_limit_is_checked():
    shop = taillard_job_shop(8, 6, time_seed=840612802, machine_seed=398197754)
    with pytest.raises(InputError, match="node limit 0 is below 1"):
        solve(shop, method="shifting-bottleneck", options={"nodes": 0})
