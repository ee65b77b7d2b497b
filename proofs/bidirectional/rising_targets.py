"""The search from both ends on a worker: rising targets, until one is met or the budget ends."""

from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from functools import partial

from blockshop.heuristics import clock
from blockshop.heuristics.worker import Budget, Worker
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.proofs.bidirectional.decision import Decision
from blockshop.proofs.bidirectional.job_shop import JobShopSpace
from blockshop.proofs.bidirectional.line import LineSpace
from blockshop.proofs.bidirectional.pilot import pilot
from blockshop.proofs.bidirectional.scope import obstacle
from blockshop.proofs.bidirectional.space import StateSpace
from blockshop.proofs.bidirectional.sweep import Means, OutOfMemoryError, Question, StoppedError
from blockshop.proofs.bidirectional.targets import Targets
from blockshop.schedules.objectives import Objective

_LABELS_PER_ITERATION = 1000
_LABELS_PER_SECOND = 500_000  # until a search has been long enough to measure
_MEASURABLE_SECONDS = 0.05
_TIME_SHARE = 0.8  # the rest is for the error of the forecast


def space_of(instance: Instance, deliveries: IntArray) -> StateSpace:
    """The states of an `instance` without `obstacle`; `deliveries` add to the completions."""
    return (LineSpace if instance.keeps_one_order else JobShopSpace)(instance, deliveries)


def search_from_both_ends(
    worker: Worker, bound: int, memory: float, bound_share: float = 1.0
) -> None:
    """Raise the bound towards the incumbent, and offer any better schedule on the way.

    It does nothing where there is an `obstacle` or no incumbent.

    Args:
        worker: Its `cores` are all used.
        bound: A known lower bound.
        memory: The most bytes of labels.
        bound_share: After this share of the budget, go on only if a proof is within reach.
    """
    if obstacle(worker.instance, worker.goal) or not worker.best:
        return
    pool = ThreadPoolExecutor(worker.cores, thread_name_prefix="blockshop-proof")
    with pool, suppress(StoppedError):
        _Prover(worker, pool, bound, memory).raise_targets(worker.portion(bound_share))


class _Prover:
    """Targets are latest ends with deliveries, so they exceed the objective by an offset."""

    def __init__(self, worker: Worker, pool: Executor, bound: int, memory: float) -> None:
        instance, (self._objective,) = worker.instance, worker.goal.objectives
        deliveries, self._offset = worker.goal.deliveries(instance), 0
        if self._objective is Objective.MAX_LATENESS:
            self._offset = int(deliveries.max() + instance.due[instance.has_due].min())
        self._worker, self._pool, self._space = worker, pool, space_of(instance, deliveries)
        self._memory = memory
        self._lowest = max(bound + self._offset, int(self._space.load.max()))
        worker.store.raise_bound(self._lowest - self._offset)

    @property
    def _highest(self) -> int:
        """The target whose failure proves the incumbent."""
        assert self._worker.best
        return self._worker.best.scores[self._objective] + self._offset - 1

    def raise_targets(self, for_bounds: Worker) -> None:
        """Searches that cannot lead to a proof in time must fit the budget `for_bounds`."""
        targets, rate = Targets(self._space.load, self._memory), float(_LABELS_PER_SECOND)
        while self._lowest <= (highest := self._highest):
            can_prove = targets.can_reach(highest, _labels_within(self._worker.budget, rate))
            spender = self._worker if can_prove else for_bounds
            labels, means = _labels_within(spender.budget, rate), self._means(spender)
            split = partial(pilot, self._space, means=means)
            plan = targets.next(self._lowest, highest, labels, split)
            if not plan:
                return
            began = clock.now()
            if not (decision := self._decide(plan.question, means)):
                targets.record_overflow(plan)
                continue
            targets.record(plan, decision.tallies)
            if (seconds := clock.now() - began) > _MEASURABLE_SECONDS:
                rate = sum(tally.labels for tally in decision.tallies) / seconds

    def _means(self, spender: Worker) -> Means:
        context = copy_context()  # holds the run's clock, which the pool's threads lack
        return Means(
            self._pool,
            spender.cores,
            self._memory,
            should_stop=lambda: context.copy().run(lambda: spender.stopped),
            on_labels=lambda labels: spender.budget.spend(labels // _LABELS_PER_ITERATION),
        )

    def _decide(self, question: Question, means: Means) -> Decision | None:
        """Report what a search finds and proves. None if it does not fit the memory."""
        decision = Decision(self._space, question, means)
        try:
            for schedule in decision.schedules():
                self._worker.offer(schedule)
        except OutOfMemoryError:
            return None
        self._lowest = max(self._lowest, decision.bound)
        self._worker.store.raise_bound(self._lowest - self._offset)
        return decision


def _labels_within(budget: Budget, rate: float) -> float:
    """How many labels the rest of the budget allows, at this many per second."""
    if budget.iterations is not None:
        return (budget.iterations - budget.done) * _LABELS_PER_ITERATION
    return _TIME_SHARE * rate * budget.seconds_left
