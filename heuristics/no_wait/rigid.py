"""`rigid-reinsertion`: ruin and recreate in which no job waits anywhere.

That is exact for no-wait job shops. Where other rules are mixed in, it is a restriction whose
schedules are still feasible. Steps keep the machines of the best schedule so far.
"""

import numpy as np

from blockshop.heuristics.appending import urgent_first
from blockshop.heuristics.cooling import Cooling, unit_cost
from blockshop.heuristics.costs import COSTS, cost_model
from blockshop.heuristics.no_wait.annealing import Walk, anneal, construct
from blockshop.heuristics.no_wait.gaps import gaps_between, rigid_jobs
from blockshop.heuristics.no_wait.timetable import FAR, Timetable
from blockshop.heuristics.randomness import random_state
from blockshop.heuristics.worker import Worker
from blockshop.schedules.schedule import Schedule

R = dict(t0=2.5, t1=1.0, least=3, most=6, blink=0.0, length=400)


def rigid_reinsertion(worker: Worker) -> None:
    instance, goal, jobs = worker.instance, worker.goal, worker.instance.num_jobs
    assert worker.best is not None
    rigid = rigid_jobs(instance, worker.best.option)
    model = None if goal.is_maximum else cost_model(instance, goal)
    table = _empty_timetable(worker, rigid)
    for placed in range(jobs):
        if worker.cut_short:
            return
        construct(table, model, placed, placed + 1)
    walk = Walk(
        np.full(1, np.inf, COSTS),
        np.zeros(jobs, np.int64),
        np.zeros(R["most"], np.int64),
        np.zeros((R["most"], 2, jobs), np.int64),
        np.zeros(jobs, np.int64),
        R["blink"],
        R["least"],
    )
    unit, offered = unit_cost(worker, jobs), np.inf
    cooling = Cooling(R["t0"], R["t1"], iterations=R["length"] * jobs**2)
    for heat, iterations in cooling.slices(worker, 20_000 // jobs**2):
        anneal(table, walk, model, unit * heat, iterations)
        if walk.costs[0]["best"] < offered:
            offered = walk.costs[0]["best"]
            start = rigid.start + walk.best_start[instance.job_of]
            worker.offer(Schedule(instance, rigid.option, start))


def _empty_timetable(worker: Worker, rigid: Schedule) -> Timetable:
    instance, goal, jobs = worker.instance, worker.goal, worker.instance.num_jobs
    gaps = gaps_between(rigid)
    most_starts = int(np.diff(gaps.first[::jobs]).max()) + 2
    return Timetable(
        gaps,
        np.array(instance.release),
        rigid.completion + (goal.deliveries(instance) if goal.is_maximum else 0),
        np.full((jobs, jobs), -FAR),
        np.array(urgent_first(instance, goal)),
        *(np.zeros(size, np.int64) for size in [jobs] * 5 + [most_starts] + [jobs] * 3),
        random_state(worker.rng),
    )
