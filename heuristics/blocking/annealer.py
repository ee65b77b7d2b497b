"""The memory that the annealing kernel needs for one window."""

from dataclasses import dataclass
from math import inf

import numpy as np

from blockshop.heuristics.blocking.annealing import (
    MOST_REMOVED,
    AnnealingState,
    FrontFilter,
    Links,
    anneal,
)
from blockshop.heuristics.blocking.insertion import Branch, Level, Sums, Tree
from blockshop.heuristics.blocking.slots import Slot, Slots
from blockshop.heuristics.kernels.costs import CostModel, new_costs
from blockshop.heuristics.kernels.randomness import RandomState
from blockshop.heuristics.kernels.records import Table, columns, integers
from blockshop.heuristics.windows.building import Window
from blockshop.heuristics.windows.cutting import Shop
from blockshop.heuristics.windows.graph import Node
from blockshop.heuristics.windows.paths import path_matrix
from blockshop.heuristics.worker import NO_FRONT
from blockshop.instances.arrays import IntArray
from blockshop.schedules.schedule import Schedule

_NEW_COST_WEIGHT = 0.25  # in a walk's mean cost


@dataclass
class Walk:
    """Where one annealing stands: the graph's nodes, their sorted order and their cost."""

    nodes: Table[Node]
    order: IntArray
    cost: float = inf
    mean_cost: float = inf

    def copy(self) -> "Walk":
        """A walk that goes on from the same schedule."""
        return Walk(self.nodes.copy(), self.order.copy(), self.cost)

    def arrive(self, cost: float) -> None:
        """Note the `cost` at the end of a run."""
        before = cost if self.mean_cost == inf else self.mean_cost
        self.cost, self.mean_cost = cost, before + _NEW_COST_WEIGHT * (cost - before)


class Annealer:
    """Anneals a `window` of `shop`, whose graph must just have been arranged.

    `cell` is the integer type of the path matrix. `model` prices the window's jobs, and is None if
    the longest path is the cost. `front_model` prices the whole shop, for comparison with a front.
    """

    def __init__(
        self,
        shop: Shop,
        window: Window,
        cell: type[np.signedinteger],
        random: RandomState,
        model: CostModel | None,
        front_model: CostModel,
    ) -> None:
        graph = self._graph = window.graph
        jobs, steps = len(graph.first_step) - 1, graph.num_steps
        longest_job = int(np.diff(graph.first_step).max())
        saved = Links.zeros(steps)
        columns(saved).job = columns(graph.nodes).job[:steps]
        self.state = AnnealingState(
            costs=new_costs(),
            order=graph.order.copy(),
            guide=integers(steps + 1),
            removed=integers(MOST_REMOVED),
            absent=integers(jobs),
            saved=saved,
            best_start=integers(steps),
            best_option=integers(steps),
        )
        self.walk = Walk(graph.nodes, self.state.order)
        # A machine has one slot more than it has steps.
        machine = columns(graph.options).machine
        per_option = (np.bincount(machine) + 1)[machine]
        per_step = np.add.reduceat(per_option, graph.first_option[:-1])
        per_step = np.minimum(per_step, steps + np.diff(graph.first_option))
        capacity = int(np.add.reduceat(per_step, graph.first_step[:-1]).max()) + 1
        self._slots = Slots(
            places=Slot.zeros(capacity, time=shop.time, omit=graph.setups is None),
            begin=integers(len(graph.options)),
            end=integers(len(graph.options)),
            onward=integers(capacity, np.diff(graph.first_option).max()),
            work_from=window.work_from,
        )
        branches = Branch.zeros(longest_job, per_step.max())
        self._tree = Tree(Level.zeros(longest_job), branches, random)
        self._instance = shop.instance
        self._filter = FrontFilter(front_model, integers(jobs), NO_FRONT)
        self._paths = path_matrix(steps, cell)
        self._sums = model and Sums(
            model,
            completion=integers(longest_job + 1, jobs + 1),
            last_event=integers(jobs),
            last_duration=integers(jobs),
            ends_inside=window.ends_inside,
        )

    @property
    def best_cost(self) -> float:
        """The least cost so far."""
        return float(self.state.costs[0].best)

    def run(self, temperature: float, iterations: int, front: IntArray = NO_FRONT) -> int:
        """Go on with `walk`; see `Annealing.run`. A `front` needs the whole shop as its window."""
        walk, costs = self.walk, self.state.costs[0]
        graph, state = self._graph._replace(nodes=walk.nodes), self.state._replace(order=walk.order)
        memory = (graph, state, self._slots, self._tree, self._paths, self._sums)
        costs.current = walk.cost
        left = anneal(*memory, self._filter._replace(front=front), temperature, iterations)
        walk.arrive(float(costs.current))
        return left

    def best_schedule(self) -> Schedule:
        """The best schedule so far, if the window is the whole shop."""
        return Schedule(self._instance, self.state.best_option, self.state.best_start)

    def current_schedule(self) -> Schedule:
        """The schedule at which `run` stopped for a front, if the window is the whole shop."""
        nodes = columns(self.walk.nodes)[: self._graph.num_steps]
        return Schedule(self._instance, nodes.option, nodes.head)
