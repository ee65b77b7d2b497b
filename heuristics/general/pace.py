"""Fitting short runs of a kernel into their budgets."""

from collections.abc import Iterator

from blockshop.heuristics import clock
from blockshop.heuristics.worker import SLICE_SECONDS, Worker


class Pace:
    """Remembers how fast a kernel runs, so that a short budget takes a single call."""

    def __init__(self, per_slice: int) -> None:
        """`per_slice` guesses how many iterations fit in a slice of time."""
        self._guess, self._per_second = per_slice, per_slice / SLICE_SECONDS

    def slices(self, worker: Worker) -> Iterator[tuple[int, float, float]]:
        """Yield iterations, and the budget's progress before and after them, until that is 1."""
        budget, after = worker.budget, 0.0
        while after < 1 and not worker.stopped:
            if budget.iterations is None:
                left = self._per_second * budget.seconds_left
                most = 2 * self._per_second * SLICE_SECONDS
            else:
                left, most = budget.iterations - budget.done, self._guess
            before, iterations = budget.progress, max(1, round(min(left, most)))
            after = 1.0 if left <= most else before + (1 - before) * most / left
            began = clock.now()
            budget.spend(iterations)
            yield iterations, before, after
            measured = iterations / max(clock.now() - began, 1e-5)
            self._per_second = min(0.5 * (self._per_second + measured), 2 * measured)
