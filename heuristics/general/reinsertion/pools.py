"""Pools in a network. Frozen steps form a profile over time, and active ones queue by their starts.

An active step must fit beside the profile and beside the users ahead of it that have not ended. At
any moment, the last of the running users then has seen all the others, so the pool holds them all.
"""

from blockshop.heuristics.general.openings import FAR, fit_forward
from blockshop.heuristics.general.profiles import locate, merge_levels, take
from blockshop.heuristics.general.reinsertion.network import ABSENT, Network, Node
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.instances.arrays import NEVER

_MOST_YIELDS = 50


@inline
def needs_of(node: Node) -> range:
    return range(node.first_need, node.end_need if node.duration else 0)


@inline
def _ring(network: Network, pool: int) -> int:
    return len(network.users) - len(network.pools) + pool


@inline
def _queue_by_start(network: Network, index: int, time: int) -> None:
    """Queue a user behind the last one that starts before `time`."""
    users = network.users
    user, ring = users[index], _ring(network, users[index].pool)
    before = users[ring].before
    while before != ring and network.nodes[users[before].step].start >= time:
        before = users[before].before
    user.before, user.after = before, users[before].after
    users[before].after = users[user.after].before = index


@inline
def leave_pools(network: Network, step: int) -> None:
    users = network.users
    for index in needs_of(network.nodes[step]):
        user = users[index]
        users[user.before].after, users[user.after].before = user.after, user.before


@inner
def count_frozen(network: Network, step: int, sign: int) -> None:
    """Add a step's needs to the profiles, or with a `sign` of -1 take them out."""
    node = network.nodes[step]
    for index in needs_of(node):
        user = network.users[index]
        pool = network.pools[user.pool]
        if node.start < node.end:
            locate(network.levels, pool, node.start)
            take(network.levels, pool, sign * user.amount, node.start, node.end)
            if sign < 0:
                merge_levels(network.levels, pool)


@inner
def queue_users(network: Network, is_timed: bool) -> None:
    """Queue the active steps by start and turn. Steps that are not timed yet count as far ahead."""
    users, state = network.users, network.state[0]
    for ring in range(_ring(network, 0), len(users)):
        users[ring].before = users[ring].after = ring
        users[ring].least_start, users[ring].most_end = ABSENT, -1
    for turn in range(state.first_turn, state.first_turn + state.active * (len(network.pools) > 0)):
        node = network.nodes[network.order[turn]]
        for index in needs_of(node):
            _queue_by_start(network, index, node.start + 1)
            users[index].least_start, users[index].most_end = node.start if is_timed else ABSENT, 0
    for ring in range(_ring(network, 0), len(users)):
        index = users[ring].after
        while index != ring and is_timed:
            user = users[index]
            user.most_end = max(network.nodes[user.step].end, users[user.before].most_end)
            pool, start = network.pools[user.pool], network.nodes[user.step].start
            used = network.levels[locate(network.levels, pool, start)].used + user.amount
            user.spare = pool.capacity - used - _used_ahead(network, index, start)[0]
            index = user.after


@inline
def _used_ahead(network: Network, index: int, time: int) -> tuple[int, int]:
    """What the users ahead of this one take unless they end by `time`, and the first such end."""
    ahead, used, first_end = network.users[network.users[index].before], 0, NEVER
    while ahead.most_end > time:
        end = network.nodes[ahead.step].end
        used += ahead.amount * (end > time)
        first_end = min(first_end, end if end > time else NEVER)
        ahead = network.users[ahead.before]
    return used, first_end


@inline
def pools_end_by(network: Network, step: int) -> int:
    """The latest start of the next user that leaves no room for this step; FAR if there is none.

    That user might find other units once it is pushed, so this can be too early. It saves many
    pushes that would fail.
    """
    users, node, end_by = network.users, network.nodes[step], FAR
    for index in needs_of(node):
        later = users[users[index].after]
        for _ in range(_MOST_YIELDS):
            if later.least_start == ABSENT:
                break
            if later.spare < users[index].amount and later.least_start >= node.end:
                end_by = min(end_by, network.nodes[later.step].latest)
                break
            later = users[later.after]
    return end_by


@inline
def room_from(network: Network, index: int, start: int, end: int) -> int:
    """`start` if the user fits from then to `end`; else a later time before which it cannot."""
    user, levels = network.users[index], network.levels
    pool = network.pools[user.pool]
    level = locate(levels, pool, start)
    while levels[level].time < end:
        used, first_end = _used_ahead(network, index, max(start, levels[level].time))
        if used + levels[level].used + user.amount > pool.capacity:
            return min(first_end, levels[level + 1].time)
        level += 1
    return start


@inline
def meets_frozen(network: Network, node: Node, start: int, end: int) -> bool:
    """Whether frozen steps use one of the step's pools at some time from `start` to `end`."""
    for index in needs_of(node):
        level = locate(network.levels, network.pools[network.users[index].pool], start)
        if network.levels[level].used or network.levels[level + 1].time < end:
            return True
    return False


@inner
def fit_pools(network: Network, step: int, start: int) -> tuple[int, int]:
    """The first start from this one on at which the step's machine and pools allow it; its end."""
    node = network.nodes[step]
    while True:
        start, end = fit_forward(
            network.openings, network.machines[node.machine], start, node.duration
        )
        later = start
        for index in needs_of(node):
            later = max(later, room_from(network, index, start, end))
        if later == start or later > node.latest:
            return later, end
        start = later


@inner
def join_pools(network: Network, step: int, yields: bool) -> int:
    """Queue a linked step by its start, and raise that until it fits.

    Return 1 if it will push other users, and -1 if it cannot start in time. If it `yields`, it goes
    behind those users instead.
    """
    nodes, users, node = network.nodes, network.users, network.nodes[step]
    for index in needs_of(node):
        users[index].before = users[index].after = index
    ahead_until = node.start  # the users that start earlier go ahead of it
    for _ in range(_MOST_YIELDS):
        leave_pools(network, step)
        for index in needs_of(node):
            user = users[index]
            _queue_by_start(network, index, ahead_until)
            user.least_start = min(node.start, users[user.after].least_start)
            user.most_end = users[user.before].most_end
        node.start, node.end = fit_pools(network, step, node.start)
        if node.start > node.latest:
            return -1
        if node.start > ahead_until:
            ahead_until = node.start
            continue
        pushed = ABSENT
        for index in needs_of(node):
            users[index].most_end = max(users[index].most_end, node.end)
            index = users[index].after
            while users[index].least_start < node.end:
                user, other = users[index], nodes[users[index].step]
                user.most_end = max(user.most_end, node.end)
                if room_from(network, index, other.start, other.end) > other.start:
                    pushed = min(pushed, other.start)
                    break
                index = user.after
        if pushed == ABSENT or not yields:
            return int(pushed < ABSENT)
        node.start = max(node.start, pushed)
        ahead_until = node.start + 1
    return -1
