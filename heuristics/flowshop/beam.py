"""Profile fitting as a beam search: append the jobs that leave machines idle or blocked least.

Left alone, that keeps the awkward jobs for the end. So narrow beams first learn a bonus for each
job, which rises while the job comes late, and one wide beam then uses the bonuses.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics import clock
from blockshop.heuristics.compiling import inline, inner, kernel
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
from blockshop.heuristics.flowshop.line import Line, Passage, pass_one
from blockshop.heuristics.flowshop.timing import append_job
from blockshop.heuristics.worker import Worker
from blockshop.instances.instance import BoolArray, IntArray

_ROUNDS = 60
_LEARNING_SHARE = 0.25
_FIRST_RATE = 0.25
_ENDING = 8
_NARROW = LANES
_UNPACED = 8 * LANES  # beams up to this width never look at the clock
_MOST_CELLS = 4_000_000  # of the width times the jobs or machines
_STEPS_PER_CALL = 100_000_000


class Layer(NamedTuple):
    """Partial orders of one length."""

    free: IntArray  # by node and stage
    placed: BoolArray  # by node and job
    waste: IntArray  # by node: idle and blocked time, less the bonuses


class Beam(NamedTuple):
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

    Every second worker of a team builds them from the end.
    """
    if worker.index % 2:
        return (order[::-1].copy() for order in _fitted_orders(worker, line.mirrored(), work))
    return _fitted_orders(worker, line, work)


def _fitted_orders(worker: Worker, line: Line, work: IntArray) -> Iterator[IntArray]:
    jobs, stages = line.forward.enter.shape
    gain, rate = work.astype(float), _FIRST_RATE * work.mean() / stages**0.5
    learning = worker.portion(_LEARNING_SHARE)
    # A beam sees how an order begins but not how it ends, so a mirrored one chooses the ending.
    ending = _search(worker, line.mirrored(), gain, _UNPACED, np.arange(0), min(jobs, 3 * _ENDING))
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
    widest = _UNPACED if worker.repeatable else _MOST_CELLS // max(jobs, stages)
    if len(order := _search(worker, line, gain, widest, ending, jobs)) == jobs:
        yield order


def _search(
    worker: Worker,
    line: Line,
    gain: NDArray[np.float64],
    widest: int,
    ending: IntArray,
    length: int,
) -> IntArray:
    """The best order of `length` jobs, or nothing if the worker has to stop.

    A wide beam adapts its width as it goes, so as to end when the worker's time does.
    """
    beam = _beam_for(line, gain, widest, ending)
    paced = widest > _UNPACED
    width, position = _NARROW if paced else widest, 0
    while position < length:
        if worker.stopped:
            return np.arange(0)
        stride = max(1, _STEPS_PER_CALL // (width * line.forward.enter.size))
        end, began = min(length, position + (min(stride, 2) if paced else stride)), clock.now()
        _extend(line, beam, position, end, width)
        if paced:
            pace = max(clock.now() - began, 1e-6) / beam.size[position:end].sum()
            affordable = worker.budget.seconds_left / (pace * (length - end + 4))
            width = max(1, min(int(affordable), widest, 8 * width))
        position = end
    return _best_order(beam, length)


def _best_order(beam: Beam, length: int) -> IntArray:
    jobs, last = len(beam.gain), beam.odd if length % 2 else beam.even
    measure = last.free[:, -1] if length == jobs else last.waste
    node, order = int(measure[: beam.size[length]].argmin()), np.empty(length, dtype=np.int64)
    for position in reversed(range(length)):
        node, order[position] = divmod(int(beam.choice[position, node]), jobs)
    return order


def _beam_for(line: Line, gain: NDArray[np.float64], width: int, ending: IntArray) -> Beam:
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
        choice, waste, size = beam.choice[position], children.waste[:width], np.int64(0)
        turn = max(position, last_open)
        # A layer is a heap with its worst node first; starting at its end rejects more at once.
        for stop in range(beam.size[position], 0, -LANES):
            first = max(0, stop - LANES)
            size = _branch(line, beam, parents, first, stop - first, turn, waste, choice, size)
        beam.size[position + 1] = size
        for node in range(size):
            parent, job = divmod(np.int64(choice[node]), jobs)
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
    nowhere, handicap = spread(free, 0), load(beam.excess, 0)
    for job in range(jobs):
        if closed[job] or beam.turn[job] != turn:
            continue
        pass_one(line.forward, line.shift, job, free, freed, nowhere)
        excess, offset = handicap, base - beam.gain[job]
        for stage in range(len(free)):
            excess = plus(excess, minus(load(freed, stage), load(free, stage)))
        if size == len(waste) and lowest(excess) + offset >= waste[0]:
            continue
        store(beam.excess, 0, excess)
        for lane in range(lanes):
            total = np.int64(beam.excess[0, lane]) + offset
            if (total < waste[0] or size < len(waste)) and not parents.placed[first + lane, job]:
                size = _keep(waste, choice, size, total, (first + lane) * jobs + job)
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


@inner
def _keep(keys: IntArray, items: NDArray[np.int32], size: int, key: int, item: int) -> int:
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
