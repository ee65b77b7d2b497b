"""Small shops and earlier plans, written as text."""

import random

import numpy as np

from blockshop import Builder, Operation, Schedule
from blockshop.schedules.checker import find_faults
from blockshop.schedules.timing import earliest


def plant(routes, *, closed=(), blocking=None, now=0, jobs=None, unit=None, origin=None, **steps):
    """`routes` maps a job to text such as "M 10, N 5". `A2={...}` gives keywords to A's step 2."""
    shop = Builder(unit=unit, origin=origin)
    for name, route in routes.items():
        job = shop.add_job(name, **(jobs or {}).get(name, {}))
        for number, step in enumerate(route.split(","), 1):
            words = step.split()
            choices = dict(zip(words[::2], map(int, words[1::2]), strict=True))
            job.add_step(choices, **steps.get(f"{name}{number}", {}))
    for machine, begin, end, kind in closed:
        shop.add_closed_period(machine, begin, end, kind=kind)
    return shop.build(blocking=blocking, now=now)


def plan_of(**jobs):
    """Each job's operations as text such as "M 0 10, N 10 15"."""
    return [
        Operation(job, number, step.split()[0], *map(int, step.split()[1:]))
        for job, route in jobs.items()
        for number, step in enumerate(route.split(","), 1)
    ]


def some_schedule(shop, seed):
    """A feasible schedule in which jobs overlap if a few tries find one, or None."""
    draw = random.Random(seed)
    choices = ([o for o in shop.options_of(s) if shop.usable[o]] for s in range(shop.num_steps))
    option = np.array([draw.choice(each) for each in choices])
    one_by_one = np.cumsum(shop.duration[option] + 1)
    within_job = one_by_one - one_by_one[shop.first_step[shop.job_of]]
    shifts = (np.array([draw.randrange(16) for _ in shop.jobs]) for _ in range(3))
    for rank in (*(within_job + shift[shop.job_of] for shift in shifts), one_by_one):
        schedule = earliest(Schedule(shop, option, rank))
        if schedule and not find_faults(schedule):
            return schedule
    return None
