"""The graph of a blocking schedule: machine sequences as linked lists, and their timing.

Nodes are the steps, then an opening and a closing node per machine, then a sentinel node.
The starts of a swap ring are one event, so the events always form an acyclic graph.
"""

from typing import NamedTuple

from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.records import Index, Record, Table, Time, as_int
from blockshop.heuristics.kernels.setups import Setups, setup_between
from blockshop.heuristics.windows.paths import Paths, merge_rows
from blockshop.instances.arrays import IntArray

DEADLOCK = 2**61
ALWAYS_TIMED = 2**62
# A step that holds its machine across an edge of a window stays first or last on that machine.
PINNED_FIRST, PINNED_LAST = 1, 2


class Node(Record):
    """A step, or a machine's opening or closing."""

    visit: int  # the `Graph.visits` of the pass that last timed it; one less while it waits
    head: Time
    duration: Time  # with the least wait after it
    lag: Time  # of its machine arc, with its set-up: it starts at least this long after `source`
    release: Time
    delivery: Time  # the least time that follows its end outside the graph
    offset: Time  # it frees its machine this long after `ref` starts
    previous: Index  # in its job; the sentinel before a first step
    source: Index  # the node at which its machine arc begins
    event: Index  # its place in the path matrix and in `Graph.tail`; 0 for an edge
    job: Index
    ref: Index  # the step of its job that frees its machine
    before: Index  # on its machine
    after: Index  # on its machine
    option: Index
    pins: Index  # those of its option


class Option(Record):
    """A step on one of its machines."""

    duration: Time
    wait: Time  # the least before the job's next step
    machine: Index
    reach: Index  # how many steps ahead in the job is the one that frees the machine
    at_end: Index  # 1 if that step frees the machine when it ends, and 0 if when it starts
    pins: Index  # PINNED_FIRST, PINNED_LAST, both or neither


class Graph(NamedTuple):
    """The nodes, the options of the steps, and room to sort and time them."""

    nodes: Table[Node]
    options: Table[Option]
    first_step: IntArray  # per job
    first_option: IntArray  # per step
    tail: IntArray  # per event: the longest path from its start on
    order: IntArray  # the placed steps, as last sorted
    stack: IntArray
    visits: IntArray  # one counter, so that a pass need not clear the last one's marks
    num_steps: int
    num_machines: int
    swap: bool
    setups: Setups | None  # by the `option` of any node; None if the shop has none


@inline
def opening(graph: Graph, machine: int) -> int:
    """The node before the first step on `machine`."""
    return graph.num_steps + machine


@inline
def closing(graph: Graph, machine: int) -> int:
    """The node after the last step on `machine`."""
    return graph.num_steps + graph.num_machines + machine


@inline
def refresh_source(nodes: Table[Node], setups: Setups | None, step: int) -> None:
    """Derive the machine arc into `step` from the node before it."""
    node = nodes[step]
    holder = nodes[node.before]
    own = holder.job == node.job  # a job never waits for itself
    node.source = node.before if own else holder.ref
    node.lag = 0 if own else holder.offset
    if setups is not None and not (own and (holder.ref >= step or holder.pins & PINNED_LAST)):
        # Only a job that still holds the machine needs no set-up.
        node.source = holder.ref
        node.lag = holder.offset + setup_between(setups, holder.option, node.option)


@inline
def link_before(nodes: Table[Node], setups: Setups | None, step: int, follower: int) -> None:
    """Put `step` on the machine of `follower`, just before it."""
    node = nodes[step]
    node.before, node.after = nodes[follower].before, follower
    nodes[node.before].after = step
    nodes[follower].before = step
    refresh_source(nodes, setups, step)
    refresh_source(nodes, setups, follower)


@inline
def unlink_job(graph: Graph, job: int) -> None:
    """Take the steps of `job` off their machines."""
    nodes = graph.nodes
    for step in range(graph.first_step[job], graph.first_step[job + 1]):
        node = nodes[step]
        nodes[node.before].after = node.after
        nodes[node.after].before = node.before
        refresh_source(nodes, graph.setups, node.after)


@inline
def apply_options(graph: Graph, job: int) -> None:
    """Derive the durations and arcs of a job from the options in its nodes."""
    nodes, options = graph.nodes, graph.options
    first = graph.first_step[job]
    for step in range(graph.first_step[job + 1] - 1, first - 1, -1):
        node = nodes[step]
        option = options[node.option]
        node.duration = option.duration + option.wait
        node.pins, node.ref = option.pins, step + option.reach
        node.offset = option.at_end * options[nodes[node.ref].option].duration
        if step > first and option.reach == 0:
            earlier = options[nodes[step - 1].option]
            if earlier.reach == 2 and earlier.machine == option.machine:
                node.ref, node.offset = step + 1, 0  # the step before holds this machine longer


@inner
def time_events(graph: Graph, guide: IntArray, count: int, paths: Paths | None) -> int:
    """Sort and time the first `count` steps of `guide`; return the longest path, or DEADLOCK.

    The search is depth first, so it is fast when the guide is nearly sorted already.
    """
    nodes, stack = graph.nodes, graph.stack
    graph.visits[0] += 2
    timed = graph.visits[0]
    waiting = timed - 1
    events = placed = longest = as_int(0)
    for position in range(count):
        step = guide[position]
        if nodes[step].visit == timed:
            continue
        depth = as_int(0)
        while True:
            node = nodes[step]
            awaited = node.previous if nodes[node.previous].visit < timed else node.source
            if nodes[awaited].visit >= timed:
                events += 1
                longest = max(longest, _time_step(graph, step, events, paths))
                node.visit = timed
                graph.order[placed] = step
                placed += 1
            else:
                node.visit = waiting
                stack[depth] = step
                depth += 1
                if nodes[awaited].visit != waiting:
                    step = awaited
                    continue
                bottom = _ring_bottom(graph, depth, awaited)
                if bottom < 0:
                    return DEADLOCK
                events += 1
                longest = max(longest, _time_ring(graph, bottom, depth, events, paths))
                for member in range(bottom, depth):
                    nodes[stack[member]].visit = timed
                    graph.order[placed] = stack[member]
                    placed += 1
                depth = bottom
            if depth == 0:
                break
            depth -= 1
            step = stack[depth]
    for machine in range(graph.num_machines):
        end = nodes[closing(graph, machine)]
        longest = max(longest, nodes[end.source].head + end.lag + end.delivery)
    return longest


@inline
def _time_step(graph: Graph, step: int, event: int, paths: Paths | None) -> int:
    node = graph.nodes[step]
    previous, source = graph.nodes[node.previous], graph.nodes[node.source]
    head = max(max(previous.head + previous.duration, source.head + node.lag), node.release)
    node.head, node.event = head, event
    graph.tail[event] = node.duration + node.delivery
    if paths is not None:
        merge_rows(paths, event, previous.event, previous.duration, source.event, node.lag)
    return head + node.duration + node.delivery


@inline
def _ring_bottom(graph: Graph, depth: int, first: int) -> int:
    """Where the cycle through `first` begins on the stack; -1 unless it is an allowed swap."""
    if graph.swap:
        for position in range(depth - 1, -1, -1):
            node = graph.nodes[graph.stack[position]]
            if node.lag or graph.nodes[node.previous].visit < graph.visits[0]:
                break
            if graph.stack[position] == first:
                return position
    return -1


@inline
def _time_ring(graph: Graph, bottom: int, depth: int, event: int, paths: Paths | None) -> int:
    nodes = graph.nodes
    head = tail = so_far = as_int(0)
    for member in range(bottom, depth):
        node = nodes[graph.stack[member]]
        previous = nodes[node.previous]
        head = max(max(head, previous.head + previous.duration), node.release)
        tail = max(tail, node.duration + node.delivery)
        if paths is not None:
            merge_rows(paths, event, previous.event, previous.duration, so_far, 0)
        so_far = event
    for member in range(bottom, depth):
        node = nodes[graph.stack[member]]
        node.head, node.event = head, event
    graph.tail[event] = tail
    return head + tail


@inner
def time_tails(graph: Graph, count: int) -> None:
    """Complete `tail` after `time_events`."""
    nodes, tail = graph.nodes, graph.tail
    for machine in range(graph.num_machines):
        end = nodes[closing(graph, machine)]
        event = nodes[end.source].event
        tail[event] = max(tail[event], end.lag + end.delivery)
    for position in range(count - 1, -1, -1):
        node = nodes[graph.order[position]]
        previous, own = nodes[node.previous], tail[node.event]
        tail[previous.event] = max(tail[previous.event], own + previous.duration)
        event = nodes[node.source].event
        tail[event] = max(tail[event], own + node.lag)
    tail[0] = 0


@kernel
def arrange(graph: Graph, sequence: IntArray) -> int:
    """Let every machine serve its steps in the order of `sequence`, and time the result."""
    nodes = graph.nodes
    for job in range(len(graph.first_step) - 1):
        apply_options(graph, job)
    for machine in range(graph.num_machines):
        nodes[opening(graph, machine)].after = closing(graph, machine)
        nodes[closing(graph, machine)].before = opening(graph, machine)
        refresh_source(nodes, graph.setups, closing(graph, machine))
    for position in range(len(sequence)):
        step = sequence[position]
        machine = graph.options[nodes[step].option].machine
        link_before(nodes, graph.setups, step, closing(graph, machine))
    longest = time_events(graph, sequence, len(sequence), None)
    if longest != DEADLOCK:
        time_tails(graph, len(sequence))
    return longest
