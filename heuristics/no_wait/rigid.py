"""`rigid-reinsertion`: ruin and recreate in which no job waits anywhere.

That is exact for no-wait job shops. Where other rules are mixed in, it is a restriction whose
schedules are still feasible. Steps keep the machines of the best schedule so far.
"""

import numpy as np

from blockshop.heuristics.initial.ordering import urgent_first
from blockshop.heuristics.kernels.cooling import COOLING_PER_PAIR_OF_JOBS, Cooling, unit_cost
from blockshop.heuristics.kernels.costs import cost_model, new_costs
from blockshop.heuristics.kernels.driver import run_annealing
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.kernels.records import integers
from blockshop.heuristics.no_wait.annealing import MOST_REMOVED, AnnealingState, anneal, construct
from blockshop.heuristics.no_wait.gaps import gaps_between, rigid_jobs
from blockshop.heuristics.no_wait.timetable import FAR, Timetable
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.schedules.schedule import Schedule

# Longer jobs are harder to rearrange, so they need a higher first temperature.
_FIRST_TEMPERATURE_PER_STEP, _HIGHEST_TEMPERATURE, _LAST_TEMPERATURE = 0.13, 2.5, 0.35


def rigid_reinsertion(worker: Worker) -> None:
    """Build a schedule of rigid jobs for `worker`, then anneal it."""
    instance, jobs = worker.instance, worker.instance.num_jobs
    annealer = _RigidAnnealer(worker)
    for placed in range(jobs):
        if worker.cut_short:
            return
        annealer.add_job(placed)
    first = np.clip(
        _FIRST_TEMPERATURE_PER_STEP * instance.num_steps / jobs, 1, _HIGHEST_TEMPERATURE
    )
    cooling = Cooling(first, _LAST_TEMPERATURE, COOLING_PER_PAIR_OF_JOBS * jobs**2)
    run_annealing(worker, annealer, cooling, unit_cost(worker, jobs), 20_000 // jobs**2)


class _RigidAnnealer:
    """The kernel's memory, as an `Annealing`."""

    def __init__(self, worker: Worker) -> None:
        instance, goal, jobs = worker.instance, worker.goal, worker.instance.num_jobs
        assert worker.best is not None
        self._rigid = rigid_jobs(instance, worker.best.option)
        self._model = None if goal.is_maximum else cost_model(instance, goal)
        self._table = _empty_timetable(worker, self._rigid)
        self._state = AnnealingState(
            costs=new_costs(),
            order=integers(jobs),
            start=integers(jobs),
            best_start=integers(jobs),
            removed=integers(MOST_REMOVED),
            saved_lag=integers(MOST_REMOVED, 2, jobs),
            random=random_state(worker.rng),
        )

    def add_job(self, placed: int) -> None:
        construct(self._table, self._state, self._model, placed)

    def run(self, temperature: float, iterations: int, front: IntArray) -> int:
        anneal(self._table, self._state, self._model, temperature, iterations)
        return 0

    @property
    def best_cost(self) -> float:
        return float(self._state.costs[0].best)

    def best_schedule(self) -> Schedule:
        return self._schedule(self._state.best_start)

    def current_schedule(self) -> Schedule:
        return self._schedule(self._state.start)

    def _schedule(self, job_start: IntArray) -> Schedule:
        rigid = self._rigid
        return Schedule(
            rigid.instance, rigid.option, rigid.start + job_start[rigid.instance.job_of]
        )


def _empty_timetable(worker: Worker, rigid: Schedule) -> Timetable:
    instance, goal, jobs = worker.instance, worker.goal, worker.instance.num_jobs
    return Timetable(
        gaps_between(rigid),
        np.array(instance.release),
        rigid.completion + (goal.deliveries(instance) if goal.is_maximum else 0),
        np.full((jobs, jobs), -FAR),
        np.full((jobs, jobs), -FAR),
        np.array(urgent_first(instance, goal)),
        *(integers(jobs) for _ in range(6)),
    )
