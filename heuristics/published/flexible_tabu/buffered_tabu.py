"""The two tabu searches of Vilcot and Billaut (2010), for flexible job shops with buffers."""

from collections.abc import Sequence

import numpy as np

from blockshop.heuristics.kernels.costs import cost_model
from blockshop.heuristics.published.flexible_tabu.moves import (
    Graph,
    Moves,
    link_and_time,
    make_move,
    scan,
)
from blockshop.heuristics.published.flexible_tabu.two_step import two_step_schedule
from blockshop.heuristics.published.multicriteria.chosen import chosen_weights, run_under_bounds
from blockshop.heuristics.published.multicriteria.front_tabu import (
    Solution,
    TabuSearch,
    batches,
    require_settings,
    weighted_runs,
)
from blockshop.heuristics.published.multicriteria.rankings import Normalised
from blockshop.heuristics.published.multicriteria.tabu_list import TabuList
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule


def epsilon(
    worker: Worker, *, epsilon: object = (), patience: int = 500, tabu_size: int = 100
) -> None:
    """Search under the bounds in `epsilon`, or else under ever tighter ones.

    The list holds `tabu_size` arcs. A run ends after `patience` iterations without improvement.
    """
    require_settings(patience=patience, tabu_size=tabu_size)
    neighbourhood = GraphNeighbourhood(worker, worker.goal.objectives, tabu_size)
    run_under_bounds(worker, TabuSearch(neighbourhood, patience), epsilon)


def weighted(
    worker: Worker, *, weights: object = (), patience: int = 500, tabu_size: int = 100
) -> None:
    """Search under these `weights`, or else under the paper's. See `epsilon` for the rest."""
    require_settings(patience=patience, tabu_size=tabu_size)
    criteria, chosen = _at_least_two(worker), chosen_weights(worker, weights)
    neighbourhood = GraphNeighbourhood(worker, criteria, tabu_size)
    search = TabuSearch(neighbourhood, patience, reports=not chosen)
    for part, vector in weighted_runs(worker, chosen):
        start = search.neighbourhood.initial()
        ranking = Normalised.around(start.values, np.pad(vector, (0, len(criteria) - len(vector))))
        best = search.run(part, start, ranking)
        # The diversification: leave the best solution under random weights while that helps.
        while (
            found := search.run(part, best, ranking, ranking.with_random_weights(worker.rng))
        ) is not best:
            best = found
        worker.offer(best.schedule)


def _at_least_two(worker: Worker) -> tuple[Objective, ...]:
    """Random weights need a second criterion, even where it does not count in the result."""
    objectives = worker.goal.objectives
    if len(objectives) > 1:
        return objectives
    if objectives != (Objective.MAKESPAN,):
        return (*objectives, Objective.MAKESPAN)
    has_due = worker.instance.has_due.any()
    return (*objectives, Objective.MAX_LATENESS if has_due else Objective.TOTAL_COMPLETION)


class GraphNeighbourhood:
    """Swaps and reassignments, under a first-in, first-out list of forbidden arcs."""

    def __init__(self, worker: Worker, criteria: Sequence[Objective], tabu_size: int) -> None:
        instance = self._instance = worker.instance
        self._initial = Solution.of(worker.best or two_step_schedule(instance), criteria)
        self._model = cost_model(instance, Goal.of(*criteria))
        self._graph = Graph.of(instance)
        self._moves = Moves.of(instance, len(criteria))
        self.tabu = TabuList(tabu_size)

    def initial(self) -> Solution:
        return self._initial

    def go_to(self, solution: Solution) -> None:
        schedule = solution.schedule
        self._graph.option[:] = schedule.option
        # At one instant, steps of no length go first, and the stable sort keeps route order.
        self._graph.order[:] = np.lexsort((schedule.end > schedule.start, schedule.start))
        link_and_time(self._graph)

    def neighbours(self, worker: Worker) -> IntArray:
        steps, count = worker.rng.permutation(self._instance.num_steps), 0
        for first, last in batches(worker, len(steps), len(self._instance.machine)):
            batch = steps[first:last]
            count = scan(self._graph, self._model, self.tabu.entries, batch, self._moves, count)
        return self._moves.values[:count]

    def move(self, row: int) -> Solution:
        graph, moves = self._graph, self._moves
        for arc in make_move(graph, moves.step[row], moves.option[row], moves.behind[row]):
            self.tabu.add(arc)
        start = graph.trial_end[: len(graph.length)] - graph.length
        solution = Solution(Schedule(self._instance, graph.option, start), moves.values[row].copy())
        self.go_to(solution)
        return solution
