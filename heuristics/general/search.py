"""`mixed-reinsertion`: ruin and recreate for any shop and any goal.

It builds a first schedule, and works on it until no hard limit is missed. Then it anneals all jobs
at once, or on a large shop one window of jobs after another.
"""

from blockshop.heuristics.general.annealer import Annealer
from blockshop.heuristics.general.starts import find_start
from blockshop.heuristics.general.sweeping import sweep
from blockshop.heuristics.kernels.cooling import COOLING_PER_PAIR_OF_JOBS, Cooling
from blockshop.heuristics.kernels.driver import run_annealing
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.worker import Worker

_TEMPERATURES = (0.33, 0.06)  # first and last
_WINDOW_JOBS, _WINDOW_STEPS = 16, 150  # a window has at least as many
_MOST_WHOLE = 2.5  # windows


def mixed_reinsertion(worker: Worker) -> None:
    instance, goal, best = worker.instance, worker.goal, worker.best
    reach = 2 * int(best.end.max()) if best else 0
    annealer = Annealer(instance, goal, random_state(worker.rng), reach)
    find_start(worker, annealer)
    jobs = annealer.movable_jobs
    if (best := worker.best) is None or not len(jobs):
        return
    size = max(_WINDOW_JOBS, _WINDOW_STEPS * instance.num_jobs // instance.num_steps)
    if len(jobs) > _MOST_WHOLE * size and not annealer.aims.restores_reference:
        sweep(worker, annealer, size)
        return
    annealer.load(best)
    annealer.aims.at_goal(len(jobs))
    annealer.aims.finish()
    annealer.open_window(jobs)
    cooling = Cooling(*_TEMPERATURES, COOLING_PER_PAIR_OF_JOBS * len(jobs) ** 2)
    run_annealing(
        worker, annealer, cooling, annealer.aims.unit, annealer.first_slice, follows_lateness=True
    )
