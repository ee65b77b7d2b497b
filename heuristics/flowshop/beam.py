"""Profile fitting as a beam search: append the jobs that leave machines idle or blocked least.

That alone leaves the jobs that fit worst for the end. So narrow beams first learn a bonus for each
job, which rises while the job comes late, and one wide beam then uses the bonuses.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.flowshop.lanes import (
    LANES,
    LaneArray,
    lane_array,
    load,
    lowest,
    minus,
    plus,
    spread,
    store,
)
from blockshop.heuristics.flowshop.layers import (
    FIXED_WIDTH,
    keep,
    layer_runs,
    order_to,
    widest_beam,
)
from blockshop.heuristics.flowshop.line import Line, Passage
from blockshop.heuristics.flowshop.recurrence import (
    SetupRows,
    pass_one,
)
from blockshop.heuristics.flowshop.timing import append_job
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.records import as_int
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import BoolArray, IntArray

_ROUNDS = 60
_LEARNING_SHARE = 0.25
_FIRST_RATE = 0.25
_ENDING = 8
_NARROW = LANES

Gains: TypeAlias = NDArray[np.float64]


class Layer(NamedTuple):
    """Partial orders of one length."""

    free: IntArray  # by node and stage
    placed: BoolArray  # by node and job
    waste: IntArray  # by node: idle and blocked time, less the bonuses


class Beam(NamedTuple):
    """Two layers that alternate, the choices that lead to their nodes, and room to branch."""

    exact: Passage
    even: Layer
    odd: Layer
    size: IntArray  # by number of jobs placed: the nodes in the layer
    choice: NDArray[np.int32]  # by position and node: parent * jobs + job
    gain: IntArray  # by job: its work and its bonus
    turn: IntArray  # by job: the last position that it may take
    delay: IntArray
    closed: BoolArray  # by job: whether all lanes have placed it
    free: LaneArray
    freed: LaneArray
    excess: LaneArray  # one row: waste above that of the best parent in the lanes


def fitted_orders(worker: Worker, line: Line, work: IntArray) -> Iterator[IntArray]:
    """Orders from narrow beams, then from one as wide as the worker's time allows.

    Every second worker of a team builds them from the end. The `line` must have no set-ups.
    """
    if worker.index % 2:
        return (order[::-1].copy() for order in _fitted_orders(worker, line.mirrored(), work))
    return _fitted_orders(worker, line, work)


def _fitted_orders(worker: Worker, line: Line, work: IntArray) -> Iterator[IntArray]:
    jobs, stages = line.forward.enter.shape
    gain, rate = work.astype(float), _FIRST_RATE * work.mean() / stages**0.5
    learning = worker.portion(_LEARNING_SHARE)
    # A beam sees how an order begins but not how it ends, so a mirrored one chooses the ending.
    ending = _search(
        learning, line.mirrored(), gain, FIXED_WIDTH, np.arange(0), min(jobs, 3 * _ENDING)
    )
    ending = ending[: min(_ENDING, jobs // 4)][::-1]
    history = [gain]
    while len(history) <= _ROUNDS and not learning.stopped:
        order = _search(worker, line, history[-1], _NARROW, ending, jobs)
        if len(order) < jobs:
            return
        yield order
        lateness = np.linspace(-1, 1, jobs)[np.argsort(order)]
        history.append(history[-1] + rate * lateness / (1 + len(history) / 4))
    gain = np.mean(history[len(history) // 2 :], axis=0)
    if len(order := _search(worker, line, gain, widest_beam(worker), ending, jobs)) == jobs:
        yield order


def _search(
    worker: Worker, line: Line, gain: Gains, widest: int, ending: IntArray, length: int
) -> IntArray:
    """The best order of `length` jobs, or nothing if the worker has to stop."""
    beam, end = _beam_for(line, gain, widest, ending), 0
    for begin, end, width in layer_runs(worker, beam.size[: length + 1], widest):
        _extend(line, beam, begin, end, width)
    return _best_order(beam, length) if end == length else np.arange(0)


def _best_order(beam: Beam, length: int) -> IntArray:
    jobs, last = len(beam.gain), beam.odd if length % 2 else beam.even
    measure = last.free[:, -1] if length == jobs else last.waste
    return order_to(beam.choice, int(measure[: beam.size[length]].argmin()), length)


def _beam_for(line: Line, gain: Gains, width: int, ending: IntArray) -> Beam:
    (jobs, stages), dtype = line.forward.enter.shape, line.forward.enter.dtype

    turn = np.full(jobs, jobs - len(ending) - 1)
    turn[ending] = np.arange(jobs - len(ending), jobs)

    def layer() -> Layer:
        return Layer(
            np.zeros((width, stages), dtype=np.int64),
            np.zeros((width, jobs), dtype=np.bool_),
            np.zeros(width, dtype=np.int64),
        )

    return Beam(
        exact=line.forward.widened(),
        even=layer(),
        odd=layer(),
        size=np.ones(jobs + 1, dtype=np.int64),
        choice=np.zeros((jobs, width), dtype=np.int32),
        gain=gain.round().astype(np.int64),
        turn=turn,
        delay=np.zeros(stages, dtype=np.int64),
        closed=np.zeros(jobs, dtype=np.bool_),
        free=lane_array(stages, dtype=dtype),
        freed=lane_array(stages, dtype=dtype),
        excess=lane_array(1, dtype=dtype),
    )


@kernel
def _extend(line: Line, beam: Beam, begin: int, end: int, width: int) -> None:
    jobs, last_open = len(beam.gain), len(beam.gain)
    for turn in beam.turn:
        last_open = min(last_open, turn)
    for position in range(begin, end):
        parents, children = (beam.odd, beam.even) if position % 2 else (beam.even, beam.odd)
        choice, waste, size = beam.choice[position], children.waste[:width], as_int(0)
        turn = max(position, last_open)
        # A layer is a heap with its worst node first; starting at its end rejects more at once.
        for stop in range(beam.size[position], 0, -LANES):
            first = max(0, stop - LANES)
            size = _branch(line, beam, parents, first, stop - first, turn, waste, choice, size)
        beam.size[position + 1] = size
        for node in range(size):
            parent, job = divmod(as_int(choice[node]), jobs)
            append_job(beam.exact, job, parents.free[parent], beam.delay, children.free[node])
            before, after = parents.placed[parent], children.placed[node]
            for other in range(jobs):
                after[other] = before[other]
            after[job] = True


@inner
def _branch(
    line: Line,
    beam: Beam,
    parents: Layer,
    first: int,
    lanes: int,
    turn: int,
    waste: IntArray,
    choice: NDArray[np.int32],
    size: int,
) -> int:
    """Offer the children of some parents to the heap of the next layer. Return its size."""
    jobs, free, freed, closed = len(beam.gain), beam.free, beam.freed, beam.closed
    base = _load_parents(beam, parents, first, lanes, line.ceiling // 2)
    nowhere, parent_excess = spread(free, 0), load(beam.excess, 0)
    no_setups = SetupRows(0, 0, nowhere)
    for job in range(jobs):
        if closed[job] or beam.turn[job] != turn:
            continue
        pass_one(line.forward, line.shift, job, no_setups, free, freed, nowhere)
        excess, offset = parent_excess, base - beam.gain[job]
        for stage in range(len(free)):
            excess = plus(excess, minus(load(freed, stage), load(free, stage)))
        if size == len(waste) and lowest(excess) + offset >= waste[0]:
            continue
        store(beam.excess, 0, excess)
        for lane in range(lanes):
            total = as_int(beam.excess[0, lane]) + offset
            if (total < waste[0] or size < len(waste)) and not parents.placed[first + lane, job]:
                size = keep(waste, choice, size, total, (first + lane) * jobs + job)
    return size


@inline
def _load_parents(beam: Beam, parents: Layer, first: int, lanes: int, most_excess: int) -> int:
    """Return the least waste among them."""
    closed, base = beam.closed, parents.waste[first]
    for parent in range(first, first + lanes):
        base = min(base, parents.waste[parent])
    closed[:] = True
    for lane in range(lanes):
        beam.excess[0, lane] = min(parents.waste[first + lane] - base, most_excess)
        placed, free = parents.placed[first + lane], parents.free[first + lane]
        for job in range(len(closed)):
            closed[job] &= placed[job]
        for stage in range(len(free)):
            beam.free[stage, lane] = free[stage]
    return base
