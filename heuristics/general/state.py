"""What the annealing keeps between iterations, and putting jobs back where they were."""

from enum import IntEnum
from typing import NamedTuple

from blockshop.heuristics.general.network import (
    ABSENT,
    Network,
    integer_record,
    refresh,
    unlink,
)
from blockshop.heuristics.kernels.compiling import inner
from blockshop.heuristics.kernels.records import Records
from blockshop.instances.arrays import IntArray

MOST_REMOVED = 8

# What acceptance goes by: the linear cost alone, or a `linear_share` of it on top of the latest
# completion plus delivery, or of the goal's own cost.
BY_LINEAR_COST, BY_PATH, BY_GOAL = range(3)
# With an `allowance`, no job may end more than about that much later in one iteration.
# `slack_chance` is that of inserting by slack. With `tracks_goal`, the best schedule is the best
# for the goal, whatever acceptance goes by. `jobs` is the size of the window.
SETTINGS = integer_record(
    "judge allowance least_removed most_removed focus has_caps tracks_goal jobs",
    "linear_share slack_chance",
)


class Focus(IntEnum):
    """Which steps' jobs are removed most often."""

    NONE = 0
    LATE_STEPS = 1
    CHANGES = 2


class Snapshot(NamedTuple):
    nodes: Records
    seats: Records


class AnnealingState(NamedTuple):
    costs: Records  # one record
    settings: Records  # one record
    window: IntArray  # its first `settings.jobs` are the active jobs
    order: IntArray  # the current schedule's active steps, by start
    start: IntArray  # per step, in the current schedule
    completion: IntArray  # per job, in the schedule that was judged last
    caps: IntArray  # per objective
    removed: IntArray
    absent: IntArray  # per job
    before_removal: Snapshot
    best: Snapshot


@inner
def save(network: Network, snapshot: Snapshot, jobs: IntArray) -> None:
    for job in jobs:
        for step in range(network.jobs[job].first, network.jobs[job].last + 1):
            node = snapshot.nodes[step] = network.nodes[step]
            for seat in range(node.first_seat, node.last_seat):
                snapshot.seats[seat] = network.seats[seat]


@inner
def restore(network: Network, snapshot: Snapshot, jobs: IntArray) -> None:
    """Put these jobs back. All other steps must be in the order that they had."""
    nodes, seats = network.nodes, network.seats
    for stage in range(3):
        for job in jobs:
            for step in range(network.jobs[job].first, network.jobs[job].last + 1):
                node = nodes[step]
                if stage == 0 and node.start != ABSENT:
                    unlink(network, step)
                elif stage == 1:
                    nodes[step] = snapshot.nodes[step]
                    node.setup = node.changes = 0  # they are in no total yet
                    nodes[node.before].after = nodes[node.after].before = step
                    for index in range(node.first_seat, node.last_seat):
                        seats[index] = snapshot.seats[index]
                        seats[seats[index].before].after = seats[seats[index].after].before = index
                elif stage == 2:
                    refresh(network, step)
                    refresh(network, node.after)
