"""The longest paths into and out of a node of a `Network`, along each of its arcs.

Set-ups, least waits and the releases of single steps lengthen arcs. In a shop without these lags,
`setups` is None, and Numba compiles none of the code for them.
"""

from blockshop.heuristics.kernels.compiling import inline
from blockshop.heuristics.kernels.records import Records
from blockshop.heuristics.kernels.setups import Setups, setup_between


@inline
def job_ready(nodes: Records, setups: Setups | None, node: Records) -> int:
    """When its job lets `node` start."""
    previous = nodes[node.previous]
    return previous.end if setups is None else max(previous.end + previous.wait, node.release)


@inline
def machine_ready(nodes: Records, setups: Setups | None, node: Records) -> int:
    """When its machine lets `node` start."""
    before = nodes[node.before]
    return before.end if setups is None else before.end + node.setup


@inline
def job_tail(nodes: Records, setups: Setups | None, node: Records) -> int:
    """The longest path from the end of `node` through its job's next step."""
    following = nodes[node.next]
    return following.tail if setups is None else node.wait + following.tail


@inline
def machine_tail(nodes: Records, setups: Setups | None, node: Records) -> int:
    """The longest path from the end of `node` through its machine's next step."""
    after = nodes[node.after]
    return after.tail if setups is None else after.setup + after.tail


@inline
def setup_time(setups: Setups | None, earlier: Records, later: Records) -> int:
    """The set-up if node `later` directly followed node `earlier` on their machine."""
    return 0 if setups is None else setup_between(setups, earlier.option, later.option)


@inline
def setups_around(
    setups: Setups | None, earlier: Records, option: int, later: Records
) -> tuple[int, int]:
    """The set-ups before and after `option`, if it ran between nodes `earlier` and `later`."""
    if setups is None:
        return 0, 0
    before = setup_between(setups, earlier.option, option)
    return before, setup_between(setups, option, later.option)
