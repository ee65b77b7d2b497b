"""The non-dominated schedules found so far."""

from collections.abc import Sequence
from itertools import compress
from threading import Lock

import numpy as np

from blockshop.instances.arrays import IntArray
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule


class Archive:
    """Keeps one schedule per non-dominated point. Threads may share it."""

    def __init__(self, objectives: Sequence[Objective]) -> None:
        self.objectives = tuple(objectives)
        # Replaced as a pair and never changed, so that readers need no lock.
        self._kept: tuple[IntArray, list[Schedule]] = (np.zeros((0, len(objectives)), np.int64), [])
        self._lock = Lock()

    def point(self, schedule: Schedule) -> tuple[int, ...]:
        return tuple(schedule.scores[objective] for objective in self.objectives)

    def add(self, schedule: Schedule) -> bool:
        """Keep the schedule unless a kept one is at least as good in every objective."""
        point = np.array(self.point(schedule))
        with self._lock:
            matrix, schedules = self._kept
            if (matrix <= point).all(axis=1).any():
                return False
            stays = np.asarray((matrix < point).any(axis=1))
            self._kept = np.vstack([matrix[stays], point]), [*compress(schedules, stays), schedule]
            return True

    def best_for(self, goal: Goal) -> Schedule | None:
        """The goal's objectives must be among the archive's."""
        matrix, schedules = self._kept
        return schedules[np.argmin(goal.costs(self._project(matrix, goal)))] if schedules else None

    def seen_by(self, goal: Goal) -> IntArray:
        """One point per row, in the goal's objectives."""
        return self._project(self._kept[0], goal)

    def _project(self, matrix: IntArray, goal: Goal) -> IntArray:
        return matrix.take([self.objectives.index(each) for each in goal.objectives], axis=1)

    @property
    def points(self) -> list[tuple[int, ...]]:
        return sorted(map(tuple, self._kept[0].tolist()))

    @property
    def schedules(self) -> list[Schedule]:
        """In the order of `points`."""
        return sorted(self._kept[1], key=self.point)
