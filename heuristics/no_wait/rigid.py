"""`rigid-reinsertion`: ruin and recreate in which no job waits anywhere.

That is exact for no-wait job shops. Where other rules are mixed in, it is a restriction whose
schedules are still feasible. Steps keep the machines of the best schedule so far.
"""

import numpy as np

from blockshop.heuristics.initial.starting import urgent_first
from blockshop.heuristics.kernels.cooling import Cooling, unit_cost
from blockshop.heuristics.kernels.costs import COSTS, cost_model
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.no_wait.annealing import MOST_REMOVED, AnnealingState, anneal, construct
from blockshop.heuristics.no_wait.gaps import gaps_between, rigid_jobs
from blockshop.heuristics.no_wait.timetable import FAR, Timetable
from blockshop.heuristics.worker import Worker
from blockshop.schedules.schedule import Schedule

# Longer jobs interlock more rigidly, so they need more heat to rearrange.
_FIRST_HEAT_PER_STEP, _MOST_HEAT, _LAST_HEAT = 0.13, 2.5, 0.35
_COOLING_PER_PAIR_OF_JOBS = 400  # iterations


def rigid_reinsertion(worker: Worker) -> None:
    instance, goal, jobs = worker.instance, worker.goal, worker.instance.num_jobs
    assert worker.best is not None
    rigid = rigid_jobs(instance, worker.best.option)
    model = None if goal.is_maximum else cost_model(instance, goal)
    table = _empty_timetable(worker, rigid)
    walk = AnnealingState(
        costs=np.full(1, np.inf, COSTS),
        order=np.zeros(jobs, np.int64),
        start=np.zeros(jobs, np.int64),
        best_start=np.zeros(jobs, np.int64),
        removed=np.zeros(MOST_REMOVED, np.int64),
        saved_lag=np.zeros((MOST_REMOVED, 2, jobs), np.int64),
        random=random_state(worker.rng),
    )
    for placed in range(jobs):
        if worker.cut_short:
            return
        construct(table, walk, model, placed)
    unit, offered = unit_cost(worker, jobs), np.inf
    first_heat = np.clip(_FIRST_HEAT_PER_STEP * instance.num_steps / jobs, 1.0, _MOST_HEAT)
    cooling = Cooling(first_heat, _LAST_HEAT, _COOLING_PER_PAIR_OF_JOBS * jobs**2)
    for heat, iterations in cooling.slices(worker, 20_000 // jobs**2):
        anneal(table, walk, model, unit * heat, iterations)
        if walk.costs[0]["best"] < offered:
            offered = walk.costs[0]["best"]
            start = rigid.start + walk.best_start[instance.job_of]
            worker.offer(Schedule(instance, rigid.option, start))


def _empty_timetable(worker: Worker, rigid: Schedule) -> Timetable:
    instance, goal, jobs = worker.instance, worker.goal, worker.instance.num_jobs
    return Timetable(
        gaps_between(rigid),
        np.array(instance.release),
        rigid.completion + (goal.deliveries(instance) if goal.is_maximum else 0),
        np.full((jobs, jobs), -FAR),
        np.full((jobs, jobs), -FAR),
        np.array(urgent_first(instance, goal)),
        *(np.zeros(jobs, np.int64) for _ in range(6)),
    )
