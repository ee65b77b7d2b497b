import numpy as np

from blockshop import Schedule
from blockshop.schedules.checker import find_faults
from blockshop.schedules.graph import critical_chain, schedule_graph
from blockshop.schedules.objectives import Objective
from blockshop.schedules.timing import earliest, tighten
from support.brute_force import all_schedules
from support.plants import random_schedules
from support.shops import crossing, random_plant


def test_pushing_gives_the_times_that_counting_ticks_gives():
    compared = 0
    for seed in range(25):
        shop = random_plant(
            seed, features=("setups", "waits", "assembly", "calendars"), zeros=False
        )
        for schedule in all_schedules(shop)[:20]:
            assert earliest(schedule).start.tolist() == schedule.start.tolist()
            compared += 1
    assert compared > 100


def test_orders_that_deadlock_have_no_timing():
    shop = crossing(blocking="rcb*")
    assert earliest(Schedule(shop, np.arange(4), np.array([0, 2, 0, 2]))) is None


def test_plant_schedules_tighten_and_have_a_critical_path():
    schedules = [each for seed in range(80) for each in random_schedules(seed, jobs=4)]
    assert len(schedules) > 50
    for schedule in schedules:
        tight = tighten(schedule)
        assert not find_faults(tight)
        assert (tight.start <= schedule.start).all()
        assert min(slack for *_, slack in schedule_graph(tight).edges(data="slack")) >= 0
        chain = critical_chain(tight, Objective.MAKESPAN)
        assert tight.end[chain.steps[-1]] == tight.makespan
