"""The places where the steps of a removed job can go, less those that cannot lead anywhere."""

from typing import NamedTuple

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import Index, Omittable, Record, Table, Time, as_int
from blockshop.heuristics.kernels.setups import Setups, setup_between
from blockshop.heuristics.windows.graph import (
    PINNED_FIRST,
    PINNED_LAST,
    Graph,
    Node,
    Option,
    opening,
)
from blockshop.heuristics.windows.paths import Paths
from blockshop.instances.arrays import IntArray

NO_WAY = 2**60


class Slot(Record):
    """A place for a step between two nodes of a machine. Only set-ups need the omittable fields.

    With set-ups, a later slot may be ready sooner, or have more need. So `ready` is lowered to
    bound all later slots too, and `need` to bound all earlier ones.
    """

    ready: Time  # the step's earliest start here
    need: Time  # the least length of the longest path from that start on
    lag: Time  # from `from_event` to the step's start, with its set-up
    to_tail: Time  # the tail of `follower`, with its set-up
    own_ready: Omittable[Time]  # `ready` before it was lowered
    own_need: Omittable[Time]  # `need` before it was lowered
    next_setup: Omittable[Time]  # between the step and `follower`
    from_event: Index  # the event that frees the machine for the step
    to_event: Index  # the start of `follower`
    follower: Index  # the node after the slot
    option: Index
    closed: Index  # 1 if the step may not take it


class Slots(NamedTuple):
    """Each option's slots stand together in machine order; later ones have less need."""

    places: Table[Slot]
    begin: IntArray  # per option
    end: IntArray  # per option
    onward: IntArray  # per slot and option of the next step: the end of the slots that can follow
    work_from: IntArray  # per step: the least work from its start to the job's end


@inner
def list_slots(graph: Graph, slots: Slots, paths: Paths, job: int, bound: int) -> bool:
    """List the slots, last step first. False if a step has none that stays below `bound`."""
    first, last = graph.first_step[job], graph.first_step[job + 1] - 1
    count = as_int(0)
    for step in range(last, first - 1, -1):
        before = count
        for option in range(graph.first_option[step], graph.first_option[step + 1]):
            slots.begin[option] = count
            count = _list_option(
                graph, graph.setups, slots, paths, step, last, option, count, bound
            )
            slots.end[option] = count
        if count == before:
            return False
    return True


@inline
def _list_option(
    graph: Graph,
    setups: Setups | None,
    slots: Slots,
    paths: Paths,
    step: int,
    last: int,
    option: int,
    count: int,
    bound: int,
) -> int:
    nodes, places, choice = graph.nodes, slots.places, graph.options[option]
    work = slots.work_from[step + 1] if step < last else 0
    span = choice.duration + choice.wait
    least_need = span + work + nodes[last].delivery
    next_option = graph.first_option[step + 1]
    next_options = graph.first_option[step + 2] - next_option if step < last else 0
    for index in range(next_options):
        slots.onward[count, index] = slots.begin[next_option + index]
    holder = opening(graph, choice.machine)
    while holder < graph.num_steps + graph.num_machines:
        left, holder = nodes[holder], nodes[holder].after
        right, source = nodes[holder], nodes[left.ref]
        ready = max(source.head + left.offset, nodes[step].release)
        if ready + least_need >= bound:
            break
        lag, to_tail = left.offset, max(graph.tail[right.event], right.delivery)
        if setups is not None:
            next_setup = places[count].next_setup = setup_between(setups, option, right.option)
            lag, to_tail = lag + setup_between(setups, left.option, option), to_tail + next_setup
            ready = max(ready, source.head + lag)
        need = max(least_need, choice.duration + to_tail)
        if ready + need >= bound or paths[source.event, right.event] >= 0:
            continue
        if (choice.pins | left.pins | right.pins) and _breaks_pin(graph, choice, left, right):
            continue
        slot = places[count]
        slot.ready, slot.lag, slot.to_tail = ready, lag, to_tail
        slot.from_event, slot.to_event = source.event, right.event
        slot.follower, slot.option, slot.closed = holder, option, False
        onward_need = NO_WAY if next_options else 0
        for index in range(next_options):
            more = _extend_onward(graph, slots, paths, count, index, next_option + index, bound)
            onward_need = min(onward_need, more)
        need = max(need, span + onward_need)
        if ready + need < bound:
            slot.need = need
            count += 1
            for index in range(next_options):
                slots.onward[count, index] = slots.onward[count - 1, index]
    if setups is not None:
        _make_monotone(places, slots.begin[option], count)
    return count


@inline
def _make_monotone(places: Table[Slot], begin: int, end: int) -> None:
    """Set-ups need not obey the triangle inequality, so the search needs bounds to stop early."""
    need = ready = NO_WAY
    for index in range(begin, end):
        forward, backward = places[index], places[begin + end - 1 - index]
        forward.own_need, backward.own_ready = forward.need, backward.ready
        need, ready = min(need, forward.need), min(ready, backward.ready)
        forward.need, backward.ready = need, ready


@inline
def next_setup_of(setups: Setups | None, slot: Slot) -> int:
    """The set-up between a step in `slot` and its follower; 0 without `setups`."""
    return 0 if setups is None else int(slot.next_setup)


@inline
def _breaks_pin(graph: Graph, choice: Option, left: Node, right: Node) -> bool:
    """Steps that hold a machine across the edge of a window stay at that edge."""
    return bool(
        left.pins & PINNED_LAST
        or right.pins & PINNED_FIRST
        or (choice.pins & PINNED_FIRST and left.event)
        or (choice.pins & PINNED_LAST and right.event)
    )


@inline
def _extend_onward(
    graph: Graph, slots: Slots, paths: Paths, here: int, index: int, option: int, bound: int
) -> int:
    """Move `onward` past the slots of `option` that can follow; return the least need left."""
    slot = slots.places[here]
    choice = graph.options[slot.option]
    end, hold = slots.end[option], 0
    if choice.reach:
        hold = slot.to_tail
        if choice.at_end or choice.reach > 1:
            hold += graph.options[option].duration
        may_swap = graph.swap and choice.reach == 1 and not choice.at_end
        may_swap = may_swap and not next_setup_of(graph.setups, slot)
        end = slots.onward[here, index]
        while end < slots.end[option]:
            then = slots.places[end]
            path = paths[then.from_event, slot.to_event]
            if then.ready + hold >= bound or (path >= 0 and (path + then.lag or not may_swap)):
                break
            end += 1
    slots.onward[here, index] = end
    if end == slots.begin[option] or paths[slot.from_event, slots.places[end - 1].to_event] >= 0:
        return NO_WAY
    return max(hold, slots.places[end - 1].need)
