"""What `solve` and `pareto` return."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from blockshop.instances.instance import Instance
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Operation, Schedule


class Milestone(NamedTuple):
    """The best value and the bound at one moment of a search, in the user's unit."""

    seconds: float
    value: float
    lower_bound: float


@dataclass(frozen=True, kw_only=True)
class _Run:
    method: str
    seed: int
    seconds: float
    interrupted: bool = False


@dataclass(frozen=True, kw_only=True)
class Result(_Run):
    """A checked schedule, and how far from optimal it can be."""

    schedule: Schedule
    objective: Objective
    lower_bound: float
    trace: tuple[Milestone, ...] = ()

    @property
    def instance(self) -> Instance:
        return self.schedule.instance

    @property
    def objectives(self) -> dict[str, float]:
        return self.schedule.objectives

    @property
    def operations(self) -> list[Operation]:
        return self.schedule.operations

    @property
    def value(self) -> float:
        return self.objectives[self.objective]

    @property
    def status(self) -> str:
        return "optimal" if self.value <= self.lower_bound else "feasible"

    @property
    def gap(self) -> float:
        """The most that the value could still fall, as a share of the larger magnitude."""
        spread = self.value - self.lower_bound
        return spread / max(abs(self.value), abs(self.lower_bound)) if spread else 0.0

    @property
    def seconds_to_best(self) -> float:
        return next((m.seconds for m in self.trace if m.value == self.value), self.seconds)


@dataclass(frozen=True, kw_only=True)
class Front(_Run):
    """Checked schedules of which none dominates another, by rising first objective."""

    schedules: tuple[Schedule, ...]
    objectives: tuple[Objective, ...]
    complete: bool  # proven to hold every non-dominated point

    def __len__(self) -> int:
        return len(self.schedules)

    def __iter__(self) -> Iterator[Schedule]:
        return iter(self.schedules)

    @property
    def instance(self) -> Instance:
        return self.schedules[0].instance

    @property
    def status(self) -> str:
        return "optimal" if self.complete else "feasible"

    @property
    def points(self) -> list[tuple[float, ...]]:
        return [tuple(each.objectives[name] for name in self.objectives) for each in self]
