"""The one-machine lower bound, which needs compiled code and so runs on a worker."""

from blockshop.heuristics.worker import Worker
from blockshop.proofs.bounds import one_machine_problems


def raise_one_machine_bound(worker: Worker) -> None:
    (objective,) = worker.goal.objectives
    if worker.index or not objective.is_maximum:
        return
    with worker.loading():
        from blockshop.heuristics.published.bottleneck.carlier import one_machine_bound

    if problems := list(one_machine_problems(worker.instance, objective)):
        worker.store.raise_bound(one_machine_bound(problems))
