"""Earliest starts, by pushing each step later until it violates nothing.

Longest waits pull a step towards the next, and closed periods make starts jump, so the steps cannot
be timed in one sorted pass. Pending steps are taken roughly by their starts instead. A push fails
once a step passes its latest start, and its work is bounded by the room on the trail.
"""

from typing import Any

import numba
from numba.extending import intrinsic

from blockshop.heuristics.general.openings import (
    FAR,
    after_work,
    fit_forward,
    start_to_end_at,
    start_to_hold_until,
)
from blockshop.heuristics.general.prices import price
from blockshop.heuristics.general.profiles import locate
from blockshop.heuristics.general.reinsertion.network import (
    ABSENT,
    Network,
    linear_cost,
    set_up_at,
    successor,
)
from blockshop.heuristics.general.reinsertion.pools import (
    fit_pools,
    meets_frozen,
    needs_of,
    queue_users,
    room_from,
)
from blockshop.heuristics.kernels.compiling import inline, inner

_PUSHES_PER_STEP, _SPARE_PUSHES = 24, 4000


def trail_size(steps: int) -> int:
    return _PUSHES_PER_STEP * steps + _SPARE_PUSHES


@intrinsic
def _lowest_bit(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], context.get_constant(numba.boolean, True))

    return numba.int64(numba.int64), generate


@inline
def wake(network: Network, step: int) -> None:
    state, turn = network.state[0], network.nodes[step].turn
    network.pending[turn >> 6] |= 1 << (turn & 63)
    state.word = min(state.word, turn >> 6)


@inline
def _raise(network: Network, step: int, time: int) -> None:
    node, state = network.nodes[step], network.state[0]
    if time > node.start:
        if time > node.latest or state.trail >= state.trail_limit:
            state.failed = 1
        else:
            entry = network.trail[state.trail]
            entry.step, entry.start, entry.end = step, node.start, node.end
            state.trail += 1
            node.start = time
            wake(network, step)


@inline
def undo(network: Network, length: int) -> None:
    """Take back the pushes since the trail had this length."""
    state = network.state[0]
    for index in range(state.trail - 1, length - 1, -1):
        entry = network.trail[index]
        node = network.nodes[entry.step]
        node.start, node.end, node.is_crowded = entry.start, entry.end, False
    state.trail = length


@inline
def _hand_over(network: Network, holder: int, time: int) -> None:
    """The holder's machine is not free before `time`."""
    following = successor(network.nodes, holder)
    node = network.nodes[following]
    if node.setup:
        since = max(time, node.setup_from)
        time = after_work(network.openings, network.machines[node.machine], since, node.setup)
    _raise(network, following, time)


@inline
def _push_back_along_route(network: Network, step: int) -> bool:
    """Push what the job's last two steps tie to this one. True if a closed period moved one."""
    nodes, jumped = network.nodes, False
    node, previous = nodes[step], nodes[step - 1]
    for back in range(1, min(node.depth, 2) + 1):
        holder = nodes[step - back]
        if holder.reach >= back:
            time = node.end if holder.at_end or holder.reach > back else node.start
            _hand_over(network, step - back, time)
            machine = network.machines[holder.machine]
            if machine.empties:
                clear = start_to_hold_until(network.openings, machine, holder.start, time)
                jumped |= clear > holder.start
                _raise(network, step - back, clear)
    if node.start - previous.max_wait > previous.end:
        machine, end = network.machines[previous.machine], node.start - previous.max_wait
        start = start_to_end_at(network.openings, machine, end, previous.duration)
        jumped |= start + previous.duration != end
        _raise(network, step - 1, start)
    return jumped


@inline
def _push_users(network: Network, step: int, since: int) -> None:
    """Push the users behind this step that no longer fit, now that it ends later than `since`."""
    users, end = network.users, network.nodes[step].end
    for index in needs_of(network.nodes[step]):
        user, pool = users[index], network.pools[users[index].pool]
        user.most_end = max(end, users[user.before].most_end, user.most_end)
        if user.least_start == ABSENT:
            user.least_start = 0
        # Those that started before then have counted it, unless the frozen steps now take more.
        is_level = (
            not since or network.levels[locate(network.levels, pool, since - 1) + 1].time >= end
        )
        while users[user.after].least_start < end:
            index, user = user.after, users[user.after]
            other, user.most_end = network.nodes[user.step], max(user.most_end, end)
            is_reached = since <= (other.start if is_level else other.end) and other.start < end
            if is_reached and not other.is_crowded:
                room = room_from(network, index, other.start, max(other.end, other.start + 1))
                if room > other.start:
                    _raise(network, user.step, room)
                    other.is_crowded = other.start == room


@inner
def push(network: Network, bound: float) -> bool:
    """Let the pending steps push all that follow. False if that fails, or the cost reaches `bound`.

    All new arcs touch `state.origin`, so a deadlock soon pushes that step again. After a jump over
    a closed period, that can also happen without a deadlock, and is allowed `most_laps` times.
    """
    nodes, pending, state = network.nodes, network.pending, network.state[0]
    words = (state.first_turn + state.active >> 6) + 1
    laps, jumped = 0, True
    while state.word < words and not state.failed:
        bits = pending[state.word]
        if not bits:
            state.word += 1
            continue
        step = network.order[(state.word << 6) + _lowest_bit(bits)]
        pending[state.word] = bits & (bits - 1)
        node = nodes[step]
        if step == state.origin:
            state.failed = not jumped or laps > state.most_laps
            laps, jumped = laps + 1, False
        since = node.end if step != state.origin else 0
        machine = network.machines[node.machine]
        start, end = fit_forward(network.openings, machine, node.start, node.duration)
        # Starting later never meets more of the users ahead, but it may meet frozen ones.
        if node.first_need < node.end_need and (
            node.is_crowded or meets_frozen(network, node, start, end)
        ):
            start, end = fit_pools(network, step, start)
            node.is_crowded = False
        jumped |= end != node.start + node.duration
        if node.is_priced:
            state.cost += price(node, end) - price(node, node.end)
            state.failed |= linear_cost(state) >= bound
        node.start, node.end = start, end
        if start > node.latest:
            state.failed = 1
            break
        if not node.cannot_move:
            state.slack = min(state.slack, node.latest - start)
            state.failed |= state.slack < state.least_slack
        if not node.is_last:
            _raise(network, step + 1, end + node.min_wait)
        _hand_over(network, step, end)
        if node.depth:
            jumped |= _push_back_along_route(network, step)
        _push_users(network, step, since)
        for index in range(node.first_successor, node.end_link):
            _raise(network, network.links[index], end)
    for word in range(state.word, words):
        pending[word] = 0
    has_failed, state.failed, state.word = state.failed, 0, len(pending)
    return not has_failed


@inline
def after_predecessors(network: Network, step: int) -> int:
    """The least start that the step's release and the jobs that it waits for allow."""
    node = network.nodes[step]
    least = node.least
    for index in range(node.first_link, node.first_successor):
        least = max(least, network.nodes[network.links[index]].end)
    return int(least)


@inner
def time_active(network: Network) -> bool:
    """Start every active step as early as it can, and add up their cost. False if none can be."""
    nodes, state = network.nodes, network.state[0]
    state.cost, state.trail, state.origin, state.slack, state.least_slack = 0.0, 0, -1, FAR, 0
    state.trail_limit = min(len(network.trail), _PUSHES_PER_STEP * state.active + _SPARE_PUSHES)
    turns = range(state.first_turn, state.first_turn + state.active)
    for turn in turns:
        node = nodes[network.order[turn]]
        node.turn, node.start, node.end, node.latest, node.latest_end = turn, 0, 0, FAR, FAR
    queue_users(network, False)
    for turn in turns:
        step = network.order[turn]
        node = nodes[step]
        start = after_predecessors(network, step)
        # Active steps push their followers themselves, but frozen ones do not.
        if nodes[node.before].turn < 0:
            start = max(start, set_up_at(network, node.before, step, node.machine, node.setup))
        node.start, node.is_crowded = start, True
        if node.is_priced:
            state.cost += price(node, 0)
        wake(network, step)
    return push(network, float(ABSENT) ** 2)
