"""One machine with heads and tails: Carlier's (1982) branch and bound over Schrage's rule."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inner, kernel
from blockshop.instances.arrays import IntArray

_HUGE = 2**62
# The bound for a whole shop may run Schrage's rule over about this many steps.
_BOUND_EFFORT = 100_000

# A level of the search tree: its job, that job's old head and tail, and the branch still to try.
_JOB, _HEAD, _TAIL, _OTHER_TAIL, _BOUND, _IS_OPEN = range(6)


class Solution(NamedTuple):
    """`order` reaches `value`, and no order beats `bound`. They differ if the search was cut."""

    order: IntArray
    value: int
    bound: int


class _Node(NamedTuple):
    """The jobs, with the heads and tails that branching has raised, and Schrage's work space."""

    head: IntArray
    duration: IntArray
    tail: IntArray
    by_head: IntArray
    order: IntArray
    left: IntArray  # per job, the work not yet done
    heap: IntArray  # the released jobs, longest tail first


def sequence_machine(
    head: IntArray, duration: IntArray, tail: IntArray, node_limit: int, enough: int = -_HUGE
) -> Solution:
    """Minimise the latest end plus tail.

    Args:
        head: Per job, its earliest start.
        duration: Per job, its time on the machine.
        tail: Per job, the time that follows its end.
        node_limit: The most nodes of the search tree.
        enough: Values up to this count as equal to it.
    """
    best, scratch = np.empty(len(head), dtype=np.int64), np.empty((3, len(head)), dtype=np.int64)
    levels = np.empty((node_limit, _IS_OPEN + 1), dtype=np.int64)
    value, bound = _search(
        head.copy(), duration, tail.copy(), head.argsort(), scratch, levels, best, enough
    )
    return Solution(best, value, bound)


def one_machine_bound(problems: Sequence[tuple[IntArray, IntArray, IntArray]]) -> int:
    """A lower bound on the worst of the `problems`, at a bounded cost.

    Each problem is the heads, durations and tails of one machine.
    """
    node_limit = max(1, _BOUND_EFFORT // sum(len(head) for head, _, _ in problems))
    bound = -_HUGE
    # After the busiest machines, Schrage's rule alone shows that most others cannot raise it.
    for problem in sorted(problems, key=lambda problem: -problem[1].sum()):
        bound = sequence_machine(*problem, node_limit, enough=bound).bound
    return bound


@kernel
def _search(
    head: IntArray,
    duration: IntArray,
    tail: IntArray,
    by_head: IntArray,
    scratch: IntArray,
    levels: IntArray,
    best_order: IntArray,
    enough: int,
) -> tuple[int, int]:
    """Depth first, for as many nodes as `levels` has rows."""
    node = _Node(head, duration, tail, by_head, scratch[0], scratch[1], scratch[2])
    best, bound, depth = _HUGE, enough, 0
    for _ in range(len(levels)):
        _restore_head_order(node)
        value, critical = _schrage(node, bool(np.bool_(False)))
        if value < best:
            best = value
            for place in range(len(head)):
                best_order[place] = node.order[place]
        if bound < best:
            bound = max(bound, _schrage(node, bool(np.bool_(True)))[0])
        if bound < best:
            _branch(node, critical, levels[depth], bound)
            depth += 1
            continue
        while depth > 0:
            level = levels[depth - 1]
            job = level[_JOB]
            head[job] = level[_HEAD]
            if level[_IS_OPEN] and level[_BOUND] < best:
                tail[job], bound, level[_IS_OPEN] = level[_OTHER_TAIL], level[_BOUND], 0
                break
            tail[job] = level[_TAIL]
            depth -= 1
        if depth == 0:
            return best, max(best, enough)
    for row in range(depth):
        if levels[row, _IS_OPEN]:
            bound = min(bound, levels[row, _BOUND])
    return best, min(bound, best)


@inner
def _branch(node: _Node, critical: int, level: IntArray, bound: int) -> None:
    """A job with a shorter tail delays a set of jobs. It goes after them all, or else before."""
    least_tail = node.tail[node.order[critical]]
    least_head, work, place = _HUGE, 0, critical
    while node.tail[node.order[place]] >= least_tail:
        least_head = min(least_head, node.head[node.order[place]])
        work += node.duration[node.order[place]]
        place -= 1
    job = node.order[place]
    level[_JOB], level[_HEAD], level[_TAIL] = job, node.head[job], node.tail[job]
    level[_OTHER_TAIL], level[_BOUND], level[_IS_OPEN] = least_tail + work, bound, 1
    node.head[job] = least_head + work


@inner
def _schrage(node: _Node, preempt: bool) -> tuple[int, int]:
    """Always run the released job with the longest tail.

    Return the value and the place of the last job that reaches it. With preemption the value is a
    lower bound, and `node.order` is left alone.
    """
    count = len(node.head)
    value, critical, time = -_HUGE, 0, -_HUGE
    released = done = int(np.int64(0))
    while done < count:
        if released == done:
            time = max(time, node.head[node.by_head[released]])
        while released < count and node.head[node.by_head[released]] <= time:
            job = node.by_head[released]
            node.left[job] = node.duration[job]
            _push(node.heap, released - done, node.tail, job)
            released += 1
        job = node.heap[0]
        time += node.left[job]
        if preempt and released < count and node.head[node.by_head[released]] < time:
            node.left[job] = time - node.head[node.by_head[released]]
            time -= node.left[job]
            continue
        if time + node.tail[job] >= value:
            value, critical = time + node.tail[job], done
        if not preempt:
            node.order[done] = job
        done += 1
        _pop(node.heap, released - done, node.tail)
    return value, critical


@inner
def _restore_head_order(node: _Node) -> None:
    """Insertion sort, because a node changes few heads."""
    by_head = node.by_head
    for last in range(1, len(by_head)):
        job, place = by_head[last], last
        while place > 0 and node.head[by_head[place - 1]] > node.head[job]:
            by_head[place] = by_head[place - 1]
            place -= 1
        by_head[place] = job


@inner
def _push(heap: IntArray, size: int, key: IntArray, item: int) -> None:
    place = size
    while place > 0 and key[heap[(place - 1) >> 1]] < key[item]:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = item


@inner
def _pop(heap: IntArray, size: int, key: IntArray) -> None:
    """Drop the top, which leaves `size` items."""
    item, place, child = heap[size], 0, 1
    while child < size:
        if child + 1 < size and key[heap[child + 1]] > key[heap[child]]:
            child += 1
        if key[heap[child]] <= key[item]:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = item
