from itertools import islice

import pytest

from blockshop import Builder, Schedule
from blockshop.reports.analysis import JobSummary, MachineLoad, job_summaries, machine_loads
from blockshop.reports.timeline import Timeline
from support.brute_force import all_schedules
from support.shops import random_shop, shop_of


def test_a_job_that_returns_to_a_machine_it_holds_is_counted_once():
    shop = shop_of([("A", 2), ("A", 3), ("B", 1)], blocking="rcb")
    loads = [*machine_loads(Timeline(Schedule(shop, [0, 1, 2], [0, 3, 7]))).values()]
    assert loads == [MachineLoad("A", 2, 5, 3, 0), MachineLoad("B", 1, 1, 0, 7)]
    assert loads[0].shares == {"busy": 5 / 8, "blocked": 3 / 8, "idle": 0, "setup": 0}


@pytest.mark.parametrize("seed", range(25))
def test_loads_agree_with_counting_every_tick(seed):
    for schedule in islice(all_schedules(random_shop(seed)), 3):
        for name, _, busy, blocked, idle, *_ in machine_loads(Timeline(schedule)).values():
            here = [each for each in schedule.operations if each.machine == name]
            working = {tick for each in here for tick in range(each.start, each.end)}
            held = {tick for each in here for tick in range(each.start, each.freed)}
            assert (busy, blocked) == (len(working), len(held - working))
            assert idle == schedule.makespan - len(held)


def test_job_summaries():
    shop = Builder()
    shop.add_job("late", release=1, due=6, weight=2).add_step("A", 2).add_step("B", 3)
    shop.add_job("free").add_step("A", 1)
    assert job_summaries(Schedule(shop.build(), [0, 1, 2], [2, 5, 0])) == [
        JobSummary("late", 1, 2, 8, due=6, lateness=2, waiting=2, weight=2),
        JobSummary("free", 0, 0, 1, due=None, lateness=None, waiting=0, weight=1),
    ]
