"""Annealing all jobs of a shop at once."""

from math import sqrt

import numpy as np

from blockshop.heuristics.general.reinsertion.annealer import Annealer, NoTimingError
from blockshop.heuristics.general.timetable import Timetable
from blockshop.heuristics.kernels.cooling import COOLING_PER_PAIR_OF_JOBS, Cooling
from blockshop.heuristics.kernels.driver import run_annealing
from blockshop.heuristics.worker import NO_FRONT, Worker

# The first and last temperatures, and what they gain if no job may wait: such jobs interlock.
_TEMPERATURES, _RIGID_TEMPERATURES = np.array([0.33, 0.02]), np.array([0.4, 0.39])
_PROBE_SHARE = 0.01  # of the budget, to learn how many iterations it holds
_AMPLE_ITERATIONS_PER_JOB = 1500


def cool_jobs(annealer: Annealer, worker: Worker, start: Timetable) -> Timetable | None:
    """Spend the worker's budget, offer what is found on the way, and return the best timetable."""
    jobs, criteria = annealer.movable_jobs, annealer.criteria
    annealer.load(start.order, start.option, start.start)
    criteria.at_goal(len(jobs))
    criteria.finish()
    annealer.open_window(jobs)
    probe, size = worker.portion(_PROBE_SHARE), annealer.first_slice
    try:
        for iterations in probe.slices(size):
            annealer.run(0.0, iterations, NO_FRONT)
        # A short run cannot restore the order that a high temperature destroys.
        ample = _AMPLE_ITERATIONS_PER_JOB * len(jobs)
        unit = criteria.unit * min(1.0, sqrt(probe.budget.done / _PROBE_SHARE / ample))
        first, last = _TEMPERATURES + criteria.rigidity**2 * _RIGID_TEMPERATURES
        cooling = Cooling(first, last, COOLING_PER_PAIR_OF_JOBS * len(jobs) ** 2)
        run_annealing(worker, annealer, cooling, unit, size, follows_lateness=True)
        annealer.return_to_best()
    except NoTimingError:
        return None
    return annealer.timetable()
