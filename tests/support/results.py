"""Results and fronts made without a search."""

from datetime import datetime

from blockshop import Builder, Front, Result, Schedule
from blockshop.heuristics.initial.starting import quick_schedule
from blockshop.instances.time_scale import TimeScale
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import Milestone

NIGHT_SHIFT = TimeScale(2, "hours", datetime(2027, 1, 4, 22))
AWKWARD_NAMES = ("</script><b>$x^{$", "<!--<script>", '=1+1 & "a" ${name} \\', "tab\there\x01")


def bakery(scale=None, names=("Rye", "Buns", "Mixer", "Oven")):
    """Two schedules: the short one blocks the mixer and makes the buns late, the other does not."""
    rye, buns, mixer, oven = names
    shop = Builder(mixer, scale)
    shop.add_job(rye, due=20).add_step(mixer, 2).add_step(oven, 8)
    shop.add_job(buns, due=9).add_step(mixer, 5).add_step(oven, 3)
    instance = shop.build(blocking="rsb")
    starts = ([0, 2, 2, 10], [5, 8, 0, 5])
    return tuple(Schedule(instance, range(4), start) for start in starts)


def result_of(schedule, objective="makespan", lower_bound=0):
    return Result(
        schedule=schedule,
        objective=Objective(objective),
        lower_bound=lower_bound,
        trace=(Milestone(0.1, schedule.objectives[objective], lower_bound),),
        method="auto",
        seed=0,
        seconds=1.0,
    )


def quick_result(instance):
    return result_of(quick_schedule(instance, Goal.of(Objective.MAKESPAN)))


def front_of(schedules, objectives=("makespan", "max-lateness")):
    return Front(
        schedules=schedules,
        objectives=tuple(map(Objective, objectives)),
        complete=True,
        method="auto",
        seed=0,
        seconds=1.0,
    )
