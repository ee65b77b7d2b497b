"""The kernel of the beam search for sums: from one layer of partial orders to the next.

Sixteen parents at a time try each job, one in each vector lane, and the children of least rank
survive. Of those that have placed the same jobs, only the best does, which keeps the beam varied.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.flowshop.guide import Guide
from blockshop.heuristics.flowshop.lanes import (
    LANES,
    LaneArray,
    lane_array,
    larger,
    load,
    minus,
    plus_scaled,
    spread,
    store,
    transpose,
)
from blockshop.heuristics.flowshop.layers import keep
from blockshop.heuristics.flowshop.line import NO_JOB, Line, Passage
from blockshop.heuristics.flowshop.recurrence import SetupRows, pass_job
from blockshop.heuristics.flowshop.timing import append_job, copy_items
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.records import Record, Table, as_int, integers
from blockshop.instances.arrays import BoolArray, IntArray

_SLOTS_PER_NODE = 4


class Node(Record):
    """A partial order."""

    cost: int  # of the placed jobs
    signature: int  # the exclusive or of their random bits, the same in any order
    last_job: int


class SumLayer(NamedTuple):
    """Partial orders of one length."""

    free: IntArray  # by node and stage
    pending: BoolArray  # by node and job
    nodes: Table[Node]


class SumBeam(NamedTuple):
    """Two layers that alternate, the choices that lead to their nodes, and room to branch."""

    exact: Passage
    due: IntArray  # by job
    weight: IntArray  # by job
    signature: IntArray  # by job: random bits
    setups: LaneArray | None  # the line's table, flat and with room to read past its end
    even: SumLayer
    odd: SumLayer
    size: IntArray  # by number of jobs placed: the nodes in the layer
    choice: NDArray[np.int32]  # by position and node: parent * jobs + job
    rank: IntArray  # by child
    child_signature: IntArray
    best_child: IntArray  # by a signature's last bits
    delay: IntArray  # by stage
    wanted: BoolArray  # by job: whether it is pending in any lane
    lane_setups: LaneArray | None  # one row, by stage
    starts: IntArray  # by lane: where its set-ups begin in `setups`
    free: LaneArray  # by stage
    freed: LaneArray  # by stage
    excess: LaneArray  # of floats: the parents' ranks above the first one's, then the children's


def sum_beam_for(
    line: Line, due: IntArray, weight: IntArray, width: int, rng: np.random.Generator
) -> SumBeam:
    """A beam of up to `width` nodes on `line`, for the lateness past `due` by `weight`."""
    (jobs, stages), dtype = line.forward.enter.shape, line.forward.enter.dtype
    even, odd = (
        SumLayer(integers(width, stages), np.ones((width, jobs), np.bool_), Node.zeros(width))
        for _ in range(2)
    )
    setups = line.forward.setups
    return SumBeam(
        exact=line.forward.widened(),
        due=due,
        weight=weight,
        signature=rng.integers(2**62, size=(jobs,)),
        setups=None if setups is None else np.pad(setups.ravel(), (0, LANES)),
        even=even,
        odd=odd,
        size=np.ones(jobs + 1, np.int64),
        choice=np.zeros((jobs, width), np.int32),
        rank=integers(width),
        child_signature=integers(width),
        best_child=integers(_SLOTS_PER_NODE * width),
        delay=integers(stages),
        wanted=np.zeros(jobs, np.bool_),
        lane_setups=None if setups is None else lane_array(1, stages + LANES, dtype=dtype),
        starts=integers(LANES),
        free=lane_array(stages, dtype=dtype),
        freed=lane_array(stages, dtype=dtype),
        excess=lane_array(2, dtype=np.float32),
    )


def restart(beam: SumBeam) -> None:
    """Leave only the empty order in `beam`."""
    beam.even.free[0], beam.even.pending[0], root = 0, True, beam.even.nodes[0]
    root.cost, root.signature, root.last_job = 0, 0, NO_JOB


@kernel
def extend(line: Line, beam: SumBeam, guide: Guide, begin: int, end: int, width: int) -> None:
    """Fill the positions from `begin` to `end`, with up to `width` nodes in a layer."""
    jobs = len(beam.due)
    for position in range(begin, end):
        parents, children = (beam.odd, beam.even) if position % 2 else (beam.even, beam.odd)
        row, choice, size = position * len(guide.slope) // jobs, beam.choice[position], as_int(0)
        slope, pending, rank = guide.slope[row], guide.pending[row], beam.rank[:width]
        # A layer comes from a heap with its worst node first; starting at its end rejects more.
        for stop in range(beam.size[position], 0, -LANES):
            span = (max(0, stop - LANES), stop)
            size = _branch(line, beam, parents, span, slope, pending, rank, choice, size)
        size = _drop_duplicates(beam, parents, choice, size)
        beam.size[position + 1] = size
        for node in range(size):
            parent, job = divmod(as_int(choice[node]), jobs)
            _make_child(line.forward, beam.setups, beam, parents, parent, job, children, node)


@inner
def _branch(
    line: Line,
    beam: SumBeam,
    parents: SumLayer,
    span: tuple[int, int],
    slope: NDArray[np.float32],
    pending: IntArray,
    rank: IntArray,
    choice: NDArray[np.int32],
    size: int,
) -> int:
    """Offer the children of a `span` of parents to the heap of the next layer. Return its size."""
    (first, stop), passage, free, freed = span, line.forward, beam.free, beam.freed
    base, jobs = _load_parents(beam, parents, first, stop, slope, pending), len(pending)
    rows = SetupRows(0, 0, spread(free, 0))
    for job in range(jobs):
        if not beam.wanted[job]:
            continue
        _load_setups(passage, beam.setups, beam, parents, span, job)
        enter, leave, reach = passage.enter[job], passage.leave[job], passage.reach[job]
        pass_job(enter, leave, reach, line.shift, beam.lane_setups, rows, free, freed, rows.mask)
        due = spread(free, min(beam.due[job], line.ceiling))
        lateness = minus(larger(load(freed, len(free) - 1), due), due)
        excess = plus_scaled(load(beam.excess, 0), beam.weight[job], lateness)
        for stage in range(len(free)):
            excess = plus_scaled(excess, slope[stage], minus(load(freed, stage), load(free, stage)))
        store(beam.excess, 1, excess)
        offset = base - pending[job]
        limit = np.float32(rank[0] - offset if size == len(rank) else np.inf)
        for lane in range(stop - first):
            if beam.excess[1, lane] < limit and parents.pending[first + lane, job]:
                total = as_int(beam.excess[1, lane]) + offset
                if size < len(rank) or total < rank[0]:
                    size = keep(rank, choice, size, total, (first + lane) * jobs + job)
    return size


@inline
def _load_parents(
    beam: SumBeam,
    parents: SumLayer,
    first: int,
    stop: int,
    slope: NDArray[np.float32],
    pending: IntArray,
) -> int:
    """Return the rank of the first, at this position's prices."""
    wanted, base = beam.wanted, 0
    for job in range(len(wanted)):
        wanted[job] = False
    for lane in range(stop - first):
        is_pending, free = parents.pending[first + lane], parents.free[first + lane]
        rank, delay = parents.nodes[first + lane].cost, 0.0
        for job in range(len(wanted)):
            wanted[job] |= is_pending[job]
            rank += pending[job] if is_pending[job] else 0
        for stage in range(len(free)):
            beam.free[stage, lane] = free[stage]
            delay += slope[stage] * free[stage]
        rank += as_int(delay)
        base = base if lane else rank
        beam.excess[0, lane] = rank - base
    return base


@inline
def _load_setups(
    passage: Passage,
    setups: LaneArray | None,
    beam: SumBeam,
    parents: SumLayer,
    span: tuple[int, int],
    job: int,
) -> None:
    """Give each lane the set-ups from the last job of its parent to `job`."""
    if setups is not None:
        stages, (first, stop) = len(beam.free), span
        for lane in range(stop - first):
            row = passage.setup_row[job] + passage.kind[parents.nodes[first + lane].last_job]
            beam.starts[lane] = row * stages
        for offset in range(0, stages, LANES):
            transpose(setups, beam.starts, offset, beam.lane_setups)


@inline
def _drop_duplicates(beam: SumBeam, parents: SumLayer, choice: NDArray[np.int32], size: int) -> int:
    """Return how many children are left. A collision in the table only lets a duplicate through."""
    signature, best, slots = beam.child_signature, beam.best_child, _SLOTS_PER_NODE * size
    for child in range(size):
        parent, job = divmod(as_int(choice[child]), len(beam.due))
        signature[child] = parents.nodes[parent].signature ^ beam.signature[job]
        best[signature[child] % slots] = child
    for child in range(size):
        slot = signature[child] % slots
        if beam.rank[child] < beam.rank[best[slot]]:
            best[slot] = child
    kept = 0
    for child in range(size):
        rival = best[signature[child] % slots]
        if rival == child or signature[rival] != signature[child]:
            choice[kept] = choice[child]
            kept += 1
    return kept


@inline
def _make_child(
    passage: Passage,
    setups: LaneArray | None,
    beam: SumBeam,
    parents: SumLayer,
    parent: int,
    job: int,
    children: SumLayer,
    node: int,
) -> None:
    before, after, free = parents.nodes[parent], children.nodes[node], children.free[node]
    copy_items(parents.free[parent], free)
    if setups is not None:
        row = passage.setup_row[job] + passage.kind[before.last_job]
        for stage in range(len(free)):
            free[stage] += setups[row * len(free) + stage]
    append_job(beam.exact, job, free, beam.delay, free)
    copy_items(parents.pending[parent], children.pending[node])
    children.pending[node, job] = False
    after.cost = before.cost + beam.weight[job] * max(0, free[-1] - beam.due[job])
    after.signature, after.last_job = before.signature ^ beam.signature[job], job
