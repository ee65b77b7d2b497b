"""One objective on a cluster: each place is an island, and every round starts from the best."""

import logging
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from time import monotonic

import numpy as np

from blockshop.heuristics.initial.starting import quick_schedule
from blockshop.hybrid.distributed.cluster import ClusterError, cluster_pool
from blockshop.hybrid.distributed.pools import LOST, Finished, Pool
from blockshop.hybrid.distributed.requests import Errand
from blockshop.hybrid.methods import Method, choose_method
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.solving import Progress, Watcher, checked, checked_bound
from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.proofs.bounds import lower_bound
from blockshop.schedules.goal import Goal
from blockshop.schedules.results import Milestone, Result

_ROUNDS = 4
_SHORTEST_ROUND, _LONGEST_ROUND = 1.0, 120.0
_LATE_SECONDS = 1.0  # an island that is later than this joins a later round
_WARM_UP_LATE_SECONDS = 20.0
_HAND_IN_SECONDS = 3.0
_MOST_BARREN_ROUNDS = 3

_log = logging.getLogger("blockshop")


def solve_on_cluster(search: Errand, address: str, watcher: Watcher | None) -> Result:
    """Each island takes its Dask worker's threads, up to the effort's number of workers."""
    method = choose_method(search.method, search.instance, Goal.of(search.objective))
    if search.options:
        method.load(search.options)
    with cluster_pool(address) as pool:
        return Islands(search, method, pool, watcher).solve()


class Islands:
    def __init__(self, search: Errand, method: Method, pool: Pool, watcher: Watcher | None) -> None:
        self._search, self._method, self._pool, self._watcher = search, method, pool, watcher
        self._best = search.start
        self._best_rank = (-1, 0)
        if self._best is None and not method.published:
            self._best = quick_schedule(search.instance, Goal.of(search.objective))
        self._bound = search.objective.to_user(
            search.instance, lower_bound(search.instance, search.objective)
        )
        self._began = math.inf
        self._out: dict[Errand, tuple[tuple[int, int], float]] = {}  # its rank, and when it left
        self._milestones: list[Milestone] = []
        self._results = 0
        self._failure: str | None = None

    def solve(self) -> Result:
        interrupted = False
        try:
            self._warm_up()
            self._run_rounds()
        except KeyboardInterrupt:
            interrupted = True
        except ClusterError as error:
            if not self._results:
                raise
            _log.warning("warning: %s; this is the best so far", error)
        with suppress(KeyboardInterrupt, ClusterError):
            self._call_home()
        if self._failure and not self._results and not interrupted:
            raise NoScheduleError(f"no island gave a schedule: {self._failure}")
        schedule = checked(self._best, self._method.name)
        value = schedule.objectives[self._search.objective]
        self._milestones.append(Milestone(round(self._seconds, 3), value, self._bound))
        return Result(
            schedule=schedule,
            objective=self._search.objective,
            lower_bound=checked_bound(self._bound, value, self._method.name),
            trace=_merged(self._milestones),
            method=self._method.name,
            seed=self._search.effort.seed,
            seconds=self._seconds,
            interrupted=interrupted,
        )

    @property
    def _seconds(self) -> float:
        return max(0.0, monotonic() - self._began)

    @property
    def _seconds_left(self) -> float:
        return max(0.0, self._search.effort.seconds - self._seconds)

    @property
    def _value(self) -> float | None:
        return self._best.objectives[self._search.objective] if self._best else None

    @property
    def _settled(self) -> bool:
        return self._value is not None and self._value <= self._bound

    def _warm_up(self) -> None:
        """Let the islands load and compile before the clock starts."""
        for place in self._pool.places():
            self._send(place, replace(self._search.effort, seconds=0, iterations=None))
        give_up = math.inf
        while self._pool.running and monotonic() < give_up:
            if self._pool.collect():
                give_up = min(give_up, monotonic() + _WARM_UP_LATE_SECONDS)
        self._began = monotonic()

    def _run_rounds(self) -> None:
        effort = self._search.effort
        rounds, done, barren = _count_rounds(self._method, effort), 0, 0
        while done < rounds and barren < _MOST_BARREN_ROUNDS and not self._settled:
            if effort.iterations is None:
                share = replace(effort, seconds=self._seconds_left / (rounds - done))
            else:
                iterations = (effort.iterations + done) // rounds
                share = replace(effort, seconds=self._seconds_left, iterations=iterations)
            before = self._results
            self._run_round(done + barren, share)
            done, barren = (done + 1, barren) if self._results > before else (done, barren + 1)
            if not self._seconds_left:
                break

    def _run_round(self, number: int, effort: Effort) -> None:
        self._pool.require_place(1)
        busy = {place for place, _ in self._pool.running.values()}
        places = self._pool.places()
        for island, place in enumerate(sorted(places.keys() - busy, key=places.__getitem__)):
            seed = int(np.random.SeedSequence([effort.seed, number, island]).generate_state(1)[0])
            errand = self._send(place, replace(effort, seed=seed))
            self._out[errand] = ((number, island), self._seconds)
        before, due = self._results, monotonic() + effort.seconds + _LATE_SECONDS
        while self._pool.running:
            self._gather()
            can_move_on = self._results > before or (self._results and not self._seconds_left)
            # A repeatable run waits for all, since which proof comes first depends on timing.
            if (can_move_on and monotonic() > due) or (self._settled and effort.iterations is None):
                return

    def _send(self, place: str, effort: Effort) -> Errand:
        threads = min(effort.workers, self._pool.places().get(place, 1))
        errand = replace(self._search, effort=replace(effort, workers=threads), start=self._best)
        self._pool.start(errand, place)
        return errand

    def _gather(self) -> None:
        self._take(self._pool.collect())
        if self._watcher:
            self._watcher(Progress(self._seconds, self._seconds_left, self._value, self._bound))

    def _call_home(self) -> None:
        """Stop the islands that are still out, and take what they have."""
        if self._out and not self._settled:
            self._pool.stop()
            give_up = monotonic() + _HAND_IN_SECONDS
            while self._out and monotonic() < give_up:
                self._take(self._pool.collect())

    def _take(self, finished: Finished | None) -> None:
        if finished is None or finished.errand not in self._out:
            return
        (rank, left_at), outcome = self._out.pop(finished.errand), finished.outcome
        if not isinstance(outcome, Result):
            if outcome.bad_input:
                raise InputError(outcome.message)
            if outcome is not LOST:
                _log.warning("warning: an island failed: %s", outcome.message)
            self._failure = outcome.message
            return
        # Among equal schedules the first island's wins, not the one that came first.
        if self._value is None or (outcome.value, rank) < (self._value, self._best_rank):
            self._best, self._best_rank = outcome.schedule, rank
        self._bound = max(self._bound, outcome.lower_bound)
        self._results += 1
        self._milestones += (
            each._replace(seconds=round(left_at + each.seconds, 3)) for each in outcome.trace
        )


def _count_rounds(method: Method, effort: Effort) -> int:
    """A proof, or a published method's own course, would be lost at every new round."""
    if not method.threaded:
        return 1
    if effort.iterations is not None:
        return max(1, min(_ROUNDS, effort.iterations))
    few = min(_ROUNDS, int(effort.seconds / _SHORTEST_ROUND))
    return max(1, few, math.ceil(effort.seconds / _LONGEST_ROUND))


def _merged(milestones: Sequence[Milestone]) -> tuple[Milestone, ...]:
    """The best value and the best bound of all islands, whenever one of them moved."""
    trace: list[Milestone] = []
    value, bound = math.inf, -math.inf
    for each in sorted(milestones):
        if each.value < value or each.lower_bound > bound:
            value, bound = min(value, each.value), max(bound, each.lower_bound)
            trace.append(Milestone(each.seconds, value, bound))
    return tuple(trace)
