"""The tabu search inside TSSB: its neighbourhoods and its list of changing length."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.randomness import RandomState, random_below, random_state
from blockshop.heuristics.published.bottleneck.graph import Graph
from blockshop.heuristics.published.bottleneck.moves import CYCLIC, apply_move, estimate
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance

# The cells of `TabuState.counters`. STALLED counts the iterations since the last best schedule.
STALLED, _EXCHANGES = range(2)

_NEVER = -(2**62)


class TabuState(NamedTuple):
    """The settings, the tabu list, and room to choose a move."""

    jobs: int
    patience: int  # the paper's Maxiter
    intensify: int  # the iterations with N1 after a new best schedule
    path: IntArray  # a critical path, from its end
    moves: IntArray  # rows of a step and the step that it passes last
    undone: IntArray  # a hash table; rows of an arc, and the exchange that reversed it
    scratch: IntArray
    counters: IntArray
    random: RandomState


def new_tabu_state(
    instance: Instance, patience: int, intensify: int, rng: np.random.Generator
) -> TabuState:
    """An empty list for `instance`. `patience` and `intensify` are the options of `tssb`."""
    steps, jobs = instance.num_steps, instance.num_jobs
    slots = min(2**20, 1 << (256 * jobs).bit_length())
    return TabuState(
        jobs,
        patience,
        intensify,
        path=np.zeros(steps, dtype=np.int64),
        moves=np.zeros((2 * steps, 2), dtype=np.int64),
        undone=np.full((slots, 2), _NEVER),
        scratch=np.zeros(steps, dtype=np.int64),
        counters=np.zeros(2, dtype=np.int64),
        random=random_state(rng),
    )


def clear_tabu_list(state: TabuState) -> None:
    """Empty the list, by letting all its entries age, and count from 0."""
    state.counters[STALLED] = 0
    state.counters[_EXCHANGES] += 2 * state.jobs


@kernel
def run(
    graph: Graph, state: TabuState, makespan: int, best: int, iterations: int
) -> tuple[int, int]:
    """Move until the makespan is below `best` or patience ends; return it and the iterations."""
    for done in range(iterations):
        if makespan < best or state.counters[STALLED] >= state.patience:
            return makespan, done
        length = critical_path(graph, state, makespan)
        move, inside = -1, state.counters[STALLED] < state.intensify
        if inside:
            move = _choose(graph, state, list_moves(graph, state, length, inside), best)
        if move < 0:
            move = _choose(
                graph, state, list_moves(graph, state, length, bool(np.bool_(False))), best
            )
        state.counters[STALLED] += 1
        if move >= 0:
            step, target = state.moves[move, 0], state.moves[move, 1]
            _forbid_return(graph, state, step, target)
            makespan = apply_move(graph, state.scratch, step, target)
    return makespan, iterations


@inner
def critical_path(graph: Graph, state: TabuState, makespan: int) -> int:
    """Put a random critical path in `state.path`, and return its length."""
    before, none = graph.before, len(graph.order)
    step, ties = none, 0
    for last in graph.last_step:
        if before.reach[last] == makespan:
            ties += 1
            if random_below(state.random, ties) == 0:
                step = last
    length = 0
    while step != none:
        state.path[length] = step
        length += 1
        start = before.reach[step] - graph.duration[step]
        by_job, by_machine = before.job[step], before.machine[step]
        step = by_job if before.reach[by_job] == start else none
        is_tight = by_machine != none and before.reach[by_machine] == start
        if is_tight and (step == none or random_below(state.random, 2)):
            step = by_machine
    return length


@inner
def list_moves(graph: Graph, state: TabuState, length: int, inside: bool) -> int:
    """Put the moves of N1 (`inside`), or those of N2 followed by N3, in `state.moves`.

    N2 takes a step to the second place of its block or the last but one, and N3 from there to the
    end. For a step that is there already, N3 is all that remains.
    """
    path, moves, count, last = state.path, state.moves, 0, 0
    for first in range(length):
        if first + 1 < length and graph.before.machine[path[first]] == path[first + 1]:
            continue
        # The block runs from path[first] to path[last]. A new first step cannot help a block that
        # starts at 0, nor a new last step the last block. A block of two has one move, not two.
        to_front = graph.before.reach[path[first]] > graph.duration[path[first]]
        to_back = last > 0 and (first > last + 1 or not to_front)
        for place in range(last, first):
            if inside:
                if last < place < first - 1:
                    moves[count, 0], moves[count, 1] = path[place], path[place + 1]
                    count += 1
                continue
            if to_front:
                moves[count, 0], moves[count, 1] = path[place], path[first]
                count += 1
            if to_back:
                moves[count, 0], moves[count, 1] = path[place + 1], path[last]
                count += 1
        last = first + 1
    return count


@inner
def _choose(graph: Graph, state: TabuState, count: int, best: int) -> int:
    """The best move that is not tabu or promises a new best; else the oldest; -1 if none."""
    expired = state.counters[_EXCHANGES] - list_length(
        state.jobs, state.patience, state.counters[STALLED]
    )
    chosen, least, ties = -1, -_NEVER, 0
    oldest, oldest_time = -1, -_NEVER
    for move in range(count):
        step, target = state.moves[move, 0], state.moves[move, 1]
        if graph.rank[target] < graph.rank[step]:
            value = estimate(graph.before, graph.after, graph.duration, state.scratch, step, target)
            time = _reversed_at(state, step, target)
        else:
            value = estimate(graph.after, graph.before, graph.duration, state.scratch, step, target)
            time = _reversed_at(state, target, step)
        if value == CYCLIC:
            continue
        if time > expired and value >= best:
            if time < oldest_time:
                oldest, oldest_time = move, time
        elif value <= least:
            ties = ties + 1 if value == least else 1
            if random_below(state.random, ties) == 0:
                chosen, least = move, value
    return chosen if chosen >= 0 else oldest


@inline
def list_length(jobs: int, patience: int, stalled: int) -> int:
    """Over five equal phases: n, falling, 2n/3, rising, 2n."""
    phase = 5 * stalled / patience
    falling = min(max(phase - 1, 0.0), 1.0)
    rising = min(max(phase - 3, 0.0), 1.0)
    return int(jobs * (1 - falling / 3 + 4 * rising / 3) + 0.5)


@inline
def _forbid_return(graph: Graph, state: TabuState, step: int, target: int) -> None:
    """List each exchange of the move."""
    earlier = graph.rank[target] < graph.rank[step]
    passed = step
    while passed != target:
        passed = graph.before.machine[passed] if earlier else graph.after.machine[passed]
        arc, slot = _arc(state, passed, step) if earlier else _arc(state, step, passed)
        state.counters[_EXCHANGES] += 1
        state.undone[slot, 0], state.undone[slot, 1] = arc, state.counters[_EXCHANGES]


@inline
def _reversed_at(state: TabuState, first: int, second: int) -> int:
    arc, slot = _arc(state, first, second)
    return state.undone[slot, 1] if state.undone[slot, 0] == arc else _NEVER


@inline
def _arc(state: TabuState, first: int, second: int) -> tuple[int, int]:
    """The arc's number and its slot. A collision only lets an entry expire early."""
    return first * len(state.path) + second, (first * 40503 + second * 97) & (len(state.undone) - 1)
