"""Building a job order by insertion, in calls that are short enough to interrupt."""

from collections.abc import Iterator

from blockshop.heuristics.flowshop.insertion import Trials, reinsert_first_best, trials_for
from blockshop.heuristics.flowshop.line import Line
from blockshop.heuristics.kernels.compiling import kernel
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray

_STEPS_PER_CALL = 4_000_000


def insert_in_turn(worker: Worker, line: Line, order: IntArray) -> None:
    """Move each job of `order` to its best position among the earlier ones, as NEH does.

    If `worker` has to stop, the remaining jobs keep their places.
    """
    trials = trials_for(line)
    for begin, end in stretches(worker, len(order)):
        _insert(line, trials, order, begin, end)


def stretches(worker: Worker, count: int) -> Iterator[tuple[int, int]]:
    """Split `count` pieces of O(nm) work into short calls, until the worker has to stop.

    They are not iterations: a construction is completed even under `--iterations 1`.
    """
    stride = max(1, _STEPS_PER_CALL // worker.instance.num_steps)
    for begin in range(0, count, stride):
        if worker.cut_short:
            return
        yield begin, min(count, begin + stride)


@kernel
def _insert(line: Line, trials: Trials, order: IntArray, begin: int, end: int) -> None:
    for position in range(begin, end):
        reinsert_first_best(line, trials, order[: position + 1], position)
