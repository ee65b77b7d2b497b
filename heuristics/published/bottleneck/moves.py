"""Moving a step along its machine, past its neighbours on the `near` side up to a `target`."""

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.published.bottleneck.graph import (
    Graph,
    Side,
    reach_by_job,
    relink,
    update_paths,
)
from blockshop.instances.arrays import IntArray

CYCLIC = -1


@inner
def estimate(
    near: Side, far: Side, duration: IntArray, scratch: IntArray, step: int, target: int
) -> int:
    """The longest path through the steps that the move reorders; CYCLIC if it may close a cycle."""
    none, feeder = len(duration) - 1, near.job[step]
    feeder_start = near.reach[feeder] - duration[feeder]
    passed, onward = step, far.reach[far.machine[step]]
    while passed != target:
        passed = near.machine[passed]
        # A cycle needs a path from a passed step, by way of its job, to the moved step.
        leaves = far.job[passed]
        may_feed = leaves == feeder or near.reach[leaves] <= feeder_start
        if leaves == step or (may_feed and leaves != none and feeder != none):
            return CYCLIC
        scratch[passed] = onward = duration[passed] + max(onward, reach_by_job(far, passed))
    reach = duration[step] + max(near.reach[near.machine[target]], reach_by_job(near, step))
    longest = reach + max(onward, reach_by_job(far, step))
    while passed != step:
        reach = max(reach, reach_by_job(near, passed))
        longest = max(longest, reach + scratch[passed])
        reach += duration[passed]
        passed = far.machine[passed]
    return longest


@inner
def apply_move(graph: Graph, scratch: IntArray, step: int, target: int) -> int:
    """Make a move that closes no cycle, and return the makespan."""
    origin, goal = graph.rank[step], graph.rank[target]
    near, far = (graph.before, graph.after) if goal < origin else (graph.after, graph.before)
    relink(near, far, step, target)
    _reorder(graph, scratch, origin, goal)
    return update_paths(graph, min(origin, goal), max(origin, goal))


@inline
def _reorder(graph: Graph, carried: IntArray, origin: int, goal: int) -> None:
    """Take the moved step past `goal` in the topological order, with all that must stay ahead."""
    order, rank, mark = graph.order, graph.rank, graph.mark
    direction = 1 if goal > origin else -1
    far = graph.before if direction > 0 else graph.after
    count, free = 0, origin
    for place in range(origin, goal + direction, direction):
        step = order[place]
        if place == origin or mark[far.job[step]] or mark[far.machine[step]]:
            mark[step], carried[count] = 1, step
            count += 1
        else:
            order[free], rank[step] = step, free
            free += direction
    for index in range(count):
        step = carried[index]
        order[free], rank[step], mark[step] = step, free, 0
        free += direction
