"""Shortening a first run of `tabu`, by compiling its second kernel in another process meanwhile."""

import pickle
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from threading import Event, Thread

from blockshop.heuristics.buffered import soft_makespan, tabu_kernel
from blockshop.heuristics.buffered.soft_search import suits_soft_search
from blockshop.heuristics.kernels.cache import is_new, require_writable
from blockshop.heuristics.windows.cutting import Shop
from blockshop.heuristics.worker import Worker
from blockshop.instances.errors import InputError


@contextmanager
def compiling_alongside(worker: Worker) -> Iterator[None]:
    """Surround a run of `tabu`. If the child fails or is late, that run compiles for itself."""
    stop = Event()
    if _pays(worker):
        Thread(target=_compile_in_child, args=(worker, stop), daemon=True).start()
    try:
        yield
    finally:
        stop.set()


def _pays(worker: Worker) -> bool:
    """The team must have a core to spare, which it has only while it waits for the first kernel."""
    is_last_of_several = worker.index == worker.team_size - 1 > 0
    if not is_last_of_several or not worker.goal.is_maximum:
        return False
    kernels = (tabu_kernel.search, soft_makespan.anneal_softly)
    return all(map(is_new, kernels)) and suits_soft_search(Shop.of(worker))


def _compile_in_child(worker: Worker, stop: Event) -> None:
    from blockshop.hybrid.distributed.processes import Children
    from blockshop.hybrid.precompiling.tasks import later_phases_of_tabu

    task = partial(later_phases_of_tabu, worker.instance, worker.goal)
    with suppress(InputError, OSError), closing(Children()) as children:
        require_writable()
        children.ask(pickle.dumps(task), stop.is_set)
