"""The places where the steps of an absent job can go, less those that cannot lead anywhere."""

from blockshop.heuristics.general.latest import own_end_by
from blockshop.heuristics.general.network import (
    NONE,
    RSB,
    Network,
    changes_between,
    integer_record,
    set_up_at,
    setup_between,
)
from blockshop.heuristics.general.openings import FAR, fit_backward, fit_forward
from blockshop.heuristics.general.pushing import after_predecessors
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import Records

# The place before `follower`. There a step starts from `ready` to `latest`, ends from `ready_end`
# to `latest_end`, must free the machine by `free_by`, and lets its job end at `finish` at best.
# `setup` is its own and `setup_out` the follower's; `cost` is what set-ups and changes gain.
SLOT = integer_record(
    "option follower ready ready_end latest latest_end free_by finish setup setup_out closed"
    " duration",
    "cost",
)


@inner
def list_slots(network: Network, levels: Records, slots: Records, job: int, appends: bool) -> bool:
    """Fill row k of `slots` for the job's step k. False if a step has none.

    With `appends`, only the ends of the machines' lists count.
    """
    nodes, first, last = network.nodes, network.jobs[job].first, network.jobs[job].last
    head = 0
    for step in range(first, last + 1):
        head = levels[step - first].head = max(head, after_predecessors(network, step))
        head += nodes[step].shortest + nodes[step].min_wait
    for step in range(last, first - 1, -1):
        level, options = levels[step - first], network.first_option[step : step + 2]
        level.slots = 0
        for option in range(options[0], options[1]):
            if network.options[option].usable:
                room = (slots.shape[1] - level.slots) // (options[1] - option)
                _list_option(network, levels, slots, step, option, 1 if appends else room)
        if not level.slots:
            return False
    return True


@inline
def _list_option(
    network: Network, levels: Records, slots: Records, step: int, option: int, room: int
) -> None:
    """List up to `room` slots in the machine's order. If there are more, the last is its end."""
    nodes, state, choice = network.nodes, network.state[0], network.options[option]
    node, machine = nodes[step], network.machines[choice.machine]
    depth = step - network.jobs[node.job].first
    level, end_by = levels[depth], own_end_by(network, step)
    closing, follower = state.steps + state.machines + choice.machine, machine.entry
    while follower != closing:
        follower = nodes[follower].after if room > 1 else closing
        right, holder = nodes[follower], nodes[follower].before
        if nodes[holder].end + choice.duration > end_by:
            break
        if right.latest < max(level.head, nodes[holder].end) + choice.duration or right.held:
            continue
        slot = slots[depth, level.slots]
        slot.setup = setup_between(network, nodes[holder].option, option)
        slot.setup_out = 0 if follower == closing else setup_between(network, option, right.option)
        slot.free_by = right.latest - slot.setup_out
        ready = max(level.head, set_up_at(network, holder, step, choice.machine, slot.setup))
        if ready + choice.duration > min(end_by, slot.free_by):
            continue
        slot.ready, slot.ready_end = fit_forward(network.openings, machine, ready, choice.duration)
        slot.latest_end, slot.finish = min(end_by, slot.free_by), slot.ready_end
        if not node.is_last:
            _look_ahead(slot, choice, node, slots, depth + 1, levels[depth + 1].slots)
        if slot.ready_end > slot.latest_end:
            continue
        slot.latest, slot.latest_end = fit_backward(
            network.openings, machine, FAR, slot.latest_end, choice.duration
        )
        changes = changes_between(nodes[holder], node, option) - right.changes
        changes += changes_between(node, right, right.option)
        slot.cost = state.setup_rate * (slot.setup + slot.setup_out - right.setup)
        slot.cost += state.change_rate * changes
        slot.option, slot.follower, slot.closed = option, follower, False
        slot.duration = choice.duration
        level.slots, room = level.slots + 1, room - 1


@inline
def _look_ahead(
    slot: Records, choice: Records, node: Records, slots: Records, depth: int, count: int
) -> None:
    """Narrow a slot to what the slots of the job's next step allow."""
    leaves_by = slot.latest_end + choice.max_wait
    ends_by = FAR if choice.rule in (NONE, RSB) else slot.free_by
    if choice.rule != NONE:
        leaves_by = min(leaves_by, slot.free_by)
    latest, finish = -FAR, FAR
    for index in range(count):
        then = slots[depth, index]
        fits = then.ready <= leaves_by and then.ready_end <= ends_by
        if fits and then.latest >= slot.ready_end + node.min_wait:
            latest = max(latest, min(then.latest, ends_by - then.duration))
            finish = min(finish, then.finish)
    slot.latest_end = min(slot.latest_end, min(latest, leaves_by) - node.min_wait)
    slot.finish = max(finish, slot.ready_end + node.work_after)
