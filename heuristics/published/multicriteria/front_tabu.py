"""The tabu search that both papers run, and their two ways from single runs to a front."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from blockshop.heuristics.published.multicriteria.rankings import (
    Bounded,
    Ranking,
    Weighted,
    Weights,
    weight_table,
)
from blockshop.heuristics.published.multicriteria.tabu_list import TabuList
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.instances.limits import MAX_TIME
from blockshop.instances.validation import whole_number
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule

# One epsilon step may take this share of the remaining budget.
_STEP_SHARE = 0.1
# When that is too little, the rest of the front is covered by this many bounds.
_SPREAD_BOUNDS = 8
# A kernel call looks at about this many steps, so that a large shop can stop inside an iteration.
_STEPS_PER_CALL = 2_000_000
_LONGEST_LIST = 1000
_NO_CODE = np.empty(0, np.int64)


class Solution(NamedTuple):
    """A solution: its schedule, its value for each criterion, and its encoding if it has one."""

    schedule: Schedule
    values: IntArray
    code: IntArray = _NO_CODE

    @classmethod
    def of(
        cls, schedule: Schedule, criteria: Sequence[Objective], code: IntArray = _NO_CODE
    ) -> "Solution":
        """`schedule`, measured by `criteria`."""
        return cls(schedule, np.array([schedule.scores[each] for each in criteria]), code)


class Neighbourhood(Protocol):
    """What differs between the papers: the solutions, the moves and the tabu list."""

    tabu: TabuList

    def initial(self) -> Solution:
        """A solution to start a run from."""

    def go_to(self, solution: Solution) -> None:
        """Make `solution` the current one."""

    def neighbours(self, worker: Worker) -> IntArray:
        """The values of the neighbours that are not tabu, in random order.

        Only some of them if the worker has to stop.
        """

    def move(self, row: int) -> Solution:
        """Go to one of the last `neighbours`."""


def require_settings(**settings: int) -> None:
    """Raise an `InputError` if one of the options in `settings` is out of range."""
    for name, value in settings.items():
        most = MAX_TIME if name == "patience" else _LONGEST_LIST
        whole_number(f"{name.replace('_', '-')} option", value, least=1, most=most)


def batches(worker: Worker, count: int, steps_each: int) -> Iterator[tuple[int, int]]:
    """Split `count` pieces of work into short kernel calls: at least one, then until stopped."""
    size = max(1, _STEPS_PER_CALL // steps_each)
    for first in range(0, count, size):
        yield first, min(first + size, count)
        if worker.stopped:
            return


@dataclass(frozen=True)
class TabuSearch:
    """The papers' common loop, over either `neighbourhood`."""

    neighbourhood: Neighbourhood
    patience: int  # a run ends after this many iterations without improvement
    reports: bool = True  # whether each solution that is the best of its run so far is offered

    def run(
        self, worker: Worker, start: Solution, ranking: Ranking, diversion: Ranking | None = None
    ) -> Solution:
        """Return the best solution for `ranking`. A `diversion` steers until that improves."""
        self._report(worker, start)
        self.neighbourhood.tabu.clear()
        self.neighbourhood.go_to(start)
        best, current, idle = start, start, 0
        while idle < self.patience and not worker.stopped:
            neighbours = self._neighbours(worker)
            if not len(neighbours):
                break
            current = self.neighbourhood.move(
                (diversion or ranking).choose(neighbours, current.values)
            )
            worker.budget.spend(1)
            ranking.observe(current.values)
            idle += 1
            if ranking.rank(current.values) < ranking.rank(best.values):
                best, idle, diversion = current, 0, None
                self._report(worker, best)
        return best

    def _report(self, worker: Worker, solution: Solution) -> None:
        if self.reports:
            worker.offer(solution.schedule)

    def _neighbours(self, worker: Worker) -> IntArray:
        neighbours = self.neighbourhood.neighbours(worker)
        if len(neighbours):
            return neighbours
        self.neighbourhood.tabu.clear()  # in a small shop the list can forbid every move
        return self.neighbourhood.neighbours(worker)


def shares(worker: Worker, count: int) -> Iterator[Worker]:
    """Equal parts of the budget, at least one. What a part leaves goes to the later ones."""
    for left in range(count, 0, -1):
        yield worker.portion(1 / left)
        if worker.stopped:
            return


def weighted_runs(
    worker: Worker, chosen: Sequence[Weights] = ()
) -> Iterator[tuple[Worker, Weights]]:
    """Each of the `chosen` weight vectors, or else of the papers', with its part of the budget."""
    table = chosen or list(weight_table(len(worker.goal.objectives)))
    return zip(shares(worker, len(table)), table, strict=False)


def epsilon_runs(worker: Worker, search: TabuSearch) -> None:
    """Minimise the first objective, under ever tighter bounds on each other one in turn."""
    others = len(worker.goal.objectives) - 1
    if not others:
        search.run(worker, search.neighbourhood.initial(), Bounded(0))
        return
    for column, part in enumerate(shares(worker, others), 1):
        if unfinished := _tighten(part, search, column):
            _spread(part, search, column, unfinished)


def _tighten(worker: Worker, search: TabuSearch, column: int) -> Solution | None:
    """The papers' loop. If a step runs out of budget, return the solution to go on from."""
    ranking, last = Bounded(column), search.neighbourhood.initial()
    start, relaunched = last, False
    while True:
        step = worker.portion(_STEP_SHARE)
        found = search.run(step, start, ranking)
        if ranking.is_met(found.values):
            last, start, relaunched = found, found, False
            ranking = Bounded(column, int(found.values[column]))
        elif not step.stopped:
            if relaunched:
                return None
            start, relaunched = search.neighbourhood.initial(), True
        if step.stopped:
            return last


def _spread(worker: Worker, search: TabuSearch, column: int, last: Solution) -> None:
    """Find the far end of the front, then try evenly spaced bounds on the way there."""
    alone = Weighted(np.eye(len(last.values))[column])
    found = [last, search.run(worker.portion(1 / (1 + _SPREAD_BOUNDS)), last, alone)]
    loosest, tightest = (int(solution.values[column]) for solution in found)
    spaced = np.linspace(loosest, tightest + 1, _SPREAD_BOUNDS).round()
    bounds = sorted(set(spaced.tolist()), reverse=True)
    for part, epsilon in zip(shares(worker, len(bounds)), bounds, strict=False):
        ranking = Bounded(column, epsilon)
        start = min(found, key=lambda solution: ranking.rank(solution.values))
        found.append(search.run(part, start, ranking))
