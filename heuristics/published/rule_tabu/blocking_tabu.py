"""The two tabu searches of Bouibede, Lakehal and Ait Zai, for job shops with blocking."""

import numpy as np

from blockshop.heuristics.initial.starting import classic_schedule
from blockshop.heuristics.kernels.costs import cost_model
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.published.multicriteria.chosen import chosen_weights, run_under_bounds
from blockshop.heuristics.published.multicriteria.front_tabu import (
    Solution,
    TabuSearch,
    batches,
    require_settings,
    weighted_runs,
)
from blockshop.heuristics.published.multicriteria.rankings import Weighted
from blockshop.heuristics.published.multicriteria.tabu_list import TabuList
from blockshop.heuristics.published.placement import PLACED, new_placement
from blockshop.heuristics.published.rule_tabu.decoder import (
    Priorities,
    Priority,
    clear,
    decode,
    evaluate,
)
from blockshop.heuristics.published.rule_tabu.moves import draw_variants
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.schedules.schedule import Schedule


def epsilon(
    worker: Worker,
    *,
    epsilon: object = (),
    patience: int = 5000,
    tabu_size: int = 60,
    neighbours: int = 30,
) -> None:
    """Search under the bounds in `epsilon`, or else under ever tighter ones.

    Each iteration draws `neighbours` moves, and the list holds `tabu_size` moves. A run ends after
    `patience` iterations without improvement.
    """
    require_settings(patience=patience, tabu_size=tabu_size, neighbours=neighbours)
    search = TabuSearch(RuleNeighbourhood(worker, tabu_size, neighbours), patience)
    run_under_bounds(worker, search, epsilon)


def weighted(
    worker: Worker,
    *,
    weights: object = (),
    patience: int = 5000,
    tabu_size: int = 100,
    neighbours: int = 30,
) -> None:
    """Search under these `weights`, or else under the paper's. See `epsilon` for the rest."""
    require_settings(patience=patience, tabu_size=tabu_size, neighbours=neighbours)
    chosen = chosen_weights(worker, weights)
    neighbourhood = RuleNeighbourhood(worker, tabu_size, neighbours)
    search = TabuSearch(neighbourhood, patience, reports=not chosen)
    # Weights apply to the user's units, and a count of jobs is not in ticks.
    units = np.array([each.to_user(worker.instance, 1) for each in worker.goal.objectives])
    for part, vector in weighted_runs(worker, chosen):
        best = search.run(part, neighbourhood.initial(), Weighted(vector * (units / units.min())))
        worker.offer(best.schedule)


class RuleNeighbourhood:
    """Random moves on a sequence of priority rules; undoing a recent one is tabu."""

    def __init__(self, worker: Worker, tabu_size: int, neighbours: int) -> None:
        self._worker, instance = worker, worker.instance
        self._base, self._fork = new_placement(instance), new_placement(instance)
        self._priorities = Priorities.of(instance)
        self._model = cost_model(instance, worker.goal)
        self._random = random_state(worker.rng)
        self.tabu = TabuList(tabu_size)
        self._variants = np.zeros((neighbours, instance.num_steps), np.int64)
        self._values = np.zeros((neighbours, len(worker.goal.objectives)), np.int64)
        self._undo = np.zeros(neighbours, np.int64)
        self._diverged = np.zeros(neighbours, np.bool_)

    def initial(self) -> Solution:
        return self.decoded(self._worker.rng.integers(len(Priority), size=self._variants.shape[1]))

    def go_to(self, solution: Solution) -> None:
        self._current = solution

    def neighbours(self, worker: Worker) -> IntArray:
        code, done = self._current.code, 0
        count = draw_variants(code, self.tabu.entries, self._random, self._variants, self._undo)
        for first, done in batches(worker, count, len(code) * worker.instance.num_jobs):
            rows = slice(first, done)
            evaluate(
                self._base,
                self._fork,
                self._priorities,
                self._model,
                code,
                self._variants[rows],
                self._values[rows],
                self._diverged[rows],
            )
        return self._values[:done]

    def move(self, row: int) -> Solution:
        self.tabu.add(self._undo[row])
        code = self._variants[row].copy()
        self.go_to(self.decoded(code) if self._diverged[row] else self._current._replace(code=code))
        return self._current

    def decoded(self, code: IntArray) -> Solution:
        """The solution that the rules in `code` build."""
        worker, instance = self._worker, self._worker.instance
        # One position may take a deadlock test for every job.
        test = min(instance.num_jobs, instance.num_machines) ** 2 if self._base.can_deadlock else 1
        clear(self._base)
        for _, last in batches(worker, len(code), instance.num_jobs * test):
            decode(self._base, self._priorities, code, last)
        if self._base.counters[PLACED] == len(code):
            schedule = Schedule(instance, np.arange(len(code)), self._base.start)
        else:
            # The shop is so large that the search ends here, perhaps without any schedule yet.
            schedule = classic_schedule(instance, worker.goal)
        return Solution.of(schedule, worker.goal.objectives, code)
