"""A permutation flow shop under any rules: a state is a set of jobs, and a move appends one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blockshop.heuristics.flowshop.line import Passage, line_of
from blockshop.heuristics.flowshop.timing import schedule_of, timing_of
from blockshop.heuristics.kernels.compiling import kernel
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.instance import Instance
from blockshop.proofs.bidirectional.labels import Limits, Packing, Successors, emit, waste_of
from blockshop.proofs.bidirectional.space import Direction
from blockshop.schedules.schedule import Schedule


class _Jobs(NamedTuple):
    """Per job and stage, for a job that never waits; see `heuristics.flowshop.timing`."""

    enter: IntArray
    hold: IntArray
    reach: IntArray
    tail: IntArray  # from freeing the stage to the job's end


class LineSpace:
    """The `StateSpace` of a line. Its machines include a stage for releases or for deliveries.

    Args:
        instance: A flow shop in which no job can overtake.
        deliveries: Per job, a time that is added to its completion.
    """

    most_moved = 1

    def __init__(self, instance: Instance, deliveries: IntArray) -> None:
        self._instance, self._timing = instance, timing_of(instance)
        line = line_of(instance, self._timing, deliveries)
        self._jobs = _jobs_of(line.forward), _jobs_of(line.backward)
        self.load = self._jobs[Direction.FORWARD].hold.sum(axis=0)
        self.moves = np.ones(instance.num_jobs, np.int64)

    def expand(
        self, direction: Direction, limits: Limits, rows: IntArray, out: Successors
    ) -> tuple[int, int]:
        """See `StateSpace.expand`."""
        if direction is Direction.BACKWARD:
            limits = _mirrored(limits)
        scratch = np.empty((5, len(self.load)), np.int64)
        return _expand(self._jobs[direction], limits, rows, out, scratch)

    def progress(self, direction: Direction, state: int) -> IntArray:
        """See `StateSpace.progress`."""
        return state >> np.arange(len(self.moves)) & 1

    def schedule(self, moves: Sequence[IntArray]) -> Schedule:
        """See `StateSpace.schedule`."""
        return schedule_of(self._instance, self._timing, np.concatenate(moves))


def _jobs_of(passage: Passage) -> _Jobs:
    enter, leave = passage.enter.astype(np.int64), passage.leave.astype(np.int64)
    return _Jobs(enter, leave - enter, passage.reach.astype(np.int64), leave[:, -1:] - leave)


def _mirrored(limits: Limits) -> Limits:
    """The same limits and rows, for stages that are counted from the last."""
    word, shift, mask, guards = limits.packing
    packing = Packing(word[::-1].copy(), shift[::-1].copy(), mask[::-1].copy(), guards)
    slack, weight = limits.slack[::-1].copy(), limits.weight[::-1].copy()
    return limits._replace(packing=packing, slack=slack, weight=weight)


@kernel
def _expand(
    jobs: _Jobs, limits: Limits, rows: IntArray, out: Successors, scratch: IntArray
) -> tuple[int, int]:
    done, most, free, delay, waste = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    num_jobs, stages = jobs.hold.shape
    everyone, state, count = (1 << num_jobs) - 1, -1, int(np.int64(0))
    for row in range(len(rows)):
        if count + num_jobs > len(out.rows):
            return row, count
        if rows[row, 0] != state:
            # Each stage must leave time for the tail of whichever job comes last.
            state = rows[row, 0]
            for stage in range(stages):
                done[stage], most[stage] = 0, -NEVER
            for job in range(num_jobs):
                entered = state >> job & 1
                for stage in range(stages):
                    done[stage] += entered * jobs.hold[job, stage]
                    room = limits.slack[stage] - jobs.tail[job, stage] - entered * NEVER
                    most[stage] = max(most[stage], room)
        for stage in range(stages):
            free[stage] = done[stage] + waste_of(limits.packing, rows, row, stage)
        for job in range(num_jobs):
            if state >> job & 1:
                continue
            longest = excess = 0
            for stage in range(stages):
                longest = max(longest, free[stage] - jobs.enter[job, stage])
                delay[stage] = longest
            for stage in range(stages):
                late = delay[np.uint64(jobs.reach[job, stage])]
                waste[stage] = jobs.enter[job, stage] + late - done[stage]
                excess = max(excess, waste[stage] - most[stage])
            if not excess:
                after = state | 1 << job
                count = emit(limits, out, count, waste, (row, 1, after, everyone ^ after))
    return len(rows), count
