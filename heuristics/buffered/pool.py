"""The elite pool that the workers share, and the paths between its members."""

from threading import Lock
from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import kernel
from blockshop.heuristics.kernels.randomness import RandomState, random_below
from blockshop.heuristics.kernels.sorting import insert_sorted
from blockshop.instances.arrays import IntArray

_SIZE = 10
_FILLING_SHARE = 0.4  # of the budget, at most
_FIRST_DISTANCE = 0.3  # of that between unrelated schedules
_NO_DISTANCE_FROM = 0.9  # of the budget


class Solution(NamedTuple):
    """A schedule as the pool keeps it."""

    value: float
    option: IntArray
    sequence: IntArray  # all steps, in an order that keeps to routes and machines
    machine: IntArray  # per step
    load_weight: float  # of the search that found it


class Pool:
    """The best schedules that keep a distance from each other.

    The distance shrinks to 0 as time runs out, which moves the search from exploring to refining
    (after Constantino and Segura 2022).
    """

    def __init__(self) -> None:
        self.members: list[Solution] = []
        self._first_spread: float | None = None
        self._lock = Lock()

    def is_filling(self, progress: float) -> bool:
        """Whether the pool still takes unrelated schedules, at this `progress` of the budget."""
        is_full = len(self.members) >= (2 if progress > _FILLING_SHARE else _SIZE)
        if self._first_spread is None and is_full:
            first, *others = self.members
            self._first_spread = float(np.mean([distance(first, each) for each in others]))
        return self._first_spread is None

    def add(self, solution: Solution, progress: float) -> None:
        """Let `solution` replace the worst member, or the worst of those that are close to it."""
        with self._lock:
            if self._first_spread is None:
                self.members = [*self.members, solution]
                return
            least = (
                _FIRST_DISTANCE * self._first_spread * max(0.0, 1 - progress / _NO_DISTANCE_FROM)
            )
            close = [each for each in self.members if distance(solution, each) <= least]
            if any(each.value < solution.value for each in close):
                return
            worst = max(close or self.members, key=lambda each: each.value)
            if solution.value <= worst.value:
                self.members = [solution if each is worst else each for each in self.members]


def distance(one: Solution, other: Solution) -> int:
    """Steps on different machines, plus pairs on one machine in different orders."""
    shared = one.machine == other.machine
    steps = one.sequence[shared[one.sequence]]
    steps = steps[np.argsort(one.machine[steps], kind="stable")]
    rank = np.argsort(other.sequence) + one.machine * len(shared)
    return int((~shared).sum()) + _inversions(steps, rank)


@kernel
def _inversions(steps: IntArray, rank: IntArray) -> int:
    """Sort the steps by rank, and count the exchanges of neighbours that this takes."""
    count = 0
    for index in range(1, len(steps)):
        count += index - insert_sorted(steps, index, steps[index], rank)
    return count


def relink(
    origin: Solution, guide: Solution, rng: np.random.Generator, random: RandomState
) -> tuple[IntArray, IntArray]:
    """The options and sequence about halfway on a random path from `origin` to `guide`."""
    share = rng.uniform(0.3, 0.6)
    shared = origin.machine == guide.machine
    option = np.where(rng.random(len(shared)) < share, guide.option, origin.option)
    sequence = origin.sequence.copy()
    exchanges = round(share * (distance(origin, guide) - (~shared).sum()))
    machine = np.where(shared, origin.machine, -1 - np.arange(len(shared)))
    _move_towards(sequence, np.argsort(guide.sequence), machine, exchanges, random)
    return option, sequence


@kernel
def _move_towards(
    sequence: IntArray, rank: IntArray, machine: IntArray, exchanges: int, random: RandomState
) -> None:
    """Exchange neighbours that the guide has the other way round. Both keep to the routes, so
    every order on the way is feasible. Only exchanges on one machine count."""
    while exchanges > 0:
        place = random_below(random, len(sequence) - 1)
        one, other = sequence[place], sequence[place + 1]
        if rank[one] > rank[other]:
            sequence[place], sequence[place + 1] = other, one
            exchanges -= machine[one] == machine[other]
