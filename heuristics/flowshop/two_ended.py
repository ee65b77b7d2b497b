"""A beam search that builds a buffered order from both ends, after Libralesso et al. (2022).

Nodes are ranked by a bound on the makespan and, less and less, by idle time. Times are floats in
units of the mean duration; they only steer, so rounding does no harm.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.flowshop.layers import keep, layer_runs, widest_beam
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.records import as_int
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray

Times: TypeAlias = NDArray[np.float32]

_NEVER = np.float32(1e30)
_TINY = np.float32(1e-6)
_KEY_SCALE = 1e6
_FIRST_ROUND_SHARE = 0.2
# The tighter the bound is on a shop, the less idle time should count beside it.
_IDLE_WEIGHTS = (0.0007, 0.005, 0.03)


class Layer(NamedTuple):
    """Partial orders of one length. Side 0 is the start; side 1 is the end, mirrored."""

    free: Times  # by node, side and machine
    idle: Times  # by node, side and machine
    left: Times  # by node and machine: the work of the jobs not yet placed
    barred: Times  # by node and job: _NEVER once placed, else 0
    key: IntArray  # by node


class Beam(NamedTuple):
    """Two layers that alternate, the choices that lead to their nodes, and room to branch."""

    duration: Times  # by side, machine and job
    even: Layer
    odd: Layer
    size: IntArray  # by number of jobs placed: the nodes in the layer
    choice: NDArray[np.int32]  # by number of jobs placed and node: (parent * jobs + job) * 2 + side
    end: Times  # by job, as are the next two after their side: the children of one node
    bound: Times
    idleness: Times
    weight: float  # of idleness


def two_ended_orders(worker: Worker) -> Iterator[IntArray]:
    """Orders from narrow and then wide beams. Each looks only for less than the best makespan."""
    instance = worker.instance
    unit = max(1.0, instance.duration.mean())
    duration = instance.duration.reshape(instance.num_jobs, -1).T / unit
    for round_ in (worker.portion(_FIRST_ROUND_SHARE), worker):
        for done, weight in enumerate(_IDLE_WEIGHTS):
            if worker.cut_short:
                return
            limit = (worker.best.completion.max() - 0.5) / unit if worker.best else _NEVER / 2
            beam, end = (
                _beam_for(duration, widest_beam(worker), weight * 2 ** -(worker.index % 3)),
                0,
            )
            turn = round_.portion(1 / (len(_IDLE_WEIGHTS) - done))
            for begin, end, width in layer_runs(turn, beam.size, widest_beam(worker)):
                _extend(beam, begin, end, width, worker.index % 2, np.float32(limit))
            if end == instance.num_jobs and beam.size[end]:
                yield _best_order(beam)


def _beam_for(duration: NDArray[np.float64], width: int, weight: float) -> Beam:
    machines, jobs = duration.shape

    def zeros(*shape: int) -> Times:
        return np.zeros(shape, dtype=np.float32)

    def layer() -> Layer:
        free, idle = zeros(2, width, 2, machines)
        key = np.zeros(width, dtype=np.int64)
        return Layer(free, idle, zeros(width, machines), zeros(width, jobs), key)

    root = layer()
    root.left[0] = duration.sum(axis=1)
    return Beam(
        duration=np.array([duration, duration[::-1]], dtype=np.float32, order="C"),
        even=root,
        odd=layer(),
        size=np.ones(jobs + 1, dtype=np.int64),
        choice=np.zeros((jobs, width), dtype=np.int32),
        end=zeros(jobs),
        bound=zeros(2, jobs),
        idleness=zeros(2, jobs),
        weight=weight,
    )


def _best_order(beam: Beam) -> IntArray:
    jobs = len(beam.end)
    free = (beam.odd if jobs % 2 else beam.even).free[: beam.size[jobs]]
    node = int((free[:, 0] + free[:, 1, ::-1]).max(axis=1).argmin())
    inside_out: tuple[list[int], list[int]] = ([], [])
    for choices in beam.choice[::-1]:
        choice, side = divmod(int(choices[node]), 2)
        node, job = divmod(choice, jobs)
        inside_out[side].append(job)
    return np.array(inside_out[0][::-1] + inside_out[1])


@kernel
def _extend(
    beam: Beam, begin: int, end: int, width: int, first_side: int, limit: np.float32
) -> None:
    jobs = len(beam.end)
    for placed in range(begin, end):
        parents, children = (beam.odd, beam.even) if placed % 2 else (beam.even, beam.odd)
        choice, keys, size = beam.choice[placed], children.key[:width], as_int(0)
        weight = beam.weight * (jobs / (placed + 1) - 1)
        for node in range(beam.size[placed] - 1, -1, -1):
            side = _tighter_side(beam, parents, node, limit)
            side = (first_side + placed) % 2 if placed < 2 else side
            bound, idleness = beam.bound[side], beam.idleness[side]
            for job in range(jobs):
                key = _KEY_SCALE * bound[job] * (1 + weight * idleness[job])
                if (key < keys[0] or size < width) and bound[job] < limit:
                    size = keep(keys, choice, size, as_int(key), (node * jobs + job) * 2 + side)
        beam.size[placed + 1] = size
        for node in range(size):
            _make_child(beam, parents, children, node, as_int(choice[node]))


@inner
def _tighter_side(beam: Beam, parents: Layer, node: int, limit: np.float32) -> int:
    """Rate the children on both sides. Return the side with fewer, or else with higher bounds."""
    balance, surplus = 0, 0
    for side in range(2):
        _rate_children(beam, parents, node, side)
        bound, count, slack = beam.bound[side], np.int32(0), np.int32(0)
        for job in range(len(bound)):
            count = np.int32(count + (bound[job] < limit))
            room = min(max(limit - bound[job], np.float32(0)), np.float32(1000))
            slack = np.int32(slack + np.int32(room * np.float32(64)))
        balance, surplus = as_int(count) - balance, as_int(slack) - surplus
    return 1 if balance < 0 or (balance == 0 and surplus < 0) else 0


@inline
def _rate_children(beam: Beam, parents: Layer, node: int, side: int) -> None:
    end, bound, idleness = beam.end, beam.bound[side], beam.idleness[side]
    free, idle, barred = parents.free[node], parents.idle[node], parents.barred[node]
    last, opposite = free.shape[1] - 1, np.float32(0)
    for machine in range(last + 1):
        opposite += idle[1 - side, machine] / (free[1 - side, machine] + _TINY)
    for job in range(len(end)):
        end[job], bound[job], idleness[job] = 0, barred[job], opposite
    for machine in range(last + 1):
        duration, ready = beam.duration[side, machine], free[side, machine]
        rest = parents.left[node, last - machine if side else machine]
        rest += free[1 - side, last - machine]
        busy = ready - idle[side, machine]
        for job in range(len(end)):
            start = end[job] if end[job] > ready else ready
            bound[job] = bound[job] if bound[job] > start + rest else start + rest
            end[job] = start + duration[job]
            idleness[job] += (start - busy) / (end[job] + _TINY)


@inline
def _make_child(beam: Beam, parents: Layer, children: Layer, node: int, choice: int) -> None:
    parent, job = divmod(choice // 2, len(beam.end))
    side, last, end = choice % 2, parents.left.shape[1] - 1, np.float32(0)
    free, idle = parents.free[parent], parents.idle[parent]
    for machine in range(last + 1):
        start = max(end, free[side, machine])
        end = start + beam.duration[side, machine, job]
        children.free[node, side, machine] = end
        children.idle[node, side, machine] = idle[side, machine] + start - free[side, machine]
        children.free[node, 1 - side, machine] = free[1 - side, machine]
        children.idle[node, 1 - side, machine] = idle[1 - side, machine]
        work = beam.duration[0, machine, job]
        children.left[node, machine] = parents.left[parent, machine] - work
    before, after = parents.barred[parent], children.barred[node]
    for other in range(len(before)):
        after[other] = before[other]
    after[job] = _NEVER
