"""Sharing effort between several ways of searching, by what each has gained in this run."""

from collections.abc import Container, Hashable, Mapping
from math import exp
from typing import Generic, TypeVar

Way = TypeVar("Way", bound=Hashable)

# Gains dwindle as a run goes on, so a turn fades within this share of all the effort so far.
_MEMORY = 0.4
_FIXED_SHARE = 0.25  # of the effort, which ignores the gains, so that each way can show one


class GainShares(Generic[Way]):
    """Gives each way a share of the effort that follows its recent gain per effort.

    Args:
        weights: Per way, a positive weight, by which they share while none of them gains.
    """

    def __init__(self, weights: Mapping[Way, float]) -> None:
        self._weights = {way: weight / sum(weights.values()) for way, weight in weights.items()}
        self._gain = dict.fromkeys(weights, 0.0)
        self._effort = dict.fromkeys(weights, 0.0)
        self._total = 0.0

    def next(self, excluded: Container[Way] = ()) -> Way:
        """The way that is furthest below its share. At first, each gets a turn in order."""
        rates = {way: gain and gain / self._effort[way] for way, gain in self._gain.items()}
        fixed = _FIXED_SHARE / (1 - _FIXED_SHARE) * sum(rates.values()) or 1.0
        shares = {way: rate + fixed * self._weights[way] for way, rate in rates.items()}
        return min(shares, key=lambda way: (way in excluded, self._effort[way] / shares[way]))

    def record(self, way: Way, gain: float, effort: float) -> None:
        """Note that a turn of `way` made this `gain` with this `effort`, in any fixed units."""
        effort = max(effort, 1e-9)
        self._total += effort
        kept = exp(-effort / (_MEMORY * self._total))
        for each in self._gain:
            self._gain[each] *= kept
            self._effort[each] *= kept
        self._gain[way] += gain
        self._effort[way] += effort
