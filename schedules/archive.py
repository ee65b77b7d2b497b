"""The non-dominated schedules found so far."""

from collections.abc import Sequence
from threading import Lock

from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule


def weakly_dominates(first: Sequence[float], second: Sequence[float]) -> bool:
    return all(a <= b for a, b in zip(first, second, strict=True))


class Archive:
    """Keeps one schedule per non-dominated point. Threads may share it."""

    def __init__(self, objectives: Sequence[Objective]) -> None:
        self.objectives = tuple(objectives)
        self._schedules: dict[tuple[int, ...], Schedule] = {}
        self._lock = Lock()

    def point(self, schedule: Schedule) -> tuple[int, ...]:
        return tuple(schedule.scores[objective] for objective in self.objectives)

    def add(self, schedule: Schedule) -> bool:
        """Keep the schedule unless a kept one is at least as good in every objective."""
        point = self.point(schedule)
        with self._lock:
            if any(weakly_dominates(other, point) for other in self._schedules):
                return False
            kept = self._schedules.items()
            self._schedules = {
                other: each for other, each in kept if not weakly_dominates(point, other)
            } | {point: schedule}
            return True

    @property
    def points(self) -> list[tuple[int, ...]]:
        return sorted(self._schedules)

    @property
    def schedules(self) -> list[Schedule]:
        """In the order of `points`."""
        return sorted(self._schedules.values(), key=self.point)
