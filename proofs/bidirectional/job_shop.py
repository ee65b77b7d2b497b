"""A job shop under `rsb`: a move takes a job to its next machine, or a ring of jobs to theirs.

A state says which jobs have entered, and which step occupies each machine. A job enters only as it
makes its first move, and leaves as it starts its last step. That saves states, and the states of
the shop with reversed routes are then the same.

A machine's time is when its occupant is done, or when it was freed. The moves of any schedule can
be made in the order of their times, so after a move no occupant leaves earlier, and no new job
starts earlier than its first duration before. Counting that waste at once keeps one machine from
running far ahead of the others.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from blockshop.heuristics.kernels.compiling import inline, kernel
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.proofs.bidirectional.labels import Limits, Successors, emit, waste_of
from blockshop.proofs.bidirectional.routes import EMPTY, JOBS_PER_TABLE, Routes, routes_of
from blockshop.proofs.bidirectional.space import Direction
from blockshop.schedules.schedule import Schedule


class _Position(NamedTuple):
    """The label that is being expanded, by machine, and the move that is being tried."""

    occupant: IntArray  # a step, or EMPTY
    movers: IntArray  # the jobs that can move on from here, as bits
    done: IntArray  # the work that has been started
    lead: IntArray  # how long before a move the next job may have started
    waste: IntArray
    new_waste: IntArray
    ring: IntArray  # the steps that end with the move
    untried: IntArray  # per place in the ring, the movers that are left


class JobShopSpace:
    """The `StateSpace` of a job shop.

    Args:
        instance: A shop under `rsb` whose steps have one machine each and take time.
        deliveries: Per job, a time that is added to its completion.
    """

    def __init__(self, instance: Instance, deliveries: IntArray) -> None:
        self._instance = instance
        self._routes = tuple(routes_of(instance, deliveries, each) for each in Direction)
        forward = self._routes[Direction.FORWARD]
        self.load = forward.load
        self.moves = np.diff(forward.first) - 1
        self.most_moved = len(self.load) if instance.swap else 1

    def expand(
        self, direction: Direction, limits: Limits, rows: IntArray, out: Successors
    ) -> tuple[int, int]:
        """See `StateSpace.expand`."""
        position = _Position(*np.empty((len(_Position._fields), len(self.load)), np.int64))
        return _expand(self._routes[direction], self._instance.swap, limits, rows, out, position)

    def progress(self, direction: Direction, state: int) -> IntArray:
        """See `StateSpace.progress`."""
        routes = self._routes[direction]
        progress = (state >> np.arange(len(self.moves)) & 1) * self.moves
        steps = routes.occupant[np.arange(len(self.load)), state >> routes.shift & routes.mask]
        steps = steps[steps != EMPTY]
        progress[routes.job[steps]] = steps - routes.first[routes.job[steps]]
        return progress

    def schedule(self, moves: Sequence[IntArray]) -> Schedule:
        """See `StateSpace.schedule`."""
        instance, routes = self._instance, self._routes[Direction.FORWARD]
        machine, duration, first = routes.machine, routes.duration, routes.first
        current, start, time = first[:-1].copy(), np.zeros_like(machine), np.zeros_like(self.load)
        for jobs in moves:
            steps = current[jobs]
            entering = steps[steps == first[jobs]]
            start[entering] = np.maximum(time[machine[entering]], routes.release[entering])
            at = max((start[steps] + duration[steps]).max(), time[machine[steps + 1]].max())
            start[steps + 1] = time[machine[steps]] = at
            time[machine[steps + 1]] = at + duration[steps + 1]
            current[jobs] += 1
        return Schedule(instance, np.arange(instance.num_steps), start[duration > 0])


@kernel
def _expand(
    routes: Routes, swap: bool, limits: Limits, rows: IntArray, out: Successors, at: _Position
) -> tuple[int, int]:
    count = int(np.int64(0))
    for row in range(len(rows)):
        state, before = rows[row, 0], count
        mirrored = _read(routes, limits, rows, row, at)
        # A depth-first search for rings, each found from the lowest of its machines.
        for origin in range(len(at.waste)):
            place, machine, taken = 0, origin, 0
            at.untried[0] = at.movers[origin]
            while place or at.untried[0]:
                jobs = at.untried[place]
                if not jobs:
                    taken ^= 1 << machine
                    place -= 1
                    machine = routes.machine[at.ring[place]]
                    continue
                at.untried[place] = jobs & (jobs - 1)
                step = at.occupant[machine]
                step = routes.first[trailing_zeros(jobs)] if step == EMPTY else step
                at.ring[place], target = step, routes.machine[step + 1]
                if target == origin or (place == 0 and at.occupant[target] == EMPTY):
                    if count == len(out.rows):
                        return row, before
                    count = _move(routes, limits, out, count, at, (row, place + 1, state, mirrored))
                if swap and target > origin and not taken >> target & 1:
                    place, machine, taken = place + 1, target, taken | 1 << target
                    at.untried[place] = at.movers[target]
    return len(rows), count


@inline
def _read(routes: Routes, limits: Limits, rows: IntArray, row: int, at: _Position) -> int:
    """Unpack a label, and return its state as the other direction sees it."""
    state = rows[row, 0]
    everyone = (1 << (len(routes.first) - 1)) - 1
    mirrored = state ^ everyone
    for machine in range(len(at.waste)):
        at.waste[machine] = waste_of(limits.packing, rows, row, machine)
        at.done[machine] = at.lead[machine] = 0
    for table in range(len(routes.work)):
        jobs = np.uint64(state >> JOBS_PER_TABLE * table & (2**JOBS_PER_TABLE - 1))
        for machine in range(len(at.waste)):
            at.done[machine] += routes.work[table, jobs, machine]
            at.lead[machine] = max(at.lead[machine], routes.lead[table, jobs, machine])
    for machine in range(len(at.waste)):
        step = routes.occupant[machine, state >> routes.shift[machine] & routes.mask[machine]]
        at.occupant[machine], at.movers[machine] = step, routes.starters[machine] & ~state
        if step != EMPTY:
            at.movers[machine], at.lead[machine] = 1 << routes.job[step], 0
            mirrored |= at.movers[machine]
            for other in range(len(at.waste)):
                at.done[other] -= routes.work_after[step, other]
    return mirrored


@inline
def _move(
    routes: Routes,
    limits: Limits,
    out: Successors,
    count: int,
    at: _Position,
    move: tuple[int, int, int, int],
) -> int:
    """Let the jobs of the ring move on. `move` is as for `emit`, with the states before it."""
    row, size, state, mirrored = move
    target = routes.machine[at.ring[size - 1] + 1]
    time = at.done[target] + at.waste[target]
    for place in range(size):
        step = at.ring[place]
        machine = routes.machine[step]
        ready = max(at.done[machine] + at.waste[machine], routes.release[step])
        time = max(time, ready + routes.unstarted[step])
    for machine in range(len(at.waste)):
        at.new_waste[machine] = max(at.waste[machine], time - at.lead[machine] - at.done[machine])
    at.new_waste[target] = time - at.done[target]
    for place in range(size):
        step = at.ring[place]
        machine = routes.machine[step]
        at.new_waste[machine] = time - at.done[machine] - routes.unstarted[step]
        if time + routes.tail[step] > routes.load[machine] + limits.slack[machine]:
            return count
        state += routes.change[step]
        mirrored += routes.mirrored_change[step]
    return emit(limits, out, count, at.new_waste, (row, size, state, mirrored))
