"""`reinsertion`: ruin and recreate with exact job insertion, under simulated annealing."""

import numpy as np

from blockshop.heuristics.blocking.annealer import Annealer
from blockshop.heuristics.kernels.cooling import Cooling, unit_cost
from blockshop.heuristics.kernels.costs import CostModel, cost_model
from blockshop.heuristics.kernels.driver import run_annealing
from blockshop.heuristics.kernels.population import Population, Selection
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.kernels.records import columns
from blockshop.heuristics.windows.building import Window
from blockshop.heuristics.windows.cutting import Shop
from blockshop.heuristics.windows.sweeping import sweep, window_costs
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule

_TEMPERATURES = (0.43, 0.08)  # first and last
# Many short jobs that hold one machine at a time are easy to rearrange, so a lower temperature
# suffices.
_MANY_JOBS, _SHORT_JOB, _LOOSE_TEMPERATURES = 25, 12, (0.32, 0.1)
# Where the budget holds more than one cooling, a population takes the place of repeating it. Its
# members soon become alike when cold, so it stays warmer.
_MEMBER_ITERATIONS, _MEMBERS = 100, range(4, 25)  # the iterations are per pair of jobs
_TURN, _SELECTION_STEP = 400, 0.16
_POPULATION_WARMTH = (1.1, 1.5)  # factors on the first and the last temperature
# The losses accepted in all windows add up in one schedule, so windows use lower temperatures.
_WINDOW_COOLING = Cooling(0.33, 0.05, iterations=0)
_LEAST_WINDOW, _MOST_WINDOW = 320, 700  # steps


def reinsertion(worker: Worker) -> None:
    """Improve the best schedule of `worker`; on a large shop, one window at a time."""
    shop, size = Shop.of(worker), _window_size(worker.instance)
    if worker.instance.num_steps <= size:
        _anneal_whole(worker, shop)
    else:
        _anneal_windows(worker, shop, size)


def _window_size(instance: Instance) -> int:
    """Enough steps that most jobs of a window lie wholly in it.

    That takes more steps the more jobs are in the shop at once. The path matrix grows with the
    square of the size, which limits it.
    """
    job_length = instance.num_steps / instance.num_jobs
    at_once = min(instance.num_machines, 2 * job_length)
    return int(np.clip(1.4 * job_length * at_once, _LEAST_WINDOW, _MOST_WINDOW))


def _cell_type(shop: Shop, steps: int) -> type[np.signedinteger]:
    """The narrowest cell for the paths of this many steps.

    A longer path would only mislead the search, because every accepted schedule is timed again.
    """
    instance = shop.instance
    work = (instance.horizon - instance.release.max()) * steps / instance.num_steps
    return np.int16 if work < 2**15 else np.int32 if work < 2**31 else np.int64


def _cooling(instance: Instance) -> Cooling:
    jobs = instance.num_jobs
    is_loose = jobs >= _MANY_JOBS and instance.num_steps <= _SHORT_JOB * jobs
    is_loose &= instance.rules_used <= {Rule.NONE, Rule.RSB}
    first, last = _LOOSE_TEMPERATURES if is_loose else _TEMPERATURES
    iterations = _MEMBERS[-1] * _MEMBER_ITERATIONS * jobs**2
    ample = Cooling(first * _POPULATION_WARMTH[0], last * _POPULATION_WARMTH[1], iterations)
    return Cooling(first, last, _MEMBERS[0] * _MEMBER_ITERATIONS * jobs**2, ample)


def _anneal_whole(worker: Worker, shop: Shop) -> None:
    instance, whole = worker.instance, shop.whole()
    timing = shop.start(whole, worker)
    cell, random = _cell_type(shop, instance.num_steps), random_state(worker.rng)
    model = window_costs(worker, whole, timing)
    annealer = Annealer(shop, whole, cell, random, model, cost_model(instance, worker.goal))
    unit, first_slice = unit_cost(worker, instance.num_jobs), 100_000 // (instance.num_steps + 20)
    # A temperature that follows the lateness brings no reliable gain in classic shops.
    follows = not instance.is_classic
    member_iterations = _MEMBER_ITERATIONS * instance.num_jobs**2
    selection = Selection(member_iterations, _MEMBERS, _TURN, _SELECTION_STEP)
    search = Population(annealer, worker.budget, selection)
    run_annealing(worker, search, _cooling(instance), unit, first_slice, follows_lateness=follows)
    # The kernel reports only schedules that it has changed, but the start may have had idle time.
    worker.offer(timing.schedule)


def _anneal_windows(worker: Worker, shop: Shop, size: int) -> None:
    cell, random = _cell_type(shop, size), random_state(worker.rng)
    front_model = cost_model(worker.instance, worker.goal)

    def improve(
        window: Window, model: CostModel | None, iterations: int
    ) -> tuple[IntArray, IntArray]:
        annealer = Annealer(shop, window, cell, random, model, front_model)
        unit = unit_cost(worker, len(window.graph.first_step) - 1)
        annealer.run(unit * _WINDOW_COOLING.temperature(worker.budget.progress), iterations)
        return columns(window.graph.nodes).option[: len(window.steps)], annealer.state.order

    sweep(worker, shop, size, 100_000 // size, improve)
