"""A schedule as linked lists: the order on every machine, and on every lane of a resource.

The nodes are the steps, then an opening and a closing node per machine, then a sentinel. A step is
in one of three states. An *active* step may be pushed later. A *frozen* one lies outside the window
that is being searched, and keeps its times. An *absent* one is in no list; its `start` is ABSENT,
so that nothing pushes it, and its `end` is the earliest that its route allows.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.general.openings import after_work
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import Records, record_type
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.rules import Rule

ABSENT = 4 * NEVER
NONE, RSB, RCB_STAR, RCB = int(Rule.NONE), int(Rule.RSB), int(Rule.RCB_STAR), int(Rule.RCB)


def integer_record(integers: str, reals: str = "") -> np.dtype[np.void]:
    """One integer type throughout, so that Numba compiles each function once."""
    return record_type(np.int64, integers, "", [(name, np.float64) for name in reals.split()])


NODE = integer_record(
    # Its times, and the latest ones that let every job meet its deadline.
    "start end latest latest_end"
    # Its option, and what follows from that. `reach` is how many steps ahead its hold ends.
    " option machine duration rule reach max_wait"
    # Its neighbours on the machine, and what follows from the one before: its set-up, whether its
    # own job still holds the machine for it, and how it differs from the reference plan.
    " before after setup held changes"
    # An active step's place in `order`; -1 for all others.
    " turn"
    # The rest is constant during a search. It must end by `deadline`.
    " job is_last is_fixed is_priced min_wait least shortest earliest_end work_after"
    " setup_from wait_weight deadline due"
    " first_seat last_seat first_link first_successor last_link old_option old_start",
    # Its end costs `slope` per tick; and past `due`, `fine` and another `rate` per tick.
    "slope fine rate",
)
OPTION = integer_record("machine duration rule reach max_wait setup row column usable")
# `completion` is that of the current schedule. `deadline` holds for one iteration.
JOB = integer_record("first last completion deadline delivery free_until work is_limited")
# A seat is one lane's worth of a step's need. A lane's first and last seats are sentinels.
SEAT = integer_record("step before after first_lane last_lane")
STATE = integer_record(
    # Totals over the placed steps, with `cost` for the active and absent steps' ends.
    "setup changes active"
    # The push under way.
    " trail trail_limit word failed slack least_slack origin most_laps"
    # Constants of the shop.
    " steps machines first_turn forbids_rings permutation sweeps",
    "cost setup_rate change_rate",
)
TRAIL = integer_record("step start end")


class Network(NamedTuple):
    nodes: Records
    options: Records  # the shop's, then one per machine that stands for "no step before"
    jobs: Records
    machines: Records
    openings: Records
    seats: Records
    lane_entry: IntArray  # per lane: the seat from which a search of the window sets out
    links: IntArray  # per step, the steps of other jobs that it waits for, then those that wait
    changeovers: IntArray
    first_option: IntArray
    order: IntArray  # by turn: the job being inserted, and from `first_turn` the active steps
    pending: IntArray  # a bit per turn: its step has yet to push the others
    trail: Records  # old times, for undoing pushes
    state: Records  # one record


@inline
def price(node: Records, end: int) -> float:
    late = end - node.due
    return float(node.slope * end + (node.fine + node.rate * late if late > 0 else 0.0))


@inline
def linear_cost(state: Records) -> float:
    return float(state.cost + state.setup_rate * state.setup + state.change_rate * state.changes)


@inline
def setup_between(network: Network, before: int, after: int) -> int:
    """The set-up of option `after` when option `before` ran last."""
    first, second = network.options[before], network.options[after]
    return int(network.changeovers[first.row + second.column] + second.setup)


@inline
def is_held(nodes: Records, holder: int, step: int) -> bool:
    """Whether the step's own job still holds the machine on which it follows `holder`."""
    node, back = nodes[holder], step - holder
    if node.job != nodes[step].job or back < 0:
        return False
    return bool(
        back <= node.reach
        or (back == 1 and node.held and nodes[holder - 1].reach == 2 and node.before == holder - 1)
    )


@inline
def changes_between(holder: Records, node: Records, option: int) -> int:
    """How many of its machine and its place in the queue a step changes by following `holder`."""
    if node.old_option < 0:
        return 0
    return int((option != node.old_option) + (holder.old_start > node.old_start))


@inner
def refresh(network: Network, step: int) -> None:
    """Derive what depends on the step before this one on its machine."""
    nodes, state = network.nodes, network.state[0]
    if step < state.steps:
        node = nodes[step]
        holder = nodes[node.before]
        node.held = is_held(nodes, node.before, step)
        setup = 0 if node.held else setup_between(network, holder.option, node.option)
        changes = changes_between(holder, node, node.option)
        state.setup += setup - node.setup
        state.changes += changes - node.changes
        node.setup, node.changes = setup, changes


@inline
def link(network: Network, step: int, option: int, follower: int) -> None:
    nodes, choice = network.nodes, network.options[option]
    node = nodes[step]
    node.option, node.machine, node.duration = option, choice.machine, choice.duration
    node.rule, node.reach, node.max_wait = choice.rule, choice.reach, choice.max_wait
    node.before, node.after = nodes[follower].before, follower
    nodes[node.before].after = nodes[follower].before = step
    refresh(network, step)
    refresh(network, follower)


@inline
def leave_lanes(network: Network, step: int) -> None:
    seats = network.seats
    for index in range(network.nodes[step].first_seat, network.nodes[step].last_seat):
        seat = seats[index]
        seats[seat.before].after, seats[seat.after].before = seat.after, seat.before
        seat.before = seat.after = index


@inner
def unlink(network: Network, step: int) -> None:
    """Make a step absent."""
    nodes, state = network.nodes, network.state[0]
    node = nodes[step]
    nodes[node.before].after, nodes[node.after].before = node.after, node.before
    state.setup -= node.setup
    state.changes -= node.changes
    node.setup = node.changes = 0
    node.start, node.end, node.latest = ABSENT, node.earliest_end, NEVER
    refresh(network, node.after)
    leave_lanes(network, step)


@inline
def taker(nodes: Records, step: int) -> int:
    """The first node after this step on its machine that has to wait for the machine."""
    follower = nodes[step].after
    while nodes[follower].held:
        follower = nodes[follower].after
    return int(follower)


@inline
def freed(nodes: Records, holder: int) -> int:
    """When the machine is free after this node."""
    time = 0
    while True:
        node = nodes[holder]
        giver = nodes[holder + node.reach]
        time = max(time, giver.start if node.rule in (RSB, RCB) else giver.end)
        if not node.held:
            return time
        holder = node.before


@inline
def set_up_at(network: Network, holder: int, step: int, machine: int, setup: int) -> int:
    """When the machine can be ready for a step that follows `holder` with this set-up."""
    since = max(freed(network.nodes, holder), network.nodes[step].setup_from)
    return after_work(network.openings, network.machines[machine], since, setup)


@inline
def closes_ring(nodes: Records, step: int) -> bool:
    """Whether the step waits for a hand-over that in turn, through others, waits for this step."""
    waiting = step
    for _ in range(len(nodes)):
        holder = nodes[waiting].before
        if nodes[holder].held and nodes[holder].rule == NONE:
            holder = nodes[holder].before  # under `rcb`, that one may hold the machine for longer
            if holder + nodes[holder].reach <= nodes[waiting].before:
                return False
        if nodes[waiting].held or nodes[holder].rule not in (RSB, RCB):
            return False
        if nodes[holder].job == nodes[waiting].job:
            return False
        waiting = holder + nodes[holder].reach
        if waiting == step or nodes[waiting].start == ABSENT:
            return bool(waiting == step)
    return True
