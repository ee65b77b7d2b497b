from dataclasses import replace

import numpy as np

from blockshop.heuristics.general.reinsertion.repair import repair
from blockshop.heuristics.initial.starting import quick_schedule
from blockshop.instances.calendars import Calendar, Period
from blockshop.instances.plant_generator import random_plant
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective

GOAL = Goal.of(Objective.MAKESPAN)


def queues(schedule, steps):
    return [[step for step in queue.tolist() if step in steps] for queue in schedule.sequences]


def test_a_breakdown_and_a_new_job_leave_the_queues_as_they_were():
    shop = random_plant(12, 4, features="blocking,setups,resources")
    old = quick_schedule(shop, GOAL)
    broken = replace(shop, calendars=(Calendar((Period(100, 900),)), *shop.calendars[1:]))
    is_new = shop.job_of == 5
    new = repair(broken, GOAL, np.where(is_new, -1, old.option), np.where(is_new, -1, old.start))
    assert not find_faults(new)
    kept = set(np.flatnonzero(~is_new).tolist())
    assert queues(new, kept) == queues(old, kept)


def test_limits_that_cannot_be_met_give_no_schedule():
    shop = random_plant(4, 3, features="blocking")
    old = quick_schedule(shop, GOAL)
    assert repair(replace(shop, latest_end=np.full(4, 10)), GOAL, old.option, old.start) is None
