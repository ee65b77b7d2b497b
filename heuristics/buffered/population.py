"""Several annealings that cool together, where the better ones replace the worse now and then.

A single annealing settles early on which jobs go first, and cannot undo a poor choice when cold.
"""

from itertools import cycle, islice
from math import inf, log

from blockshop.heuristics.buffered.sum_kernel import new_walk
from blockshop.heuristics.buffered.sum_search import SumSearch
from blockshop.heuristics.worker import Budget
from blockshop.instances.arrays import IntArray
from blockshop.schedules.schedule import Schedule

_MOST_MEMBERS = 12
_REPLACED_SHARE = 0.25
_SELECTION_STEP = 0.08  # in the logarithm of the temperature
_TURN = 1700  # iterations


class Population:
    """An `Annealing` whose members take turns in one `search`.

    It has as many members as can each get `member_iterations` of the `budget`.
    """

    def __init__(self, search: SumSearch, budget: Budget, member_iterations: int) -> None:
        self._search, self._budget, self._member_iterations = search, budget, member_iterations
        self._members = [search.walk]
        self._turn, self._left_of_turn, self._selected_at = 0, _TURN, inf

    def run(self, temperature: float, iterations: int, front: IntArray) -> int:
        """See `Annealing.run`."""
        search = self._search
        while iterations:
            if not self._left_of_turn:
                self._end_turn(temperature)
            count = min(iterations, self._left_of_turn)
            left = search.run(temperature, count, front)
            iterations -= count
            self._left_of_turn -= count - max(0, left - 1)
            if left:
                return iterations + left
        return 0

    def _end_turn(self, temperature: float) -> None:
        self._turn, self._left_of_turn = (self._turn + 1) % len(self._members), _TURN
        if not self._turn and abs(log(self._selected_at / temperature)) > _SELECTION_STEP:
            self._selected_at = temperature
            self._select()
        self._search.walk = self._members[self._turn]

    def _select(self) -> None:
        """Members are judged by their mean cost, since that of one moment is mostly noise."""
        expected = self._budget.done / max(self._budget.progress, 0.01)
        size = min(max(1, int(expected / self._member_iterations)), _MOST_MEMBERS)
        ranked = sorted(self._members, key=lambda each: each.mean_cost)
        kept = ranked[: size - round(size * _REPLACED_SHARE)]
        self._members = [new_walk(each.option, each.sequence) for each in islice(cycle(kept), size)]

    @property
    def best_cost(self) -> float:
        """The least cost of any member so far."""
        return self._search.best_cost

    def best_schedule(self) -> Schedule:
        """The schedule of `best_cost`."""
        return self._search.best_schedule()

    def current_schedule(self) -> Schedule:
        """The schedule at which `run` stopped."""
        return self._search.current_schedule()
