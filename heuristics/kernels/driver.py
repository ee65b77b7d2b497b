"""The Python loop around an annealing kernel: it cools, and offers what the kernel finds."""

from math import inf
from typing import Protocol

from blockshop.heuristics.kernels.cooling import Cooling, lateness_scale
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.schedules.schedule import Schedule


class Annealing(Protocol):
    """An annealing kernel with its memory."""

    def run(self, temperature: float, iterations: int, front: IntArray) -> int:
        """Run `iterations` at `temperature`, and return 0.

        It may stop at a schedule that extends `front`. It then returns how many iterations are
        left, counting the one that found the schedule.
        """

    @property
    def best_cost(self) -> float:
        """The least cost so far."""

    def best_schedule(self) -> Schedule | None:
        """The schedule of `best_cost`; None if it must not be offered."""

    def current_schedule(self) -> Schedule | None:
        """The schedule at which `run` stopped; None if it must not be offered."""


def run_annealing(
    worker: Worker,
    search: Annealing,
    cooling: Cooling,
    unit: float,
    first_slice: int,
    *,
    follows_lateness: bool = False,
) -> None:
    """Spend the budget of `worker` on `search`.

    Temperatures are those of `cooling` times `unit`, and times `lateness_scale` if the search
    `follows_lateness`. `first_slice` estimates how many iterations fit in one slice of time.
    """
    offered = inf
    for temperature, iterations in cooling.slices(worker, first_slice):
        scaled = unit * temperature * (lateness_scale(worker) if follows_lateness else 1)
        while iterations and (left := search.run(scaled, iterations, worker.front)):
            _offer(worker, search.current_schedule())
            iterations = left - 1
        if search.best_cost < offered:
            offered = search.best_cost
            _offer(worker, search.best_schedule())


def _offer(worker: Worker, schedule: Schedule | None) -> None:
    if schedule is not None:
        worker.offer(schedule)
