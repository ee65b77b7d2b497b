"""Rebuilding and improving a job order, for goals that one job decides."""

from blockshop.heuristics.flowshop.insertion import Trials, move_block, try_blocks
from blockshop.heuristics.flowshop.lanes import LANES, as_int
from blockshop.heuristics.flowshop.line import Line
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.randomness import RandomState, random_below, shuffle
from blockshop.instances.instance import IntArray

# A descent ends after this many steps of the recurrence, so that a large shop can be stopped.
_MOST_STEPS = 4_000_000


@inner
def rebuild(
    line: Line,
    trials: Trials,
    order: IntArray,
    ring: IntArray,
    random: RandomState,
    removed: int,
    longest: int,
) -> int:
    """Remove jobs, improve the rest, put them back and improve again. Return the cost.

    Blocks of up to `longest` jobs move too, which needs all jobs to follow the same rules.
    """
    jobs, one = len(order), as_int(1)
    for size in range(jobs, jobs - removed, -1):
        move_block(order, random_below(random, size), one, size)
    _descend(line, trials, order[: jobs - removed], ring, random, one)
    for size in range(jobs - removed + 1, jobs + 1):
        trials.origin[0, 0] = size - 1
        try_blocks(line, trials, order[:size], one, one)
        if trials.least[0, 0] <= trials.cost[size, 0]:
            _make_best_move(trials, order[:size], as_int(0), one, random)
    cost = _descend(line, trials, order, ring, random, one)
    if longest > 1:
        length = 2 + random_below(random, longest - 1)
        after = _descend(line, trials, order, ring, random, length)
        if after < cost:
            cost = _descend(line, trials, order, ring, random, one)
    return cost


@inner
def _descend(
    line: Line, trials: Trials, order: IntArray, ring: IntArray, random: RandomState, length: int
) -> int:
    """Move blocks of this length, sideways too, until none has helped for a round."""
    ring = ring[: len(order) - length + 1]
    for origin in range(len(ring)):
        ring[origin] = origin
    shuffle(random, ring, len(ring))
    cursor, fruitless, cost = as_int(0), 0, 0
    for _ in range(max(4, _MOST_STEPS // line.forward.enter.size)):
        lanes = _fill_lanes(line, trials, order, ring, cursor)
        cursor = (cursor + lanes) % len(ring)
        try_blocks(line, trials, order, lanes, length)
        cost, best = as_int(trials.cost[as_int(trials.origin[0, 0]), 0]), as_int(0)
        for lane in range(lanes):
            if trials.least[0, lane] < trials.least[0, best]:
                best = lane
        least = as_int(trials.least[0, best])
        fruitless = 0 if least < cost else fruitless + lanes
        if least <= cost:
            _make_best_move(trials, order, best, length, random)
            cost = least
        if fruitless >= len(ring):
            break
    return cost


@inline
def _fill_lanes(line: Line, trials: Trials, order: IntArray, ring: IntArray, cursor: int) -> int:
    """Take the next origins of the ring whose jobs follow the same rules. Return how many."""
    pattern, lanes, slot, seen = line.pattern[order[ring[cursor]]], 0, cursor, cursor
    for _ in range(len(ring)):
        if line.pattern[order[ring[seen]]] == pattern:
            ring[slot], ring[seen] = ring[seen], ring[slot]
            trials.origin[0, lanes] = ring[slot]
            lanes += 1
            slot = slot + 1 if slot + 1 < len(ring) else 0
            if lanes == LANES:
                break
        seen = seen + 1 if seen + 1 < len(ring) else 0
    return lanes


@inner
def _make_best_move(
    trials: Trials, order: IntArray, lane: int, length: int, random: RandomState
) -> None:
    """Move the lane's block to one of its best other gaps, drawn at random."""
    origin = as_int(trials.origin[0, lane])
    chosen, ties = origin, 0
    for gap in range(len(order) + 1):
        if trials.cost[gap, lane] == trials.least[0, lane] and not 0 <= gap - origin <= length:
            ties += 1
            if random_below(random, ties) == 0:
                chosen = gap
    move_block(order, origin, length, chosen)
