"""A feasible schedule at once, without compiled code."""

from blockshop.heuristics.initial.appending import append_jobs
from blockshop.heuristics.initial.dispatching import USUAL_LOAD_WEIGHT, dispatch, urgency
from blockshop.heuristics.initial.fitting import fit_jobs
from blockshop.heuristics.initial.ordering import urgent_first
from blockshop.heuristics.initial.plant_appending import append_plant_jobs
from blockshop.instances.instance import Instance
from blockshop.schedules.goal import Goal
from blockshop.schedules.schedule import Schedule

__all__ = ["quick_schedule", "urgent_first"]


def quick_schedule(instance: Instance, goal: Goal) -> Schedule | None:
    """A classic shop always gets one. A plant may not, since its limits can be hard to meet."""
    if not instance.is_classic:
        return append_plant_jobs(instance, urgent_first(instance, goal))
    return classic_schedule(instance, goal)


def classic_schedule(instance: Instance, goal: Goal) -> Schedule:
    if instance.is_buffered and not instance.permutation:
        rank = urgency(instance, goal)
        weights = [0, USUAL_LOAD_WEIGHT] if instance.is_flexible else [0]
        return min((dispatch(instance, rank, weight) for weight in weights), key=goal.cost)
    order = urgent_first(instance, goal)
    appended = append_jobs(instance, order)
    if instance.keeps_one_order:
        return appended
    # Appending chooses machines better, which wins where the routes are alike.
    return min(appended, fit_jobs(instance, order), key=goal.cost)
