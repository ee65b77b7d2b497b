"""The ways to raise a lower bound on a worker. Each does nothing where it does not apply."""

from blockshop.heuristics.worker import Worker
from blockshop.hybrid.runtime.stores import Incumbent
from blockshop.proofs.bidirectional.scope import obstacle
from blockshop.proofs.bounds import lower_bound
from blockshop.proofs.loads import one_machine_problems

DEFAULT_MEMORY_MB = 2048


def known_bound(worker: Worker) -> int:
    """The best lower bound so far on the one objective of `worker`."""
    if isinstance(worker.store, Incumbent):
        return worker.store.bound
    return lower_bound(worker.instance, worker.goal.objectives[0])


def raise_one_machine_bound(worker: Worker) -> None:
    """Solve the one-machine relaxations, if `worker` is the first of its team."""
    (objective,) = worker.goal.objectives
    if worker.index or not objective.is_maximum:
        return
    with worker.loading():
        from blockshop.heuristics.published.bottleneck.carlier import one_machine_bound

    if problems := list(one_machine_problems(worker.instance, objective)):
        worker.store.raise_bound(one_machine_bound(problems))


def try_both_ends(
    worker: Worker, memory_mb: int = DEFAULT_MEMORY_MB, bound_share: float = 1.0
) -> None:
    """Run the exact search from both ends.

    Args:
        worker: Its `cores` are all used.
        memory_mb: The most megabytes of labels.
        bound_share: After this share of the budget, go on only if a proof is within reach.
    """
    if worker.stopped or obstacle(worker.instance, worker.goal):
        return
    with worker.loading():
        from blockshop.proofs.bidirectional.search import search_from_both_ends

    search_from_both_ends(worker, known_bound(worker), memory_mb * 2**20, bound_share)
