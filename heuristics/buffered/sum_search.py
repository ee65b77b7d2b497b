"""The memory that the annealing of a sum needs for one window."""

import numpy as np

from blockshop.heuristics.buffered import network, step_list
from blockshop.heuristics.buffered.job_annealing import MOST_REMOVED, JobAnnealingState
from blockshop.heuristics.buffered.step_annealing import StepAnnealingState
from blockshop.heuristics.buffered.sum_kernel import Moves, anneal_in_turns, new_walk
from blockshop.heuristics.buffered.tabu_search import has_lags, timed_schedule
from blockshop.heuristics.kernels.cooling import mean_duration
from blockshop.heuristics.kernels.costs import CostModel, new_costs
from blockshop.heuristics.kernels.randomness import RandomState
from blockshop.heuristics.kernels.records import integers
from blockshop.heuristics.windows.building import Window
from blockshop.heuristics.windows.cutting import Shop
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.schedule import Schedule

_MOST_DELAY = 2.0  # in mean durations, for a job of mean weight


class SumSearch:
    """Anneals a `window` of `shop` for a goal that `model` prices from the jobs' completions."""

    def __init__(self, shop: Shop, window: Window, model: CostModel, random: RandomState) -> None:
        self._shop, self._window = shop, window
        graph = network.network_of(window, has_lags(shop))
        items = self._items = step_list.step_list_of(window, has_lags(shop))
        self._costs, jobs = new_costs(), len(model.due)
        step_state = StepAnnealingState(
            costs=self._costs,
            model=model,
            ends_inside=window.ends_inside,
            completion=integers(jobs),
            path=integers(graph.num_steps),
            saved_end=integers(graph.num_steps),
            best_option=items.best_option,
            best_sequence=items.best_sequence,
            random=random,
        )
        job_state = JobAnnealingState(
            costs=self._costs,
            model=model,
            ends_inside=window.ends_inside,
            completion=integers(jobs),
            trial_completion=integers(jobs),
            delay_unit=_delay_units(shop.instance, model),
            removed=integers(MOST_REMOVED),
            random=random,
        )
        self._moves = Moves(graph, step_state, items, job_state)
        self.walk = new_walk(graph.option, graph.order[1:-1].astype(np.int64))

    def run(self, temperature: float, iterations: int, front: IntArray) -> int:
        """Go on with `walk`; see `Annealing.run`."""
        return anneal_in_turns(self._moves, self.walk, front, temperature, iterations)

    @property
    def best_cost(self) -> float:
        """The least cost so far."""
        return float(self._costs[0].best)

    @property
    def best(self) -> tuple[IntArray, IntArray]:
        """The options and the sequence of the best schedule so far."""
        return self._items.best_option, self._items.best_sequence

    def best_schedule(self) -> Schedule:
        """The best schedule so far, if the window is the whole shop."""
        return timed_schedule(self._shop, self._window, *self.best)

    def current_schedule(self) -> Schedule:
        """The schedule at which `run` stopped, if the window is the whole shop."""
        return timed_schedule(self._shop, self._window, self.walk.option, self.walk.sequence)


def _delay_units(instance: Instance, model: CostModel) -> IntArray:
    """A move may delay a light job more than a heavy one, so that both delays cost alike."""
    weight = np.where(model.weight > 0, model.weight / max(instance.weight.mean(), 1e-9), 1)
    return np.ceil(_MOST_DELAY * mean_duration(instance) / weight.clip(0.1)).astype(np.int64)
