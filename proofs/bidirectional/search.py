"""The search from both ends on a worker: rising targets, until one is met or the budget ends."""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

from blockshop.heuristics import clock
from blockshop.heuristics.worker import Budget, Worker
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.proofs.bidirectional.decision import Decision, Means, OutOfMemoryError, StoppedError
from blockshop.proofs.bidirectional.job_shop import JobShopSpace
from blockshop.proofs.bidirectional.line import LineSpace
from blockshop.proofs.bidirectional.scope import obstacle
from blockshop.proofs.bidirectional.space import StateSpace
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
    instance, goal, (objective,) = worker.instance, worker.goal, worker.goal.objectives
    if obstacle(instance, goal) or not worker.best:
        return
    deliveries, offset = goal.deliveries(instance), 0
    if objective is Objective.MAX_LATENESS:
        offset = int(deliveries.max() + instance.due[instance.has_due].min())
    space, for_bounds = space_of(instance, deliveries), worker.budget.portion(bound_share)
    targets, rate = Targets(space.load, memory), float(_LABELS_PER_SECOND)
    lowest, context = max(bound + offset, int(space.load.max())), copy_context()

    def spend(labels: int) -> None:
        for_bounds.spend(labels // _LABELS_PER_ITERATION)

    with ThreadPoolExecutor(worker.cores, thread_name_prefix="blockshop-proof") as pool:
        means = Means(
            pool, worker.cores, memory, lambda: context.copy().run(lambda: worker.stopped), spend
        )
        while True:
            worker.store.raise_bound(lowest - offset)
            highest = worker.best.scores[objective] + offset - 1
            if worker.stopped or lowest > highest:
                return
            labels = _labels_within(worker.budget, rate)
            if not targets.can_reach(highest, labels):
                labels = _labels_within(for_bounds, rate)
            if not (plan := targets.next(lowest, highest, labels)):
                return
            decision, began = Decision(space, plan.question, means), clock.now()
            try:
                for schedule in decision.schedules():
                    worker.offer(schedule)
            except OutOfMemoryError:
                targets.record_overflow(plan)
                continue
            except StoppedError:
                return
            lowest = max(lowest, decision.bound)
            targets.record(plan, decision.tallies)
            if (seconds := clock.now() - began) > _MEASURABLE_SECONDS:
                rate = sum(tally.labels for tally in decision.tallies) / seconds


def _labels_within(budget: Budget, rate: float) -> float:
    """How many labels the rest of the budget allows, at this many per second."""
    if budget.iterations is not None:
        return (budget.iterations - budget.done) * _LABELS_PER_ITERATION
    return _TIME_SHARE * rate * budget.seconds_left
