"""A node of a `Network`, and the longest paths into and out of it along each of its arcs.

Set-ups, least waits and the releases of single steps lengthen arcs. In a shop without these lags,
`setups` is None, and Numba compiles none of the code for them.
"""

from blockshop.heuristics.kernels.compiling import inline
from blockshop.heuristics.kernels.records import Index, Omittable, Record, Table, Time
from blockshop.heuristics.kernels.setups import Setups, setup_between


class Node(Record):
    """A step, or an edge of the graph. Only shops with lags need the omittable fields."""

    end: Time
    tail: Time  # the longest path from its start on
    duration: Time
    setup: Omittable[Time]  # the lag from `before`
    wait: Omittable[Time]  # the lag to `next`
    release: Omittable[Time]
    previous: Index  # in its job
    next: Index  # in its job
    before: Index  # on its machine; for a delivery, the job's last step
    after: Index  # on its machine
    position: Index  # in the topological order
    option: Omittable[Index]  # its entry in `Setups`


@inline
def job_ready(nodes: Table[Node], setups: Setups | None, node: Node) -> int:
    """When its job lets `node` start."""
    previous = nodes[node.previous]
    return previous.end if setups is None else max(previous.end + previous.wait, node.release)


@inline
def machine_ready(nodes: Table[Node], setups: Setups | None, node: Node) -> int:
    """When its machine lets `node` start."""
    before = nodes[node.before]
    return before.end if setups is None else before.end + node.setup


@inline
def job_tail(nodes: Table[Node], setups: Setups | None, node: Node) -> int:
    """The longest path from the end of `node` through its job's next step."""
    following = nodes[node.next]
    return following.tail if setups is None else node.wait + following.tail


@inline
def machine_tail(nodes: Table[Node], setups: Setups | None, node: Node) -> int:
    """The longest path from the end of `node` through its machine's next step."""
    after = nodes[node.after]
    return after.tail if setups is None else after.setup + after.tail


@inline
def setup_time(setups: Setups | None, earlier: Node, later: Node) -> int:
    """The set-up if node `later` directly followed node `earlier` on their machine."""
    return 0 if setups is None else setup_between(setups, earlier.option, later.option)


@inline
def setups_around(
    setups: Setups | None, earlier: Node, option: int, later: Node
) -> tuple[int, int]:
    """The set-ups before and after `option`, if it ran between nodes `earlier` and `later`."""
    if setups is None:
        return 0, 0
    before = setup_between(setups, earlier.option, option)
    return before, setup_between(setups, option, later.option)
