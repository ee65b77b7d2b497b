"""The flow shop model of Trabelsi, Sauvey and Sauer (2012), which assigns jobs to positions.

`assigned[job][position]` is their G, and `start` and `end`, by position and machine, are their S
and C. Comments give the numbers of their equations. Beyond the paper, the model takes release
times, no-wait steps and rules that differ from job to job.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from ortools.sat.python import cp_model

from blockshop.instances.arcs import freeing
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.models.solver import Limits, run_solver, solver_for


def minimise_makespan(
    instance: Instance, most: int, limits: Limits, on_order: Callable[[list[int]], object]
) -> int:
    """Search the job orders of a flow shop, and return a lower bound on their makespans.

    Args:
        instance: The flow shop.
        most: The largest makespan of interest.
        limits: When to stop.
        on_order: Is called with each better job order.
    """
    model = _PositionModel(instance, most)
    for position in range(instance.num_jobs):
        if limits.should_stop():
            return 0
        model.add_position(position)
    solver = solver_for(limits)
    solver.parameters.linearization_level = 1  # all its strength is in the linear relaxation
    status = run_solver(solver, model.cp, limits, _Reporter(model, on_order))
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT rejects the model: {model.cp.validate()}")
    if status == cp_model.INFEASIBLE:
        return most + 1
    return 0 if status == cp_model.UNKNOWN else math.ceil(solver.best_objective_bound - 1e-6)


class _PositionModel:
    def __init__(self, instance: Instance, most: int) -> None:
        self.instance, cp = instance, cp_model.CpModel()
        self._duration = instance.duration.reshape(instance.num_jobs, -1)
        shape = self._duration.shape
        jobs, machines = map(range, shape)
        ref, at_end = freeing(instance)
        # By job and machine: the machine whose start or end frees this one, and which of the two.
        self._freed_by = np.stack([ref % shape[1], at_end], axis=-1).reshape(*shape, 2)
        self._no_wait = (instance.rule == Rule.NO_WAIT).reshape(shape)
        self.cp = cp
        self.assigned = [[cp.new_bool_var("") for _ in jobs] for _ in jobs]  # (10)
        self.start = [[cp.new_int_var(0, most, "") for _ in machines] for _ in jobs]  # (11)
        self.end = [[cp.new_int_var(0, most, "") for _ in machines] for _ in jobs]  # (12)
        for positions in self.assigned:
            cp.add_exactly_one(positions)  # (9)
        cp.minimize(self.end[-1][-1])  # (1), (2)

    def add_position(self, position: int) -> None:
        cp, start, end = self.cp, self.start[position], self.end[position]
        here = [positions[position] for positions in self.assigned]
        cp.add_exactly_one(here)  # (8)
        cp.add(start[0] >= cp_model.LinearExpr.weighted_sum(here, self.instance.release.tolist()))
        for machine, durations in enumerate(self._duration.T.tolist()):
            work = cp_model.LinearExpr.weighted_sum(here, durations)
            cp.add(end[machine] == start[machine] + work)  # (7)
            if machine:
                cp.add(start[machine] >= end[machine - 1])  # (3)
            for job, condition in _cases(self._no_wait[:, machine], here):
                if self._no_wait[job, machine]:
                    cp.add(start[machine + 1] == end[machine]).only_enforce_if(condition)
            if position + 1 == len(here):
                continue
            for job, condition in _cases(self._freed_by[:, machine], here):
                other, at_end = self._freed_by[job, machine]
                freed = (end if at_end else start)[other]
                following = self.start[position + 1][machine]
                cp.add(following >= freed).only_enforce_if(condition)  # (4), (5), (6)


def _cases(
    by_job: np.ndarray, here: list[cp_model.IntVar]
) -> Iterator[tuple[int, list[cp_model.IntVar]]]:
    """Each job and the condition that it is here; if all are alike, one job and no condition."""
    if (by_job == by_job[0]).all():
        yield 0, []
    else:
        yield from ((job, [literal]) for job, literal in enumerate(here))


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: _PositionModel, on_order: Callable[[list[int]], object]) -> None:
        super().__init__()
        self._model, self._on_order = model, on_order

    def on_solution_callback(self) -> None:
        positions = [list(map(self.value, row)).index(1) for row in self._model.assigned]
        self._on_order(np.argsort(positions).tolist())
