"""Tabu search on one critical path, with moves that are estimated from heads and tails.

A step moves within its block (N7 of Zhang et al. 2007), or to another machine (Mastrolilli and
Gambardella 2000).
"""

from typing import NamedTuple

from blockshop.heuristics.buffered.arcs import (
    Node,
    job_ready,
    job_tail,
    setup_time,
    setups_around,
)
from blockshop.heuristics.buffered.critical import longest_path, trace_path
from blockshop.heuristics.buffered.network import (
    Network,
    is_apart,
    move,
    save,
    time_ends,
    time_tails,
)
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.randomness import RandomState, random_below
from blockshop.heuristics.kernels.records import Record, Table, as_int
from blockshop.heuristics.kernels.setups import Setups
from blockshop.instances.arrays import IntArray

NO_MOVE = 2**62
ARC_TABLE_SIZE = 2**14
# A move may not be undone for this many iterations, or at random up to twice as many.
_ARC_TENURE, _OPTION_TENURE = 5, 7
# Longer moves are sampled, so that a long block does not cost its length squared.
_ALWAYS_TRIED_SPAN = 16
_MOST_FULLNESS = 2.0  # keeps prices within 64 bits


class TabuState(Record):
    """The counters of one tabu search."""

    iteration: int
    best: int  # the least longest path since the restart
    best_iteration: int
    top_load: int  # of the fullest machine, at the restart
    load_weight: float  # of what a change of machine does to the loads, against the path


class Move(Record):
    """A candidate for the next move, drawn evenly among `count` equally good ones."""

    estimate: int  # of the longest path through the moved step, with any charge for the load
    count: int
    origin: int  # the step's place on the critical path
    target: int  # its new place there, if it moves within its block
    option: int  # its new option; -1 if it moves within its block
    before: int  # the node that it follows on its new machine


class Tabu(NamedTuple):
    """The tabu lists, the best schedule, and room to choose a move."""

    state: Table[TabuState]  # one record
    choices: Table[Move]  # the best allowed move, and a random forbidden one
    path: IntArray
    arc_expiry: IntArray  # hashed: until when one step may not be put ahead of another
    option_expiry: IntArray
    load: IntArray  # per machine
    best_option: IntArray
    best_sequence: IntArray
    random: RandomState
    has_changeovers: bool


@kernel
def search(network: Network, tabu: Tabu, iterations: int) -> None:
    """Make `iterations` moves on `network`, and keep the best schedule in `tabu`."""
    state, allowed, forbidden = tabu.state[0], tabu.choices[0], tabu.choices[1]
    for _ in range(iterations):
        state.iteration += 1
        length, last = longest_path(network, tabu.random)
        if length < state.best:
            state.best, state.best_iteration = length, state.iteration
            save(network, tabu.best_option, tabu.best_sequence)
        begin = trace_path(network, last, tabu.random, tabu.path)
        allowed.estimate, allowed.count, forbidden.count = NO_MOVE, 0, 0
        _try_blocks(network, tabu, begin)
        if len(network.options) > network.num_steps:
            _try_other_machines(network, tabu, begin)
        if allowed.count or forbidden.count:
            _apply(network, tabu, allowed if allowed.count else forbidden)


@inner
def _try_blocks(network: Network, tabu: Tabu, begin: int) -> None:
    path, first = tabu.path, begin
    for last in range(begin, len(path)):
        if last + 1 < len(path) and network.nodes[path[last]].after == path[last + 1]:
            continue
        for middle in range(first, last):
            _try_pair(network, tabu, middle, last)
            if middle > first:
                _try_pair(network, tabu, first, middle)
        _try_inner_pairs(network, network.setups, tabu, first, last)
        first = last + 1


@inline
def _try_inner_pairs(
    network: Network, setups: Setups | None, tabu: Tabu, first: int, last: int
) -> None:
    """With set-ups, a move that leaves both ends of a block in place can shorten it too."""
    if setups is not None and tabu.has_changeovers:
        for early in range(first + 1, last):
            for late in range(early + 1, last):
                _try_pair(network, tabu, early, late)


@inline
def _try_pair(network: Network, tabu: Tabu, early: int, late: int) -> None:
    """Try the early step just after the late one, and the late one just before the early one."""
    span = late - early
    if span > _ALWAYS_TRIED_SPAN and random_below(tabu.random, span * span) > _ALWAYS_TRIED_SPAN**2:
        return
    nodes, setups, path = network.nodes, network.setups, tabu.path
    one, other = nodes[path[early]], nodes[path[late]]
    before, after = nodes[one.before], nodes[other.after]
    if is_apart(nodes, one.next, path[late]):
        end, estimate, holder = as_int(before.end), as_int(0), before
        for place in range(early + 1, late + 1):
            end, estimate = _append(nodes, setups, holder, nodes[path[place]], end, estimate)
            holder = nodes[path[place]]
        end, estimate = _append(nodes, setups, holder, one, end, estimate)
        end += setup_time(setups, one, after)
        _consider_shift(tabu, max(estimate, end + after.tail), early, late)
    if span > 1 and is_apart(nodes, path[early], other.previous):
        end, estimate = _append(nodes, setups, before, other, as_int(before.end), as_int(0))
        holder = other
        for place in range(early, late):
            end, estimate = _append(nodes, setups, holder, nodes[path[place]], end, estimate)
            holder = nodes[path[place]]
        end += setup_time(setups, holder, after)
        _consider_shift(tabu, max(estimate, end + after.tail), late, early)


@inline
def _append(
    nodes: Table[Node], setups: Setups | None, holder: Node, node: Node, free: int, longest: int
) -> tuple[int, int]:
    """Let `node` follow `holder`, which ends at `free`. Return its end and the longest path."""
    start = max(free + setup_time(setups, holder, node), job_ready(nodes, setups, node))
    end = start + node.duration
    return end, max(longest, end + job_tail(nodes, setups, node))


@inline
def _arc(ahead: int, behind: int) -> int:
    return ((ahead * 40503 + behind) * 2654435761 >> 12) & (ARC_TABLE_SIZE - 1)


@inline
def _consider_shift(tabu: Tabu, estimate: int, origin: int, target: int) -> None:
    if estimate > tabu.choices[0].estimate:
        return
    path, expiry = tabu.path, 0
    for place in range(origin + 1, target + 1):
        expiry = max(expiry, tabu.arc_expiry[_arc(path[place], path[origin])])
    for place in range(target, origin):
        expiry = max(expiry, tabu.arc_expiry[_arc(path[origin], path[place])])
    _consider(
        tabu, estimate, _is_forbidden(tabu, estimate, expiry), origin, target, as_int(-1), as_int(0)
    )


@inline
def _is_forbidden(tabu: Tabu, estimate: int, expiry: int) -> bool:
    return bool(expiry > tabu.state[0].iteration and estimate >= tabu.state[0].best)


@inline
def _consider(
    tabu: Tabu,
    estimate: int,
    is_forbidden: bool,
    origin: int,
    target: int,
    option: int,
    before: int,
) -> None:
    choice = tabu.choices[1 if is_forbidden else 0]
    if not is_forbidden and estimate < choice.estimate:
        choice.estimate, choice.count = estimate, 0
    choice.count += 1
    if choice.count == 1 or random_below(tabu.random, choice.count) == 0:
        choice.origin, choice.target, choice.option, choice.before = origin, target, option, before


@inner
def _try_other_machines(network: Network, tabu: Tabu, begin: int) -> None:
    nodes, setups = network.nodes, network.setups
    for place in range(begin, len(tabu.path)):
        step = tabu.path[place]
        node = nodes[step]
        ready, rest = job_ready(nodes, setups, node), job_tail(nodes, setups, node)
        home = network.options[network.option[step]].machine
        relief = _price(tabu, tabu.load[home] - node.duration, node.duration)
        for option in range(network.first_option[step], network.first_option[step + 1]):
            machine, duration = network.options[option].machine, network.options[option].duration
            surcharge = int(_price(tabu, tabu.load[machine], duration) - relief)
            limit = tabu.choices[0].estimate - surcharge
            if option == network.option[step] or ready + duration + rest > limit:
                continue
            best, best_before, before = as_int(NO_MOVE), as_int(0), network.num_steps + machine
            while before < network.first_exit:
                start, after = max(ready, nodes[before].end), nodes[before].after
                if start + duration + rest > min(best, limit):
                    break
                setup, next_setup = setups_around(setups, nodes[before], option, nodes[after])
                start = max(ready, nodes[before].end + setup)
                estimate = start + duration + max(rest, next_setup + nodes[after].tail)
                if estimate < best and estimate <= limit:
                    if not is_apart(nodes, node.next, before):
                        break
                    if is_apart(nodes, after, node.previous):
                        best, best_before = estimate, before
                before = after
            if best < NO_MOVE:
                is_forbidden = _is_forbidden(tabu, best, tabu.option_expiry[option])
                _consider(tabu, best + surcharge, is_forbidden, place, place, option, best_before)


@inline
def _price(tabu: Tabu, load: int, duration: int) -> float:
    """A charge for adding `duration` to a machine's `load`.

    A move's estimate sees one path only, and so misses that all machines may be nearly full.
    """
    state = tabu.state[0]
    fullness = min((load + duration / 2) / state.top_load, _MOST_FULLNESS)
    return float(state.load_weight * duration * fullness**4)


@inner
def _apply(network: Network, tabu: Tabu, choice: Move) -> None:
    path, origin, target = tabu.path, choice.origin, choice.target
    step, option, before = path[origin], choice.option, choice.before
    tenure = _OPTION_TENURE if option >= 0 else _ARC_TENURE
    expiry = tabu.state[0].iteration + tenure + random_below(tabu.random, tenure + 1)
    if option >= 0:
        tabu.option_expiry[network.option[step]] = expiry
        old, new = network.options[network.option[step]], network.options[option]
        tabu.load[old.machine] -= old.duration
        tabu.load[new.machine] += new.duration
    else:
        option = network.option[step]
        before = path[target] if target > origin else network.nodes[path[target]].before
    for place in range(origin + 1, target + 1):
        tabu.arc_expiry[_arc(step, path[place])] = expiry
    for place in range(target, origin):
        tabu.arc_expiry[_arc(path[place], step)] = expiry
    first, last = move(network, step, option, before)
    time_ends(network, first)
    time_tails(network, last)
