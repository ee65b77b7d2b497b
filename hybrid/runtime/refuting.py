"""Trying the quick proofs that a shop has no schedule, before any method starts."""

from threading import Lock

from blockshop.heuristics.worker import Worker
from blockshop.hybrid.methods import Task


def after_quick_proofs(task: Task) -> Task:
    """The first worker to arrive tries them. The others wait, so that nothing compiles in vain."""
    lock = Lock()
    is_refuted: bool | None = None

    def run(worker: Worker) -> None:
        nonlocal is_refuted
        with lock:
            if is_refuted is None:
                is_refuted = _refute(worker)
        if not is_refuted:
            task(worker)

    return run


def _refute(worker: Worker) -> bool:
    if worker.best is not None or worker.instance.is_classic:
        return False
    from blockshop.hybrid.runtime.infeasibility import refute_quickly

    return refute_quickly(worker)
