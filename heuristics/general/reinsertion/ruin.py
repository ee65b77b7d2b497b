"""Which jobs an iteration removes, and by when every job must then end."""

from blockshop.heuristics.general.openings import FAR
from blockshop.heuristics.general.reinsertion.network import (
    Network,
    unlink,
)
from blockshop.heuristics.general.reinsertion.state import BY_PATH, AnnealingState, Focus, save
from blockshop.heuristics.kernels.compiling import inline
from blockshop.heuristics.kernels.randomness import RandomState, random_below, random_share, shuffle
from blockshop.heuristics.kernels.removal import removal_count

_NEAR_CHANCE = 0.7  # of removing jobs that are near each other, rather than any
_FOCUS_CHANCE = 0.7
_LATE_STEPS = int(Focus.LATE_STEPS)


@inline
def remove_jobs(network: Network, search: AnnealingState, steps: int, random: RandomState) -> int:
    """Take out a job, and others that are its neighbours on a machine or in time, or any."""
    nodes, settings, count = network.nodes, search.settings[0], 0
    wanted = removal_count(random, settings.least_removed, settings.most_removed)
    place, mode = random_below(random, steps), random_share(random)
    for _ in range(steps if settings.focus and random_share(random) < _FOCUS_CHANCE else 0):
        node = nodes[search.order[place]]
        is_late = search.start[search.order[place]] + node.duration > node.due
        is_changed = node.changes + nodes[node.after].changes > 0
        if is_late if settings.focus == _LATE_STEPS else is_changed:
            break
        place = random_below(random, steps)
    step = search.order[place]
    for _ in range(3 * wanted):
        job = nodes[step].job
        if not search.absent[job]:
            search.absent[job], search.removed[count] = 1, job
            count += 1
            if count == wanted:
                break
        step = nodes[step].after
        if mode > _NEAR_CHANCE:
            step = search.order[random_below(random, steps)]
        elif mode > _NEAR_CHANCE / 2 or nodes[step].turn < 0:
            span = 4 * steps // settings.jobs
            step = search.order[
                min(max(place + random_below(random, 2 * span) - span, 0), steps - 1)
            ]
    shuffle(random, search.removed, count)
    save(network, search.before_removal, search.removed[:count])
    for job in search.removed[:count]:
        for step in range(network.jobs[job].first, network.jobs[job].last + 1):
            unlink(network, step)
    return count


@inline
def set_deadlines(
    network: Network, search: AnnealingState, count: int, bound: float, random: RandomState
) -> None:
    """Tight deadlines leave few slots, and so make an iteration fast."""
    settings, jobs = search.settings[0], network.jobs
    allowance = int(settings.allowance * 2.0 ** (6 * random_share(random) - 3))
    longest = last = 0
    for job in search.window[: settings.jobs]:
        longest = max(longest, jobs[job].completion + jobs[job].delivery)
        last = max(last, jobs[job].completion * search.absent[job])
    longest += int(min(bound - search.costs[0].current, FAR))
    for job in search.window[: settings.jobs]:
        record = jobs[job]
        record.deadline = longest - record.delivery if settings.judge == BY_PATH else FAR
        if settings.allowance:
            end = last + int(record.work * random_share(random)) if search.absent[job] else 0
            end = max(end, max(record.completion, record.free_until)) + allowance
            record.deadline = min(record.deadline, end)
    for job in search.removed[:count]:
        for node in network.nodes[jobs[job].first : jobs[job].last + 1]:
            node.latest = min(node.deadline, jobs[job].deadline - node.work_after) - node.shortest
