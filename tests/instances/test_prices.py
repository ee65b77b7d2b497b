from blockshop import Builder
from blockshop.heuristics.initial.dispatching import dispatch, urgency
from blockshop.instances.prices import machine_prices, waste
from blockshop.proofs.bounds import lower_bound
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective


def shop_with(*choices):
    shop = Builder()
    for options in choices:
        shop.add_job().add_step(options)
    return shop.build()


def test_a_machine_that_is_twice_as_fast_costs_twice_as_much():
    fast, slow = machine_prices(shop_with(*[{"fast": 10, "slow": 20}] * 30))
    assert 1.95 < fast / slow < 2.05


def test_the_bound_counts_that_the_slow_machine_does_less():
    shop = shop_with(*[{"fast": 10, "slow": 20}] * 30)
    assert 195 < lower_bound(shop, Objective.MAKESPAN) <= 200


def test_thrift_keeps_steps_off_machines_that_are_slow_at_them():
    shop = shop_with(*[{"A": 10, "B": 30}] * 10, *[{"A": 30, "B": 10}] * 10)
    assert (waste(shop) > 0).tolist() == (shop.duration == 30).tolist()
    rank = urgency(shop, Goal.of(Objective.MAKESPAN))
    assert dispatch(shop, rank).makespan > dispatch(shop, rank, load_weight=10).makespan == 100


def test_steps_without_work_have_a_bound_of_zero():
    assert lower_bound(shop_with({"A": 0, "B": 0}, {"A": 0, "B": 3}), Objective.MAKESPAN) == 0


def test_lateness_is_bounded_by_the_work_that_is_due_early():
    shop = Builder()
    for due in [5] * 8 + [1000] * 2:
        shop.add_job(due=due).add_step({"A": 10, "B": 10})
    assert lower_bound(shop.build(), Objective.MAX_LATENESS) == 35
