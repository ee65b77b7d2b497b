"""Which jobs a ruin-and-recreate iteration removes, and where they may not return."""

from typing import Protocol, TypeVar

from blockshop.heuristics.kernels.compiling import inline
from blockshop.heuristics.kernels.randomness import RandomState, random_below, random_share, shuffle
from blockshop.heuristics.kernels.records import Table
from blockshop.instances.arrays import IntArray

_NEIGHBOUR_CHANCE = 0.5  # of removing neighbours on a machine, rather than any jobs
_FORCED_MOVE_CHANCE = 0.6  # that the first job to return may not go back as it was


class _Linked(Protocol):
    job: int
    after: int  # the next node on the machine


_Node = TypeVar("_Node", bound=_Linked)


@inline
def removal_count(random: RandomState, least: int, most: int) -> int:
    """Draw how many jobs to remove, from `least` to `most`."""
    return least + random_below(random, most - least + 1)


@inline
def draw_jobs(
    nodes: Table[_Node],
    num_steps: int,
    wanted: int,
    removed: IntArray,
    absent: IntArray,
    random: RandomState,
) -> int:
    """Draw up to `wanted` jobs: any, or neighbours on a machine. Return how many were drawn.

    The first `num_steps` of `nodes` are the steps. The jobs go into `removed` in random order,
    and `absent[job]` becomes 1.
    """
    takes_neighbours, count = random_share(random) < _NEIGHBOUR_CHANCE, 0
    step = random_below(random, num_steps)
    for _ in range(2 * wanted):
        job = nodes[step].job
        if not absent[job]:
            absent[job], removed[count] = 1, job
            count += 1
            if count == wanted:
                break
        step = nodes[step].after
        if not takes_neighbours or step >= num_steps:
            step = random_below(random, num_steps)
    shuffle(random, removed, count)
    return count


@inline
def forces_move(random: RandomState) -> bool:
    """Draw whether to close one old slot of a removed job, which would mostly just go back."""
    return random_share(random) < _FORCED_MOVE_CHANCE


@inline
def old_follower(saved: Table[_Node], num_steps: int, absent: IntArray, step: int) -> int:
    """The first node that followed `step` on its machine and whose job is not `absent`.

    `saved` holds `job` and `after` as they were before the removal; it is read for steps only.
    """
    follower = saved[step].after
    while follower < num_steps and absent[saved[follower].job]:
        follower = saved[follower].after
    return int(follower)
