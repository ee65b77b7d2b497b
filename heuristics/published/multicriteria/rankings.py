"""How the two papers rank schedules: under an epsilon bound, or by a weighted sum.

A schedule is a row of values here, one per criterion.
"""

from dataclasses import dataclass, replace
from math import inf
from typing import Protocol, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from blockshop.instances.arrays import IntArray

Weights: TypeAlias = NDArray[np.float64]  # one for each criterion

# Tables 7 and 11 of Vilcot and Billaut, in tenths. They list (5, 5, 0) twice.
_PAIRS = [(first, 10 - first) for first in range(11)]
_TRIPLES = [
    *[(10, 0, 0), (0, 10, 0), (5, 5, 0)],
    *[(first, 10 - first, 0) for first in range(9, 0, -1)],
    *[(0, 0, 10), (3, 3, 3)],
    *[(8, 1, 1), (6, 2, 2), (4, 3, 3), (2, 4, 4), (0, 5, 5)],
    *[(1, 8, 1), (2, 6, 2), (3, 4, 3), (4, 2, 4), (5, 0, 5)],
    *[(1, 1, 8), (2, 2, 6), (3, 3, 4), (4, 4, 2)],
]


def weight_table(objectives: int) -> NDArray[np.float64]:
    """One row of weights for each run."""
    return np.array({1: [(10,)], 2: _PAIRS, 3: _TRIPLES}[objectives]) / 10


class Ranking(Protocol):
    """How one run of the tabu search compares schedules."""

    def choose(self, neighbours: IntArray, current: IntArray) -> int:
        """The row of the best neighbour; the first among equals."""

    def rank(self, values: IntArray) -> tuple[float, ...]:
        """Less for a better schedule."""

    def observe(self, values: IntArray) -> None:
        """Take note of a schedule that the search has moved to."""


@dataclass(frozen=True)
class Bounded:
    """Minimise the first criterion while criterion `column` stays below `epsilon`."""

    column: int
    epsilon: float = inf

    def is_met(self, values: IntArray) -> bool:
        """Whether `values` keep the bound."""
        return bool(values[self.column] < self.epsilon)

    def choose(self, neighbours: IntArray, current: IntArray) -> int:
        first, bounded = neighbours[:, 0], neighbours[:, self.column]
        rows = (bounded < self.epsilon).nonzero()[0]
        if len(rows):
            return _least(rows, first, bounded)
        rows = (first <= current[0]).nonzero()[0]
        return _least(rows if len(rows) else np.arange(len(first)), bounded, first)

    def rank(self, values: IntArray) -> tuple[float, ...]:
        return (max(values[self.column], self.epsilon - 1) if self.epsilon < inf else 0, *values)

    def observe(self, values: IntArray) -> None:
        """A bound does not adapt."""


def _least(rows: IntArray, key: IntArray, tie_break: IntArray) -> int:
    keys = key[rows]
    rows = rows[keys == keys.min()]
    return int(rows[tie_break[rows].argmin()])


@dataclass(frozen=True)
class Weighted:
    """Minimise a weighted sum of the criteria."""

    weights: Weights

    @property
    def factors(self) -> NDArray[np.float64]:
        """What each criterion is multiplied by."""
        return self.weights

    def choose(self, neighbours: IntArray, current: IntArray) -> int:
        return int((neighbours * self.factors).sum(axis=1).argmin())

    def rank(self, values: IntArray) -> tuple[float, ...]:
        return (float((values * self.factors).sum()),)

    def observe(self, values: IntArray) -> None:
        """Plain weights do not adapt."""


@dataclass(frozen=True)
class Normalised(Weighted):
    """A weighted sum of the criteria, each divided by the range that the search has seen."""

    low: IntArray
    high: IntArray

    @classmethod
    def around(cls, values: IntArray, weights: ArrayLike) -> Self:
        """Ranges that hold only `values` so far."""
        return cls(np.asarray(weights, dtype=float), values.copy(), values.copy())

    @property
    def factors(self) -> NDArray[np.float64]:
        return self.weights / np.maximum(self.high - self.low, 1)

    def observe(self, values: IntArray) -> None:
        np.minimum(self.low, values, out=self.low)
        np.maximum(self.high, values, out=self.high)

    def with_random_weights(self, rng: np.random.Generator) -> Self:
        """Random weights, over ranges that stay shared with this ranking."""
        return replace(self, weights=rng.dirichlet(np.ones(len(self.weights))))
