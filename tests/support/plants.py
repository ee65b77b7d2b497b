"""Plants with schedules, made without a search."""

import random
from dataclasses import replace

import numpy as np

from blockshop import Builder, Schedule
from blockshop.schedules.changes import Changes
from blockshop.schedules.checker import find_faults
from blockshop.schedules.pins import Pin
from blockshop.schedules.timing import earliest
from support.results import result_of
from support.shops import random_plant

NAMES = ("Order 1", "Order 2", "Order 3", "Saw", "Lathe", "Rack", "Crew", "Red", "Blue")


def workshop(names=NAMES, now=3):
    """A schedule in hours from Monday 06:00, on a saw, a rack of two places and a lathe.

    Order 1 has begun. The lathe changes over from 7 to 9 and from 18 to 19, and pauses from 10 to
    14 under order 2. Order 3 waits for the crew from 5 to 7, and ends late at 21.
    """
    first, second, third, saw, lathe, rack, crew, red, blue = names
    places = {f"{rack} 1": 0, f"{rack} 2": 0}
    shop = Builder("workshop", unit="hours", origin="2027-03-22 06:00")
    shop.add_machine(saw, blocking="rsb")
    for place in places:
        shop.add_machine(place, blocking="rsb", group=rack, buffer=True)
    shop.add_changeover(lathe, red, blue, 2)
    shop.add_changeover(lathe, blue, red, 1)
    shop.add_closed_period(lathe, 10, 14)
    shop.add_closed_period(saw, 12, 15, kind="empty")
    shop.add_closed_period(saw, 16, 18, kind="stop")
    shop.add_resource(crew, 2)
    job = shop.add_job(first, due=8, latest_end=9)
    job.add_step(saw, 2, fixed_start=0 if now else None).add_step(places)
    job.add_step(lathe, 4, family=red, needs={crew: 1})
    job = shop.add_job(second, due=30).add_step(saw, 2).add_step(places)
    job.add_step(lathe, 5, family=blue, needs={crew: 1})
    job = shop.add_job(third, due=12).add_step(saw, 2, needs={crew: 2}).add_step(places)
    job.add_step(lathe, 2, family=red)
    instance = shop.build(now=now)
    option = [0, 1, 3, 4, 5, 7, 8, 10, 11]
    return Schedule(instance, option, [0, 3, 3, 3, 5, 9, 7, 9, 19])


def replanned(schedule):
    """A result whose earlier plan had the last two jobs in each other's place, and one more job."""
    first, second, third = schedule.instance.jobs
    other = {first: first, second: third, third: second}
    earlier = [each._replace(job=other[each.job]) for each in schedule.operations]
    earlier.append(earlier[0]._replace(job="Dropped"))
    changes = Changes.between(earlier, schedule, [f"{first} began late."])
    return replace(result_of(schedule, "total-tardiness"), changes=changes)


def booked_week():
    """At 10, a heat that was tapped in closed time waits for a caster that is busy until 12."""
    shop = Builder()
    shop.add_closed_period("Furnace", 1, 6)
    cast = {"machine": "Caster", "start": -3, "left": 2, "assumed": True}
    shop.add_job("Earlier").add_step("Caster", 9, actual=cast)
    tapped = {"machine": "Furnace", "start": 2, "end": 5}
    heat = shop.add_job("Heat", due=12).add_step("Furnace", 2, max_wait=1, actual=tapped)
    heat.add_step("Caster", 3)
    shop.add_job("Next").add_step("Furnace", 4)
    schedule = Schedule(shop.build(now=10), range(4), [-3, 2, 12, 10])
    return replace(result_of(schedule), pins=(Pin("Next", 1, "place"),))


def random_schedules(seed, count=2, **options):
    """Up to `count` feasible schedules of one random plant."""
    plant, draw, found = random_plant(seed, **options), random.Random(seed), []
    place = np.arange(plant.num_steps) - plant.first_step[plant.job_of]
    is_fixed = plant.fixed_start[plant.first_step[:-1]] >= 0
    # The further apart the jobs start, the likelier their order is to be feasible.
    for spread in (20, 60, 1000, 1000):
        usable = (filter(plant.usable.__getitem__, plant.options_of(k)) for k in range(len(place)))
        option = [draw.choice([*options]) for options in usable]
        offset = np.array([0 if fixed else draw.randrange(1, spread) for fixed in is_fixed])
        schedule = earliest(Schedule(plant, option, offset[plant.job_of] + 4 * place))
        if schedule and not find_faults(schedule):
            found.append(schedule)
        if len(found) == count:
            break
    return found
