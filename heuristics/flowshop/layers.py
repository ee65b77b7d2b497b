"""What the beam searches share: keeping a layer's best nodes, and fitting widths to the time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics import clock
from blockshop.heuristics.kernels.compiling import inner
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray

FIXED_WIDTH = 128  # beams up to this width never look at the clock
_MOST_CELLS = 4_000_000  # of the width times the jobs and machines
_STEPS_PER_CALL = 100_000_000


def widest_beam(worker: Worker) -> int:
    """The most nodes per layer that the shop of `worker` leaves memory for."""
    instance = worker.instance
    width = _MOST_CELLS // (instance.num_jobs + 4 * instance.num_machines)
    return max(1, min(width, FIXED_WIDTH) if worker.repeatable else width)


def layer_runs(worker: Worker, size: IntArray, widest: int) -> Iterator[tuple[int, int, int]]:
    """Yield layers to extend, from and to, and their width; the caller fills in each one's `size`.

    A wide beam adapts its width as it goes, so as to end when the worker's time does.
    """
    layers, adapts = len(size) - 1, widest > FIXED_WIDTH
    begin, width = 0, 16 if adapts else widest
    while begin < layers and size[begin] and not worker.cut_short:
        stride = max(1, _STEPS_PER_CALL // (width * worker.instance.num_steps))
        end, began = min(layers, begin + (min(stride, 2) if adapts else stride)), clock.now()
        yield begin, end, width
        if adapts:
            seconds_per_node = max(clock.now() - began, 1e-6) / size[begin:end].sum()
            affordable = worker.budget.seconds_left / (seconds_per_node * (layers - end + 4))
            width = max(1, int(min(affordable, widest, 8 * width)))
        begin = end


def order_to(choice: NDArray[np.int32], node: int, length: int) -> IntArray:
    """The `length` jobs that lead to `node`. A `choice` is parent * jobs + job, by position."""
    order = np.empty(length, dtype=np.int64)
    for position in reversed(range(length)):
        node, order[position] = divmod(int(choice[position, node]), len(choice))
    return order


@inner
def keep(keys: IntArray, items: NDArray[np.int32], size: int, key: int, item: int) -> int:
    """Add to a heap with the largest key first; a full one loses that key. Return its size."""
    if size < len(keys):
        hole = size
        size += 1
        while hole > 0 and keys[(hole - 1) >> 1] < key:
            above = (hole - 1) >> 1
            keys[hole], items[hole], hole = keys[above], items[above], above
    else:
        hole, below = 0, 1
        while below < size:
            below += keys[min(below + 1, size - 1)] > keys[below]
            if keys[below] <= key:
                break
            keys[hole], items[hole], hole, below = keys[below], items[below], below, 2 * below + 1
    keys[hole], items[hole] = key, item
    return size
