"""The memory that the annealing kernel needs for one window."""

import numpy as np

from blockshop.heuristics.blocking.annealing import (
    LINKS,
    MOST_REMOVED,
    AnnealingState,
    FrontFilter,
    anneal,
)
from blockshop.heuristics.blocking.insertion import BRANCH, LEVEL, Sums, Tree
from blockshop.heuristics.blocking.slots import Slots, slot_type
from blockshop.heuristics.kernels.costs import COSTS, CostModel
from blockshop.heuristics.kernels.randomness import RandomState
from blockshop.heuristics.kernels.records import integers
from blockshop.heuristics.windows.cutting import Shop, Window
from blockshop.heuristics.windows.paths import path_matrix
from blockshop.heuristics.worker import NO_FRONT

_NO_MODEL = CostModel(integers(0), integers(0), integers(0), np.zeros(0), integers(0))
_NO_FILTER = FrontFilter(_NO_MODEL, integers(0), NO_FRONT)


class Annealer:
    """Anneals a window, from the state in which its graph has just been arranged."""

    def __init__(
        self,
        shop: Shop,
        window: Window,
        cell: type[np.signedinteger],
        random: RandomState,
        model: CostModel | None,
    ) -> None:
        graph = self._graph = window.graph
        jobs, steps = len(graph.first_step) - 1, graph.num_steps
        longest_job = int(np.diff(graph.first_step).max())
        self.walk = AnnealingState(
            costs=np.full(1, np.inf, COSTS),
            order=graph.order.copy(),
            guide=integers(steps + 1),
            removed=integers(MOST_REMOVED),
            absent=integers(jobs),
            saved=np.zeros(steps, LINKS),
            best_start=integers(steps),
            best_option=integers(steps),
        )
        # A machine has one slot more than it has steps.
        crowd = (np.bincount(graph.options["machine"]) + 1)[graph.options["machine"]]
        per_step = np.add.reduceat(crowd, graph.first_option[:-1])
        per_step = np.minimum(per_step, steps + np.diff(graph.first_option))
        capacity = int(np.add.reduceat(per_step, graph.first_step[:-1]).max()) + 1
        self._slots = Slots(
            places=np.zeros(capacity, slot_type(shop.time)),
            begin=integers(len(graph.options)),
            end=integers(len(graph.options)),
            onward=integers(capacity, np.diff(graph.first_option).max()),
            work_from=window.work_from,
        )
        branches = np.zeros((longest_job, per_step.max()), BRANCH)
        self._tree = Tree(np.zeros(longest_job, LEVEL), branches, random)
        self._paths = path_matrix(steps, cell)
        self._sums = model and Sums(
            model,
            completion=integers(longest_job + 1, jobs + 1),
            last_event=integers(jobs),
            last_duration=integers(jobs),
            ends_inside=window.ends_inside,
        )

    @property
    def best_cost(self) -> float:
        return float(self.walk.costs[0]["best"])

    def run(
        self, temperature: float, iterations: int, front_filter: FrontFilter = _NO_FILTER
    ) -> int:
        """Return how many iterations are left: some only if the filter has seen a new point."""
        memory = (self._graph, self.walk, self._slots, self._tree, self._paths, self._sums)
        return anneal(*memory, front_filter, temperature, iterations)
