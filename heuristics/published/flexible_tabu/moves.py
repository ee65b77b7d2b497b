"""The swap and reassignment neighbourhood of Vilcot and Billaut (2010), evaluated exactly.

A move puts a step on one of its machines, straight after the node `behind`. The nodes are the
steps, then one per machine that closes its sequence into a ring, then one per job for its release.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.costs import CostModel
from blockshop.heuristics.published.multicriteria.criteria import measure
from blockshop.heuristics.published.multicriteria.tabu_list import is_listed
from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.instance import Instance


class Graph(NamedTuple):
    """The conjunctive graph of the current schedule."""

    first_option: IntArray
    machine: IntArray  # per option
    duration: IntArray  # per option
    last_step: IntArray  # per job
    job_before: IntArray  # per step; the job's own node at either end of its route
    job_after: IntArray
    option: IntArray  # per step
    length: IntArray  # per step
    order: IntArray  # the steps by start time, which is a topological order
    position: IntArray  # per node, in `order`; -1 for all but steps
    before: IntArray  # per node, on its machine
    after: IntArray
    end: IntArray  # per node
    trial_end: IntArray  # per node, in the neighbour at hand; otherwise equal to `end`
    completion: IntArray  # per job, in the neighbour at hand
    reached: BoolArray  # per node; scratch

    @classmethod
    def of(cls, instance: Instance) -> "Graph":
        """The graph of `instance`, without machine orders."""
        steps, first_job_node = instance.num_steps, instance.num_steps + instance.num_machines
        nodes = first_job_node + instance.num_jobs
        job_before, job_after = np.arange(steps) - 1, np.arange(steps) + 1
        job_before[instance.first_step[:-1]] = np.arange(first_job_node, nodes)
        job_after[instance.last_step] = np.arange(first_job_node, nodes)
        end = np.concatenate([np.zeros(first_job_node, np.int64), instance.release])
        return cls(
            first_option=np.array(instance.first_option),
            machine=np.array(instance.machine),
            duration=np.array(instance.duration),
            last_step=np.array(instance.last_step),
            job_before=job_before,
            job_after=job_after,
            option=np.zeros(steps, np.int64),
            length=np.zeros(steps, np.int64),
            order=np.zeros(steps, np.int64),
            position=np.full(nodes, -1),
            before=np.arange(first_job_node),
            after=np.arange(first_job_node),
            end=end,
            trial_end=end.copy(),
            completion=np.zeros(instance.num_jobs, np.int64),
            reached=np.zeros(nodes, np.bool_),
        )


class Moves(NamedTuple):
    """The neighbours found so far, one per row."""

    step: IntArray
    option: IntArray
    behind: IntArray
    values: IntArray

    @classmethod
    def of(cls, instance: Instance, criteria: int) -> "Moves":
        """Room for all neighbours in `instance`, each with this many `criteria`."""
        rows = len(instance.machine)  # a step has one swap, and one move to each other machine
        step, option, behind = np.zeros((3, rows), np.int64)
        return cls(step, option, behind, np.zeros((rows, criteria), np.int64))


@kernel
def link_and_time(graph: Graph) -> None:
    """Link and time the steps, given their `option` and `order`."""
    steps = len(graph.order)
    for ring in range(steps, len(graph.before)):
        graph.before[ring] = graph.after[ring] = ring
    for place in range(steps):
        step = graph.order[place]
        graph.position[step] = place
        _link(graph, step, graph.option[step], graph.before[_ring(graph, graph.option[step])])
        graph.end[step] = graph.trial_end[step] = _earliest_end(graph, step)


@kernel
def scan(
    graph: Graph, model: CostModel, tabu: IntArray, steps: IntArray, moves: Moves, count: int
) -> int:
    """Append the feasible moves of `steps` that are not tabu, and return the new `count`."""
    for step in steps:
        own, place = graph.option[step], graph.before[step]
        for option in range(graph.first_option[step], graph.first_option[step + 1]):
            if option == own:
                if not _can_overtake(graph, step):
                    continue
                behind = graph.before[place]
            else:
                behind = _insertion_point(graph, step, option)
            first_arc, second_arc = _arcs(graph, step, behind)
            if is_listed(tabu, first_arc) or is_listed(tabu, second_arc):
                continue
            first, last = _shift(graph, step, option, behind)
            for job in range(len(graph.completion)):
                graph.completion[job] = graph.trial_end[graph.last_step[job]]
            measure(model, graph.completion, moves.values[count])
            _undo(graph, step, own, place, first, last)
            moves.step[count], moves.option[count], moves.behind[count] = step, option, behind
            count += 1
    return count


@kernel
def make_move(graph: Graph, step: int, option: int, behind: int) -> tuple[int, int]:
    """Leave the neighbour in `option`, `length` and `trial_end`; return the arcs to forbid."""
    arcs = _arcs(graph, step, behind)
    _shift(graph, step, option, behind)
    return arcs


@inline
def _ring(graph: Graph, option: int) -> int:
    return len(graph.order) + graph.machine[option]


@inline
def _earliest_end(graph: Graph, step: int) -> int:
    ready = max(graph.trial_end[graph.job_before[step]], graph.trial_end[graph.before[step]])
    return ready + graph.length[step]


@inline
def _link(graph: Graph, step: int, option: int, behind: int) -> None:
    ahead = graph.after[behind]
    graph.before[step], graph.after[step] = behind, ahead
    graph.after[behind] = graph.before[ahead] = step
    graph.option[step], graph.length[step] = option, graph.duration[option]


@inline
def _unlink(graph: Graph, step: int) -> None:
    graph.after[graph.before[step]] = graph.after[step]
    graph.before[graph.after[step]] = graph.before[step]


@inline
def _arcs(graph: Graph, step: int, behind: int) -> tuple[int, int]:
    """The paper's pairs (x, y) and (z, x) for a move of x between y and z, each as one number."""
    nodes = len(graph.before)
    return step * nodes + behind, graph.after[behind] * nodes + step


@inner
def _can_overtake(graph: Graph, step: int) -> bool:
    """Whether the step has a predecessor on its machine, and no other path leads from there."""
    other = graph.before[step]
    if graph.position[other] < 0:
        return False
    first, last = graph.position[other], graph.position[step]
    graph.reached[other] = True
    for place in range(first + 1, last):
        node = graph.order[place]
        graph.reached[node] = (
            graph.reached[graph.job_before[node]] | graph.reached[graph.before[node]]
        )
    in_cycle = graph.reached[graph.job_before[step]]
    for place in range(first, last):
        graph.reached[graph.order[place]] = False
    return not in_cycle


@inner
def _insertion_point(graph: Graph, step: int, option: int) -> int:
    """The last node on the option's machine that starts before the step does."""
    start, behind = graph.end[step] - graph.length[step], _ring(graph, option)
    while True:
        ahead = graph.after[behind]
        # A step of no length may start at the same instant and still have to come first.
        if not 0 <= graph.position[ahead] < graph.position[step] or (
            graph.length[ahead] > 0 and graph.end[ahead] - graph.length[ahead] >= start
        ):
            return behind
        behind = ahead


@inner
def _shift(graph: Graph, step: int, option: int, behind: int) -> tuple[int, int]:
    """Make a move, retime what it affects, and return that range of positions."""
    position = graph.position
    first = position[step]
    last = max(first, position[graph.after[step]], position[graph.job_after[step]])
    _unlink(graph, step)
    _link(graph, step, option, behind)
    ahead = position[graph.after[step]]
    if ahead >= 0:
        first, last = min(first, ahead), max(last, ahead)
    # Only the moved step can be out of order, and its predecessors keep their times.
    graph.trial_end[step] = _earliest_end(graph, step)
    place = first
    while place <= last:
        node = graph.order[place]
        end = graph.trial_end[node] = _earliest_end(graph, node)
        successor = max(position[graph.job_after[node]], position[graph.after[node]])
        last = max(last, successor * (end != graph.end[node]))
        place += 1
    return first, last


@inner
def _undo(graph: Graph, step: int, option: int, behind: int, first: int, last: int) -> None:
    _unlink(graph, step)
    _link(graph, step, option, behind)
    for place in range(first, last + 1):
        node = graph.order[place]
        graph.trial_end[node] = graph.end[node]
