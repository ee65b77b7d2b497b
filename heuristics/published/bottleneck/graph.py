"""The disjunctive graph of a buffered job shop, in which only some machines need have an order."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance


class Side(NamedTuple):
    """The graph as seen towards its start or its end. All is per step, plus a last cell for "none".

    Code that takes a `near` and a `far` side works in both directions.
    """

    job: IntArray  # the neighbour in the job
    machine: IntArray  # the neighbour on the machine
    least: IntArray  # the release time; towards the end, 0
    reach: IntArray  # the longest path, with the step itself: its end, or its duration plus tail


class Graph(NamedTuple):
    """Both sides of the graph, and a topological order of its steps."""

    before: Side
    after: Side
    duration: IntArray
    last_step: IntArray  # per job
    order: IntArray  # topological
    rank: IntArray  # each step's place in `order`
    mark: IntArray  # work space, all 0 between calls


def new_graph(instance: Instance) -> Graph:
    """The jobs' chains alone. `refresh` fills in the paths."""
    none = instance.num_steps

    def side(neighbour: IntArray, ends: IntArray, least: IntArray) -> Side:
        job = np.append(neighbour, none)
        job[ends] = none
        return Side(job, np.full(none + 1, none), np.append(least, 0), np.zeros_like(job))

    steps = np.arange(none)
    return Graph(
        before=side(steps - 1, instance.first_step[:-1], instance.release[instance.job_of]),
        after=side(steps + 1, instance.last_step, np.zeros_like(steps)),
        duration=np.append(instance.duration, 0),
        last_step=instance.last_step,
        order=steps,
        rank=np.arange(none + 1),
        mark=np.zeros(none + 1, dtype=np.int64),
    )


def link(graph: Graph, sequence: IntArray) -> None:
    """Give one machine's steps this order."""
    unlink(graph, sequence)
    graph.before.machine[sequence[1:]] = sequence[:-1]
    graph.after.machine[sequence[:-1]] = sequence[1:]


def unlink(graph: Graph, steps: IntArray) -> None:
    """Take away the order of one machine's `steps`."""
    graph.before.machine[steps] = graph.after.machine[steps] = len(graph.order)


@kernel
def refresh(graph: Graph, newest: int) -> int:
    """Work out the order and the paths afresh, and return the makespan.

    `newest` is the first step of the one machine whose order may contradict a path through the
    other machines: a delayed precedence. There, the step that must come first is pulled ahead.
    """
    before, after, waiting = graph.before, graph.after, graph.mark
    none, count = len(graph.order), 0
    for step in range(none):
        waiting[step] = int(before.job[step] != none) + int(before.machine[step] != none)
        if waiting[step] == 0:
            graph.order[count] = step
            count += 1
    for place in range(none):
        if place == count:
            newest, graph.order[count] = _pull_ahead(graph, newest)
            count += 1
        step = graph.order[place]
        graph.rank[step] = place
        for follower in (after.job[step], after.machine[step]):
            if follower != none:
                waiting[follower] -= 1
                if waiting[follower] == 0:
                    graph.order[count] = follower
                    count += 1
    return update_paths(graph, int(np.int64(0)), none - 1)


@inner
def _pull_ahead(graph: Graph, stuck: int) -> tuple[int, int]:
    """Return the machine's first step that still waits, and the step now put before it."""
    waiting = graph.mark
    while waiting[stuck] == 0:
        stuck = graph.after.machine[stuck]
    step = stuck
    while waiting[graph.before.job[step]] > 0:
        step = graph.after.machine[step]
    relink(graph.before, graph.after, step, stuck)
    waiting[step] = 0
    waiting[stuck] += 1
    return stuck, step


@inline
def relink(near: Side, far: Side, step: int, target: int) -> None:
    """Move `step` to the near side of `target` on their machine."""
    far.machine[near.machine[step]] = far.machine[step]
    near.machine[far.machine[step]] = near.machine[step]
    near.machine[step], far.machine[step] = near.machine[target], target
    far.machine[near.machine[target]] = step
    near.machine[target] = step


@inner
def update_paths(graph: Graph, low: int, high: int) -> int:
    """Follow a change among the steps of rank `low` to `high`, and return the makespan."""
    for place in range(low, len(graph.order)):
        _update_reach(graph.before, graph.duration, graph.order[place])
    for place in range(high, -1, -1):
        _update_reach(graph.after, graph.duration, graph.order[place])
    makespan = 0
    for step in graph.last_step:
        makespan = max(makespan, graph.before.reach[step])
    return makespan


@inline
def _update_reach(side: Side, duration: IntArray, step: int) -> None:
    # Unsigned indexes spare the test for negative ones, in the loop that takes most of the time.
    at = np.uint64(step)
    by_job, by_machine = np.uint64(side.job[at]), np.uint64(side.machine[at])
    side.reach[at] = duration[at] + max(side.least[at], side.reach[by_job], side.reach[by_machine])


@inline
def reach_by_job(side: Side, step: int) -> int:
    """The longest path to the step that does not come by its machine, without the step itself."""
    return max(side.least[step], side.reach[side.job[step]])
