"""The driver of one annealing run over a job order."""

from collections.abc import Iterator

from blockshop.heuristics.kernels.costs import cost_model, new_costs
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.kernels.records import integers
from blockshop.heuristics.stages.annealing import AnnealingState, anneal
from blockshop.heuristics.stages.decoding import Line, decoding_for
from blockshop.heuristics.stages.queues import QueuedLine
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray

_STEPS_PER_SLICE, _QUEUED_STEPS_PER_SLICE = 1_000_000, 20_000  # first guesses


class Run:
    """Anneals `order` on `line`. Orders are dispatched on `queued` if given, and else decoded."""

    def __init__(
        self, worker: Worker, line: Line, order: IntArray, queued: QueuedLine | None = None
    ) -> None:
        instance, goal = worker.instance, worker.goal
        self.line, self.queued, self.decoding = line, queued, decoding_for(instance)
        self._model = None if goal.is_maximum else cost_model(instance, goal)
        self._state = AnnealingState(
            costs=new_costs(),
            order=order.copy(),
            best_order=order.copy(),
            completion=integers(instance.num_jobs),
            random=random_state(worker.rng),
        )

    def improvements(self, worker: Worker, first: float, last: float) -> Iterator[float]:
        """Cool from temperature `first` to `last` over the budget of `worker`.

        Yields each better cost, while its schedule is in `queued` or else in `decoding`.
        """
        steps = _STEPS_PER_SLICE if self.queued is None else _QUEUED_STEPS_PER_SLICE
        for iterations in worker.slices(steps // (len(self.best_order) * len(self.line.step))):
            temperature, before = first * (last / first) ** worker.budget.progress, self.best_cost
            state, model = self._state, self._model
            anneal(self.line, self.decoding, self.queued, state, model, temperature, iterations)
            if self.best_cost < before:
                yield self.best_cost

    @property
    def best_cost(self) -> float:
        return float(self._state.costs[0].best)

    @property
    def best_order(self) -> IntArray:
        return self._state.best_order
