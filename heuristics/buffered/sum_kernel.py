"""Annealing for a sum, by moves of steps and moves of jobs in turn.

The turns are short, so that each kind of move can mend what the other has just done.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.buffered import network, step_list
from blockshop.heuristics.buffered.job_annealing import JobAnnealingState, anneal_jobs
from blockshop.heuristics.buffered.step_annealing import StepAnnealingState, anneal_steps
from blockshop.heuristics.kernels.compiling import kernel
from blockshop.heuristics.kernels.records import as_int
from blockshop.instances.arrays import IntArray

_STEP_MOVES, _JOB_MOVES = 70, 15  # in one round; a move of jobs takes as long as ten of steps


class Walk(NamedTuple):
    """Where one annealing stands."""

    option: IntArray
    sequence: IntArray
    tally: NDArray[np.float64]  # the sum of the costs after its rounds, and their number

    @property
    def mean_cost(self) -> float:
        """The mean cost after the rounds so far, of which there must be one."""
        return float(self.tally[0] / self.tally[1])

    def copy(self) -> "Walk":
        """A walk that goes on from the same schedule."""
        return new_walk(self.option, self.sequence)


def new_walk(option: IntArray, sequence: IntArray) -> Walk:
    """A walk that starts from a copy of these options and this order of all steps."""
    return Walk(option.copy(), sequence.copy(), np.zeros(2))


class Moves(NamedTuple):
    """The memory of both kinds of move. They share the costs and the best schedule."""

    graph: network.Network
    steps: StepAnnealingState
    items: step_list.StepList
    jobs: JobAnnealingState


@kernel
def anneal_in_turns(
    moves: Moves, walk: Walk, front: IntArray, temperature: float, iterations: int
) -> int:
    """Run `iterations` at `temperature`; see `Annealing.run` for `front` and the result."""
    left = as_int(0)
    while iterations and not left:
        count = min(iterations, _STEP_MOVES)
        iterations -= count
        network.load(moves.graph, walk.option, walk.sequence)
        left = anneal_steps(moves.graph, moves.steps, front, temperature, count)
        network.save(moves.graph, walk.option, walk.sequence)
        if iterations and not left:
            count = min(iterations, _JOB_MOVES)
            iterations -= count
            step_list.load(moves.items, walk.option, walk.sequence)
            left = anneal_jobs(moves.items, moves.jobs, front, temperature, count)
            step_list.save(moves.items, walk.option, walk.sequence)
        walk.tally[0] += moves.steps.costs[0].current
        walk.tally[1] += 1
    return iterations + left
