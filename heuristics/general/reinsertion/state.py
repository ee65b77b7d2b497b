"""What the annealing keeps between iterations, and putting jobs back where they were."""

from enum import IntEnum
from typing import NamedTuple

from blockshop.heuristics.general.reinsertion.network import (
    ABSENT,
    Network,
    Node,
    refresh,
    unlink,
)
from blockshop.heuristics.kernels.compiling import inner
from blockshop.heuristics.kernels.costs import Costs
from blockshop.heuristics.kernels.records import Record, Table
from blockshop.instances.arrays import IntArray

MOST_REMOVED = 8

# What acceptance goes by: the linear cost alone, or a `linear_share` of it on top of the latest
# completion plus delivery, or of the goal's own cost.
BY_LINEAR_COST, BY_PATH, BY_GOAL = range(3)


class Settings(Record):
    judge: int
    linear_share: float
    allowance: int  # if not 0, no job may end more than about that much later in one iteration
    least_removed: int
    most_removed: int
    focus: int
    has_caps: int
    tracks_goal: int  # whether the best schedule is the best for the goal, whatever `judge` is
    slack_chance: float  # of inserting by slack
    jobs: int  # in the window
    ends_at_best: int  # whether a run returns to its best schedule


class Focus(IntEnum):
    """Which steps' jobs are removed most often."""

    NONE = 0
    LATE_STEPS = 1
    CHANGES = 2


class AnnealingState(NamedTuple):
    costs: Table[Costs]  # one record
    settings: Table[Settings]  # one record
    window: IntArray  # its first `settings.jobs` are the active jobs
    order: IntArray  # the current schedule's active steps, by start
    start: IntArray  # per step, in the current schedule
    completion: IntArray  # per job, in the schedule that was judged last
    caps: IntArray  # per objective
    removed: IntArray
    absent: IntArray  # per job
    before_removal: Table[Node]
    best: Table[Node]


@inner
def save(network: Network, snapshot: Table[Node], jobs: IntArray) -> None:
    for job in jobs:
        for step in range(network.jobs[job].first, network.jobs[job].last + 1):
            snapshot[step] = network.nodes[step]


@inner
def restore(network: Network, snapshot: Table[Node], jobs: IntArray) -> None:
    """Put these jobs back. All other steps must be in the order that they had."""
    nodes = network.nodes
    for stage in range(3):
        for job in jobs:
            for step in range(network.jobs[job].first, network.jobs[job].last + 1):
                node = nodes[step]
                if stage == 0 and node.start != ABSENT:
                    unlink(network, step)
                elif stage == 1:
                    nodes[step] = snapshot[step]
                    node.setup = node.changes = 0  # they are in no total yet
                    nodes[node.before].after = nodes[node.after].before = step
                elif stage == 2:
                    refresh(network, step)
                    refresh(network, node.after)
