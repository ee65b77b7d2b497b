"""A feasible schedule at once, for every shop and without compiled code."""

import numpy as np

from blockshop.heuristics.initial.appending import append_jobs
from blockshop.heuristics.initial.dispatching import USUAL_LOAD_WEIGHT, dispatch, urgency
from blockshop.heuristics.initial.fitting import fit_jobs
from blockshop.instances.instance import Instance
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule


def quick_schedule(instance: Instance, goal: Goal) -> Schedule:
    if instance.is_buffered and not instance.permutation:
        rank, load_weights = (
            urgency(instance, goal),
            [0, USUAL_LOAD_WEIGHT] if instance.is_flexible else [0],
        )
        return min(
            (dispatch(instance, rank, load_weight) for load_weight in load_weights), key=goal.cost
        )
    order = urgent_first(instance, goal)
    appended = append_jobs(instance, order)
    if instance.keeps_one_order:
        return appended
    # Appending chooses machines better, which wins where the routes are alike.
    return min(appended, fit_jobs(instance, order), key=goal.cost)


def urgent_first(instance: Instance, goal: Goal) -> list[int]:
    """The jobs in the order of the classic dispatching rule for the goal."""
    if any(objective.needs_due_dates for objective in goal.objectives):
        urgency = np.where(instance.has_due, instance.due, np.inf)
    elif Objective.TOTAL_COMPLETION in goal.objectives:
        work = np.add.reduceat(instance.shortest, instance.first_step[:-1])
        urgency = instance.release + work / np.maximum(instance.weight, 0.5)
    else:
        urgency = instance.release.astype(float)
    return np.argsort(urgency, kind="stable").tolist()
