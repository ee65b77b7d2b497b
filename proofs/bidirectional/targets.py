"""Which target to ask for next.

A target that fails is a lower bound. The targets rise so that each search is several times larger
than the one before, which makes the earlier ones cheap, and the last fits the time and memory.
"""

from bisect import bisect_right
from collections.abc import Callable
from math import log

from blockshop.instances.arrays import IntArray
from blockshop.proofs.bidirectional.forecast import Forecast, Plan, is_telling
from blockshop.proofs.bidirectional.pilot import Pilot
from blockshop.proofs.bidirectional.sweep import Question
from blockshop.proofs.bidirectional.tally import Tally

# Factors on the labels from one search to the next. Forecasts are less sure over larger ones.
_GROWTH, _GROWTH_TO_LAST, _GROWTH_TO_PROOF = 5.0, 7.0, 12.0
_FIRST_STEPS = 32  # across the gap, until there is a forecast
_MEMORY_SHARE = 0.8  # the rest is for the error of the forecast


class Targets:
    """Plans the searches of one shop, each from what the one before took.

    Args:
        load: Per machine, its least busy time.
        memory: The most bytes that a search may take.
    """

    def __init__(self, load: IntArray, memory: float) -> None:
        self._load, self._memory = load, _MEMORY_SHARE * memory
        self._last: Question | None = None
        self._tallies = Tally(0), Tally(0)
        self._forecast: Forecast | None = None
        self._step, self._is_tiny = 0, False
        self._too_large: int | None = None

    @property
    def _labels(self) -> int:
        return max(1, sum(tally.labels for tally in self._tallies))

    def can_reach(self, target: int, labels: float) -> bool:
        """Whether a search for `target` is expected to fit the memory and this many `labels`."""
        return bool(
            self._forecast and self._fits(self._forecast.plan(target, self._memory), labels)
        )

    def next(
        self, lowest: int, highest: int, labels: float, pilot: Callable[[int], Pilot]
    ) -> Plan | None:
        """A search for a target from `lowest` to `highest`, if one fits this many `labels`.

        Until there is a forecast, `pilot` is asked how to split the search for a target.
        """
        if self._too_large is not None:
            highest = min(highest, (lowest + self._too_large - 1) // 2)
        if lowest > highest:
            return None
        if not self._forecast:
            plan = self._piloted_plan(lowest, highest, pilot)
            return plan if plan.labels <= labels else None
        proof = self._forecast.plan(highest, self._memory)
        if self._fits(proof, min(labels, _GROWTH_TO_PROOF * self._labels)):
            return proof
        if labels > _GROWTH_TO_LAST * self._labels:
            most = min(labels / _GROWTH, _GROWTH * self._labels)
        else:
            most = labels
        plan = self._highest_plan(self._forecast, range(lowest, highest + 1), most)
        return plan if self._fits(plan, labels) else None

    def record(self, plan: Plan, tallies: tuple[Tally, Tally]) -> None:
        """Learn from the `tallies` of a `plan` that was carried out."""
        question, last = plan.question, self._last
        growth = sum(
            log(new.labels / max(1, old.labels)) / 2
            for new, old in zip(tallies, self._tallies, strict=True)
        )
        self._last, self._tallies, self._forecast = question, tallies, None
        if not last or question.target <= last.target:
            return
        if not self._is_tiny and all(map(is_telling, tallies)):
            slope = growth / (question.target - last.target)
            self._forecast = Forecast(self._load, question, tallies, slope)

    def record_overflow(self, plan: Plan) -> None:
        """Learn that `plan` did not fit the memory."""
        self._too_large = plan.question.target

    def _fits(self, plan: Plan, labels: float) -> bool:
        return plan.labels <= labels and plan.bytes <= self._memory

    def _highest_plan(self, forecast: Forecast, targets: range, labels: float) -> Plan:
        """The highest of the `targets` that fits, or else the first."""

        def is_too_large(target: int) -> bool:
            return not self._fits(forecast.plan(target, self._memory), labels)

        fitting = bisect_right(targets, False, key=is_too_large)
        return forecast.plan(targets[max(0, fitting - 1)], self._memory)

    def _piloted_plan(self, lowest: int, highest: int, pilot: Callable[[int], Pilot]) -> Plan:
        """Gallop while the searches are tiny, and take small steps once they are not."""
        least_step = 1 + (highest - lowest) // _FIRST_STEPS
        while True:
            step = min(max(self._step, least_step), highest - lowest + 1)
            question, self._is_tiny = pilot(lowest + step - 1)
            self._step = 2 * step if self._is_tiny else step // 4
            if self._is_tiny or step <= least_step:
                return Plan(question, self._labels, 0.0)
