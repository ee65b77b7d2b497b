"""What a method gets to work with: its shop, its goal, its budget and a store to report to."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from math import ceil, inf
from threading import Event
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from blockshop.heuristics import clock
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.goal import Goal
from blockshop.schedules.schedule import Schedule

# Compiled code ignores Ctrl-C, so it runs in slices of about this length.
SLICE_SECONDS = 0.025

NO_FRONT: IntArray = np.zeros((0, 1), np.int64)

Shared = TypeVar("Shared")


class Store(Protocol):
    """Where the workers of one search meet: an incumbent, or the archive of a front."""

    @property
    def settled(self) -> bool:
        """Whether a proof has made further search useless."""

    def front_for(self, goal: Goal) -> IntArray:
        """The front's points in the goal's objectives, one per row; none if it has only one."""

    def offer(self, schedule: Schedule) -> bool:
        """Report a feasible schedule; true if it was kept."""

    def best_for(self, goal: Goal) -> Schedule | None:
        """None until a schedule is found, which under hard limits may never happen."""

    def raise_bound(self, bound: int) -> None:
        """Report a proven lower bound, in ticks, on the single objective."""

    def prove_infeasible(self, conflict: Sequence[str], *, final: bool = True) -> None:
        """Report a proof that the shop has no schedule, with limits that cannot all be met.

        A call that is not `final` leaves the store unsettled, so that the caller can go on to
        shrink the conflict. The shortest one reported is kept.
        """


@dataclass
class Budget:
    """One worker's share of time or iterations, and how much of it is used."""

    deadline: float = inf
    iterations: int | None = None
    began: float = field(default_factory=clock.now)
    done: int = 0
    whole: "Budget | None" = None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - clock.now())

    @property
    def left(self) -> float:
        """In iterations where they are given, and else in seconds."""
        return self.seconds_left if self.iterations is None else self.iterations - self.done

    @property
    def spent(self) -> bool:
        return not self.seconds_left or (self.iterations is not None and self.progress >= 1)

    @property
    def progress(self) -> float:
        """From 0 to 1. Iterations decide where they are given, so that such runs repeat."""
        if self.iterations is not None:
            return self.done / self.iterations if self.done < self.iterations else 1.0
        return min(1.0, (clock.now() - self.began) / max(self.deadline - self.began, 1e-9))

    def spend(self, iterations: int) -> None:
        self.done += iterations
        if self.whole:
            self.whole.spend(iterations)

    def portion(self, share: float, most_seconds: float = inf) -> "Budget":
        """A budget for this share of what is left."""
        if self.iterations is not None:
            return Budget(self.deadline, ceil(share * (self.iterations - self.done)), whole=self)
        seconds = min(share * self.seconds_left, most_seconds)
        return Budget(min(self.deadline, clock.now() + seconds), whole=self)


@dataclass
class Worker:
    instance: Instance
    goal: Goal
    store: Store
    budget: Budget
    rng: np.random.Generator
    halt: Event = field(default_factory=Event)
    index: int = 0
    team_size: int = 1  # the workers that share `store`
    cores: int = 1  # the threads that this worker may keep busy
    common: dict[object, Any] = field(default_factory=dict)

    @property
    def repeatable(self) -> bool:
        """Whether decisions must not depend on the clock."""
        return self.budget.iterations is not None

    @property
    def cut_short(self) -> bool:
        """Whether even an iteration that has begun should end."""
        return self.halt.is_set() or self.store.settled or not self.budget.seconds_left

    @property
    def stopped(self) -> bool:
        return self.cut_short or self.budget.spent

    @property
    def best(self) -> Schedule | None:
        return self.store.best_for(self.goal)

    @property
    def front(self) -> IntArray:
        return self.store.front_for(self.goal)

    def offer(self, schedule: Schedule) -> bool:
        return self.store.offer(schedule)

    def portion(self, share: float, most_seconds: float = inf) -> "Worker":
        """This worker, for a share of its remaining budget."""
        return replace(self, budget=self.budget.portion(share, most_seconds))

    def loading(self) -> AbstractContextManager[None]:
        return clock.loading(self.budget.began, self.budget.deadline)

    def shared(self, make: Callable[[], Shared]) -> Shared:
        """The one object made by `make` for all of the team that has this goal."""
        return cast(Shared, self.common.setdefault((make, self.goal), make()))

    def slices(self, size: int) -> Iterator[int]:
        """Yield numbers of iterations to run, until the worker has to stop.

        `size` guesses how many fit in a slice. Unless the run must repeat, the clock corrects it.
        """
        budget, size = self.budget, max(1, size)
        while not self.stopped:
            if budget.iterations is not None:
                size = min(size, budget.iterations - budget.done)
            began = clock.now()
            budget.spend(size)
            yield size
            if not self.repeatable:
                # Short budgets get short slices, so that they can still cool gradually.
                wanted = min(SLICE_SECONDS, (budget.deadline - budget.began) / 20)
                size = max(1, round(size * min(3.0, wanted / max(clock.now() - began, 1e-6))))
