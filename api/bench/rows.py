"""What a benchmark records of each run, and how a run measures up to a reference."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from blockshop.schedules.results import Result

Trace: TypeAlias = tuple[tuple[float, float], ...]

OPTIMAL, BEST_KNOWN, BOUND = "optimal", "best-known", "bound"
FAILED, INFEASIBLE = "failed", "infeasible"

BELOW_OPTIMUM = "below-optimum"
BELOW_BOUND = "below-bound"
NEW_BEST = "new-best"
BOUND_ABOVE_REFERENCE = "bound-above-reference"

# A row's trace keeps one improvement for each such factor of time.
_TRACE_FACTOR = 1.25


class Reference(NamedTuple):
    value: float
    kind: str  # OPTIMAL, BEST_KNOWN or BOUND
    lower_bound: float = -math.inf

    def flag(self, value: float, lower_bound: float) -> str:
        if _below(value, self.value) and self.kind != BEST_KNOWN:
            return BELOW_OPTIMUM if self.kind == OPTIMAL else BELOW_BOUND
        if _below(value, self.lower_bound):
            return BELOW_BOUND
        if _below(value, self.value):
            return NEW_BEST
        refuted = self.kind != BOUND and _below(self.value, lower_bound)
        return BOUND_ABOVE_REFERENCE if refuted else ""


@dataclass(frozen=True, kw_only=True)
class Row:
    """One run. The fields are the columns of the CSV file, in order."""

    instance: str
    jobs: int
    machines: int
    method: str
    seed: int
    value: float | None = None
    lower_bound: float | None = None
    status: str = FAILED
    reference: float | None = None
    gap_to: str = ""
    gap_percent: float | None = None
    difference: float | None = None
    seconds: float | None = None
    seconds_to_best: float | None = None
    flag: str = ""
    error: str = ""
    result_file: str = ""
    objective: str
    blocking: str
    swap: bool
    permutation: bool
    time_limit: float | None
    iterations: int | None
    workers: int
    options: str
    fingerprint: str
    trace: Trace = ()

    @property
    def key(self) -> tuple[str, str, int]:
        return self.instance, self.method, self.seed

    @property
    def size(self) -> str:
        return f"{self.jobs}x{self.machines}"

    @property
    def is_contradiction(self) -> bool:
        """Whether a checked schedule is better than what was proven possible."""
        return self.flag in (BELOW_OPTIMUM, BELOW_BOUND)

    def with_result(self, result: Result) -> "Row":
        return replace(
            self,
            value=result.value,
            lower_bound=result.lower_bound,
            status=result.status,
            seconds=round(result.seconds, 3),
            seconds_to_best=round(result.seconds_to_best, 3),
            trace=_thinned(result),
        )

    def against(self, reference: Reference | None) -> "Row":
        if reference is None or self.value is None or self.lower_bound is None:
            return replace(
                self, reference=None, gap_to="", gap_percent=None, difference=None, flag=""
            )
        return replace(
            self,
            reference=reference.value,
            gap_to=reference.kind,
            gap_percent=round(gap_percent(self.value, reference.value), 4),
            difference=round(self.value - reference.value, 9),
            flag=reference.flag(self.value, self.lower_bound),
        )


def gap_percent(value: float, reference: float) -> float:
    """Positive when the value is worse, whatever the signs. Missing a reference of 0 is 100%."""
    return 100 * (value - reference) / (abs(reference) or abs(value) or 1)


def _below(first: float, second: float) -> bool:
    """A file can only approximate a time such as a third of an hour."""
    return second - first > 1e-6


def _thinned(result: Result) -> Trace:
    improvements: dict[float, float] = {}
    for milestone in result.trace:
        improvements.setdefault(milestone.value, milestone.seconds)
    latest = {
        math.floor(math.log(max(seconds, 0.01), _TRACE_FACTOR)): (seconds, value)
        for value, seconds in improvements.items()
    }
    return tuple(latest.values())
