"""A lean model that asks only whether every step fits its window.

It has no objective, its domains are already cut, and it skips CP-SAT's presolve. So it often has an
answer before the full model has begun to search.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from blockshop.instances.arrays import IntArray
from blockshop.models.solver import Limits, run_solver, solver_for

_STEPS_PER_POLL = 4096


class Network(NamedTuple):
    """Steps with lags between their starts, and sets of them that exclude each other.

    Attributes:
        earliest: Per step, its least start.
        arcs: Rows of two steps and the least time from the first's start to the second's.
        exclusive: Per set, rows of a step, the offset of its interval from its start, and a length.
    """

    earliest: IntArray
    arcs: IntArray
    exclusive: Sequence[IntArray]


class Answer(NamedTuple):
    """Either `is_refuted`, or a `start` for each step, or neither if the limits were reached."""

    is_refuted: bool
    start: IntArray | None = None


def fit_windows(network: Network, latest: IntArray, limits: Limits) -> Answer:
    """Look within the `limits` for starts in `network` that are no later than `latest`."""
    if (latest < network.earliest).any():
        return Answer(is_refuted=True)
    cp = cp_model.CpModel()
    windows = zip(network.earliest.tolist(), latest.tolist(), strict=True)
    start = [cp.new_int_var(first, last, "") for first, last in windows]
    for count, (before, after, lag) in enumerate(network.arcs.tolist()):
        cp.add(start[after] >= start[before] + lag)
        if not count % _STEPS_PER_POLL and limits.should_stop():
            return Answer(is_refuted=False)
    for rows in network.exclusive:
        cp.add_no_overlap(
            cp.new_fixed_size_interval_var(start[step] + offset, length, "")
            for step, offset, length in rows.tolist()
        )
        if limits.should_stop():
            return Answer(is_refuted=False)
    solver = solver_for(limits)
    parameters = solver.parameters
    parameters.cp_model_presolve = False
    parameters.linearization_level = 0
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    parameters.max_size_to_create_precedence_literals_in_disjunctive = 0
    status = run_solver(solver, cp, limits)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(False, np.array(solver.response_proto.solution, np.int64))
    return Answer(is_refuted=status == cp_model.INFEASIBLE)
