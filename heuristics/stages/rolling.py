"""A rolling horizon over the job order of a line of stages.

A move early in a long order changes the machines of all later jobs, and that noise hides what the
move gained. So only a window of the order is dispatched and annealed, and the jobs after it are
taken to shift with the machines' mean free time. The window's first jobs are then fixed.
"""

import numpy as np

from blockshop.heuristics.kernels.cooling import unit_cost
from blockshop.heuristics.kernels.records import columns
from blockshop.heuristics.stages.decoding import Line
from blockshop.heuristics.stages.dispatching import dispatch
from blockshop.heuristics.stages.queues import QueuedLine, schedule_of
from blockshop.heuristics.stages.runs import Run
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.schedules.schedule import Schedule

_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.03, 0.005  # in unit costs
_STRIDES_PER_WINDOW = 4


def rolled_schedule(
    worker: Worker, line: Line, queued: QueuedLine, order: IntArray, window: int
) -> Schedule:
    """Pass once over `order` with a `window` of jobs, in the budget of `worker`."""
    stride, order = max(1, window // _STRIDES_PER_WINDOW), order.copy()
    for windows_left in range(-(-(len(order) - window) // stride), -1, -1):
        if worker.stopped:
            break
        run = Run(worker, line, order[:window], _with_tails(queued, order, window))
        # The last window has the exact cost, so it gets a double share.
        part = worker.portion(1 / (windows_left + 2) if windows_left else 1)
        unit = unit_cost(worker, len(order))
        for _ in run.improvements(part, unit * _FIRST_TEMPERATURE, unit * _LAST_TEMPERATURE):
            order[:window] = run.best_order
        if windows_left:
            dispatch(queued, order[:stride], False)
            queued, order = queued._replace(fixed=queued.progress.copy()), order[stride:]
    dispatch(queued, order, True)
    return schedule_of(worker.instance, queued)


def _with_tails(queued: QueuedLine, order: IntArray, window: int) -> QueuedLine:
    """`queued` with the tails that the jobs after the `window` have in this `order`."""
    later, tail = order[window:], np.full_like(queued.tail, NEVER)
    dispatch(queued, order, True)
    tail[later] = columns(queued.progress.jobs).ready[later]
    dispatch(queued, order[:window], True)
    tail[later] -= round(queued.share @ columns(queued.progress.machines).free)
    return queued._replace(tail=tail)
