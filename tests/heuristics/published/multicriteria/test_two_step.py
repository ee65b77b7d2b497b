import pytest

from blockshop import Builder
from blockshop.heuristics.published.flexible_tabu.two_step import balance_loads, two_step_schedule
from support.shops import random_shop


def test_steps_with_few_choices_then_long_steps_take_the_least_loaded_machine():
    shop = Builder()
    for machines, duration in [("AB", 2), ("AB", 6), ("A", 5)]:
        shop.add_job().add_step(dict.fromkeys(machines, duration))
    instance = shop.build()
    assert [instance.machines[k] for k in instance.machine[balance_loads(instance)]] == [*"ABA"]


def plain_dispatch(instance, option):
    """Section 3.1.2 of the paper, by looking at every candidate every time."""
    machine, duration = instance.machine[option], instance.duration[option]
    routes = [list(instance.steps_of(job)) for job in range(instance.num_jobs)]
    ready, free = instance.release.tolist(), [0] * instance.num_machines
    start = [0] * instance.num_steps

    def priority(job):
        release = max(ready[job], free[machine[routes[job][0]]])
        due = instance.due[job] if instance.has_due[job] else 10**6
        return release, due - release - duration[routes[job]].sum(), job

    for _ in start:
        release, _, job = min(priority(job) for job, route in enumerate(routes) if route)
        step = routes[job].pop(0)
        start[step] = release
        ready[job] = free[machine[step]] = release + duration[step]
    return start


@pytest.mark.parametrize("seed", range(40))
def test_dispatching_follows_release_then_slack(seed):
    instance = random_shop(seed, jobs=7, steps=4, rules=("none",))
    schedule = two_step_schedule(instance)
    assert schedule.start.tolist() == plain_dispatch(instance, schedule.option)
