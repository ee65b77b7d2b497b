"""Rebuilding and improving a job order, for the makespan and the maximum lateness."""

from blockshop.heuristics.flowshop.insertion import Trials, move_block, try_blocks
from blockshop.heuristics.flowshop.lanes import LANES
from blockshop.heuristics.flowshop.line import Line
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.randomness import RandomState, random_below, shuffle
from blockshop.heuristics.kernels.records import as_int
from blockshop.instances.arrays import IntArray

# A descent ends after this many steps of the recurrence, so that a large shop can be stopped.
_MOST_STEPS = 4_000_000


@inner
def rebuild(
    line: Line,
    trials: Trials,
    order: IntArray,
    origins: IntArray,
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
    _descend(line, trials, order[: jobs - removed], origins, random, one)
    for size in range(jobs - removed + 1, jobs + 1):
        trials.origin[0, 0] = size - 1
        try_blocks(line, trials, order[:size], one, one)
        if trials.least[0, 0] <= trials.cost[size - 1, 0]:
            _make_best_move(trials, order[:size], as_int(0), one, random)
    cost = _descend(line, trials, order, origins, random, one)
    if longest > 1:
        length = 2 + random_below(random, longest - 1)
        after = _descend(line, trials, order, origins, random, length)
        if after < cost:
            cost = _descend(line, trials, order, origins, random, one)
    return cost


@inner
def _descend(
    line: Line, trials: Trials, order: IntArray, origins: IntArray, random: RandomState, length: int
) -> int:
    """Move blocks of this length, at equal cost too, until a whole round gains nothing."""
    origins = origins[: len(order) - length + 1]
    for origin in range(len(origins)):
        origins[origin] = origin
    shuffle(random, origins, len(origins))
    cursor, stalled, cost = as_int(0), 0, 0
    for _ in range(max(4, _MOST_STEPS // line.forward.enter.size)):
        lanes = _fill_lanes(line, trials, order, origins, cursor)
        cursor = (cursor + lanes) % len(origins)
        try_blocks(line, trials, order, lanes, length)
        cost, best = as_int(trials.cost[as_int(trials.origin[0, 0]), 0]), as_int(0)
        for lane in range(lanes):
            if trials.least[0, lane] < trials.least[0, best]:
                best = lane
        least = as_int(trials.least[0, best])
        stalled = 0 if least < cost else stalled + lanes
        if least <= cost:
            _make_best_move(trials, order, best, length, random)
            cost = least
        if stalled >= len(origins):
            break
    return cost


@inline
def _fill_lanes(line: Line, trials: Trials, order: IntArray, origins: IntArray, cursor: int) -> int:
    """Take the next origins whose jobs follow the same rules. Return how many."""
    pattern, lanes, slot, seen = line.pattern[order[origins[cursor]]], 0, cursor, cursor
    for _ in range(len(origins)):
        if line.pattern[order[origins[seen]]] == pattern:
            origins[slot], origins[seen] = origins[seen], origins[slot]
            trials.origin[0, lanes] = origins[slot]
            lanes += 1
            slot = slot + 1 if slot + 1 < len(origins) else 0
            if lanes == LANES:
                break
        seen = seen + 1 if seen + 1 < len(origins) else 0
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
