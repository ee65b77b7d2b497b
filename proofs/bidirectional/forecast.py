"""What a search for a higher target will take, and how best to split it.

A finished search tells how fast each direction's labels multiply with the waste allowed, and where
on the machines the waste lies. Nothing here can make a proof wrong; it only makes it cheaper.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blockshop.instances.arrays import IntArray
from blockshop.proofs.bidirectional.sweep import Question
from blockshop.proofs.bidirectional.tally import Tally

_TOTAL_WEIGHT = 2000
_LOAD_POWER = 4  # of the first weights
_LEARNING_RATE, _LARGEST_CHANGE = 0.7, 0.5  # of the logarithm of a weight
_LEAST_WEIGHT = 0.03  # as a share of the largest
_LEAST_SAMPLE = 200
_MEAN_OF_UPPER_PART = 0.54  # of an exponential distribution without its last quarter
_MOST_GROWTH = 50.0  # as a logarithm, so that nothing overflows
_SPLITS = np.linspace(-3, 3, 25)  # away from the even one, in logarithms of labels


class Plan(NamedTuple):
    """A `question` with the `labels` and `bytes` that it is expected to take."""

    question: Question
    labels: float
    bytes: float


def first_weights(load: IntArray) -> IntArray:
    """Weights that favour the machines with the largest `load`."""
    return _whole((load / max(1, load.max())) ** _LOAD_POWER)


def _whole(weights: NDArray[np.float64]) -> IntArray:
    weights = np.maximum(weights, _LEAST_WEIGHT * (weights.max() or 1))
    return np.ceil(weights * _TOTAL_WEIGHT / weights.sum()).astype(np.int64)


def is_telling(tally: Tally) -> bool:
    """Whether the `tally` has enough of a sample for a `Forecast`."""
    return sum(map(len, tally.sample)) >= _LEAST_SAMPLE


class Forecast:
    """Extrapolates from a finished search.

    Args:
        load: Per machine, its least busy time.
        question: What was asked.
        tallies: What each direction took. Both must be `is_telling`.
        slope: How the logarithm of the labels has lately grown with the target.
    """

    def __init__(
        self, load: IntArray, question: Question, tallies: tuple[Tally, Tally], slope: float
    ) -> None:
        self._load = load
        self._labels = np.array([tally.labels for tally in tallies])
        self._bytes = np.array([tally.peak_bytes for tally in tallies])
        samples = [np.concatenate(tally.sample) for tally in tallies]
        # The first few labels waste far less than the rest, and would distort the means.
        samples = [each[np.argsort(each @ question.weight)[len(each) // 4 :]] for each in samples]
        mean = np.array([sample.mean(axis=0) for sample in samples])
        spread = np.array([sample.std(axis=0) for sample in samples]) + 0.5
        short = np.maximum([tally.limit for tally in tallies] - mean @ question.weight, 1.0)
        # The typical label at each direction's limit.
        self._frontier = mean + spread * (short / (spread @ question.weight))[:, None]
        # The labels are fewest when a typical head and tail just use up each machine's slack.
        excess = (self._frontier.sum(axis=0) - (question.target - load)) / spread.sum(axis=0)
        change = np.clip(_LEARNING_RATE * excess, -_LARGEST_CHANGE, _LARGEST_CHANGE)
        self._weight = _whole(question.weight * np.exp(change))
        # The labels multiply by e for each `scale` of weighted waste. The samples show only part
        # of that growth, because a higher target also gives each machine more slack.
        scale = short / _MEAN_OF_UPPER_PART * (spread @ self._weight) / (spread @ question.weight)
        self._scale = 1 / np.maximum(1 / scale, 2 * slope / self._weight.sum())

    def plan(self, target: int, memory: float) -> Plan:
        """The split for this `target` with the fewest labels, among those that fit the `memory`."""
        allowance = int(self._weight @ (target - self._load))
        reached, scale = self._frontier @ self._weight, self._scale
        extra = allowance - reached.sum()
        even = np.log(self._labels[1] / self._labels[0]) + extra / scale[1]
        for_heads = (even + _SPLITS) / (1 / scale).sum()
        growth = np.column_stack((for_heads, extra - for_heads)) / scale
        growth = np.exp(np.minimum(growth, _MOST_GROWTH))
        labels, size = growth @ self._labels, growth @ self._bytes
        best = np.lexsort((labels, np.maximum(size, memory)))[0]
        head_waste = min(max(0, round(reached[0] + for_heads[best])), allowance)
        return Plan(Question(target, self._weight, head_waste), labels[best], size[best])
