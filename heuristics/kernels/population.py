"""Several annealings that cool together, where the better ones replace the worse now and then.

A single annealing settles early on which jobs go first, and cannot undo a poor choice when cold.
"""

from itertools import cycle, islice
from math import inf, log
from typing import Any, NamedTuple, Protocol, Self

from blockshop.heuristics.kernels.driver import Annealing
from blockshop.heuristics.worker import Budget
from blockshop.instances.arrays import IntArray
from blockshop.schedules.schedule import Schedule

_REPLACED_SHARE = 0.25


class Walk(Protocol):
    """Where one annealing stands."""

    @property
    def mean_cost(self) -> float:
        """The mean of the recent costs. The walk must have run since it was copied."""

    def copy(self) -> Self:
        """A walk that goes on from the same schedule."""


class WalkingSearch(Annealing, Protocol):
    """An annealing that goes on with whichever `Walk` of its own kind it is given."""

    walk: Any


class Selection(NamedTuple):
    """A population has as many members as can each get `member_iterations` of its budget."""

    member_iterations: int
    sizes: range  # a budget that is too small for the least size has one member
    turn: int  # the iterations of one member before the next takes over
    step: float  # between two selections, in the logarithm of the temperature


class Population:
    """An `Annealing` whose members take turns in one `search`."""

    def __init__(self, search: WalkingSearch, budget: Budget, selection: Selection) -> None:
        self._search, self._budget, self._selection = search, budget, selection
        self._members: list[Walk] = [search.walk]
        self._turn, self._left_of_turn, self._selected_at = 0, selection.turn, inf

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
        self._turn, self._left_of_turn = (self._turn + 1) % len(self._members), self._selection.turn
        if not self._turn and abs(log(self._selected_at / temperature)) > self._selection.step:
            self._selected_at = temperature
            self._select()
        self._search.walk = self._members[self._turn]

    def _select(self) -> None:
        """Members are judged by their mean cost, since that of one moment is mostly noise."""
        expected = self._budget.done / max(self._budget.progress, 0.01)
        size, sizes = int(expected / self._selection.member_iterations), self._selection.sizes
        size = min(size, sizes[-1]) if size >= sizes[0] else 1
        ranked = sorted(self._members, key=lambda each: each.mean_cost)
        kept = ranked[: size - round(size * _REPLACED_SHARE)]
        self._members = [each.copy() for each in islice(cycle(kept), size)]

    @property
    def best_cost(self) -> float:
        """The least cost of any member so far."""
        return self._search.best_cost

    def best_schedule(self) -> Schedule | None:
        """The schedule of `best_cost`."""
        return self._search.best_schedule()

    def current_schedule(self) -> Schedule | None:
        """The schedule at which `run` stopped."""
        return self._search.current_schedule()
