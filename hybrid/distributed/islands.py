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
from blockshop.hybrid.distributed.messages import Failure
from blockshop.hybrid.distributed.pools import LOST, Finished, Pool
from blockshop.hybrid.methods import Method, choose_method
from blockshop.hybrid.runtime.checking import checked, checked_bound, no_schedule
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.runtime.progress import Monitor, Progress
from blockshop.hybrid.runtime.request import SolveRequest
from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.proofs.bounds import lower_bound
from blockshop.schedules.results import Milestone, Result

_ROUNDS = 4
_SHORTEST_ROUND, _LONGEST_ROUND = 1.0, 120.0
_LATE_SECONDS = 1.0  # an island that is later than this joins a later round
_WARM_UP_LATE_SECONDS = 20.0
_HAND_IN_SECONDS = 3.0
_MOST_FAILED_ROUNDS = 3

_log = logging.getLogger("blockshop")


def solve_on_cluster(request: SolveRequest, address: str, monitor: Monitor) -> Result:
    """Each island takes its Dask worker's threads, up to the effort's number of workers."""
    method = choose_method(request.method, request.instance, request.goal)
    if request.options:
        method.load(request.options)
    with cluster_pool(address) as pool:
        return Islands(request, method, pool, monitor).solve()


class Islands:
    def __init__(self, request: SolveRequest, method: Method, pool: Pool, monitor: Monitor) -> None:
        self._request, self._method, self._pool, self._monitor = request, method, pool, monitor
        self._best = request.start
        self._best_rank = (-1, 0)
        if self._best is None and not method.published:
            self._best = quick_schedule(request.instance, request.goal)
        self._bound = lower_bound(request.instance, request.objective)  # in ticks
        self._conflict: tuple[str, ...] | None = None  # once an island proves there is no schedule
        self._began = math.inf
        self._under_way: dict[SolveRequest, tuple[tuple[int, int], float]] = {}  # rank, time sent
        self._milestones: list[Milestone] = []
        self._results = 0  # of runs that ended in order, with or without a schedule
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
            self._stop_islands()
        if self._failure and not self._results and not interrupted:
            raise NoScheduleError(f"no island gave a schedule: {self._failure}")
        return self._result(interrupted)

    def _result(self, interrupted: bool = True) -> Result:
        objective, name = self._request.objective, self._method.name
        if self._best is None:
            raise no_schedule(self._conflict, name, self._seconds, interrupted)
        schedule = checked(self._best, name)
        bound = checked_bound(self._bound, schedule, objective, name)
        last = Milestone(round(self._seconds, 3), schedule.objectives[objective], bound)
        return Result(
            schedule=schedule,
            objective=objective,
            lower_bound=bound,
            trace=_merged([*self._milestones, last]),
            method=name,
            seed=self._request.effort.seed,
            seconds=self._seconds,
            interrupted=interrupted,
        )

    @property
    def _seconds(self) -> float:
        return max(0.0, monotonic() - self._began)

    @property
    def _seconds_left(self) -> float:
        return max(0.0, self._request.effort.seconds - self._seconds)

    @property
    def _score(self) -> int | None:
        return self._best.scores[self._request.objective] if self._best else None

    @property
    def _settled(self) -> bool:
        return self._conflict is not None if self._score is None else self._score <= self._bound

    def _warm_up(self) -> None:
        """Let the islands load and compile before the clock starts."""
        for place in self._pool.places():
            self._send(place, replace(self._request.effort, seconds=0, iterations=None))
        give_up = math.inf
        while self._pool.running and monotonic() < give_up:
            if self._pool.collect():
                give_up = min(give_up, monotonic() + _WARM_UP_LATE_SECONDS)
        self._began = monotonic()

    def _run_rounds(self) -> None:
        effort = self._request.effort
        rounds, done, failed = _count_rounds(self._method, effort), 0, 0
        while done < rounds and failed < _MOST_FAILED_ROUNDS and not self._settled:
            if effort.iterations is None:
                share = replace(effort, seconds=self._seconds_left / (rounds - done))
            else:
                iterations = (effort.iterations + done) // rounds
                share = replace(effort, seconds=self._seconds_left, iterations=iterations)
            before = self._results
            self._run_round(done + failed, share)
            done, failed = (done + 1, failed) if self._results > before else (done, failed + 1)
            if not self._seconds_left:
                break

    def _run_round(self, number: int, effort: Effort) -> None:
        self._pool.require_place(1)
        busy = {place for place, _ in self._pool.running.values()}
        places = self._pool.places()
        for island, place in enumerate(sorted(places.keys() - busy, key=places.__getitem__)):
            seed = int(np.random.SeedSequence([effort.seed, number, island]).generate_state(1)[0])
            sent = self._send(place, replace(effort, seed=seed))
            self._under_way[sent] = ((number, island), self._seconds)
        before, due = self._results, monotonic() + effort.seconds + _LATE_SECONDS
        while self._pool.running:
            self._gather()
            can_move_on = self._results > before or (self._results and not self._seconds_left)
            # A repeatable run waits for all, since which proof comes first depends on timing.
            if (can_move_on and monotonic() > due) or (self._settled and effort.iterations is None):
                return

    def _send(self, place: str, effort: Effort) -> SolveRequest:
        threads = min(effort.workers, self._pool.places().get(place, 1))
        starts = (self._best,) if self._best else ()
        request = replace(self._request, effort=replace(effort, workers=threads), starts=starts)
        self._pool.start(request, place)
        return request

    def _gather(self) -> None:
        self._take(self._pool.collect())
        objective = self._request.objective
        value = self._best.objectives[objective] if self._best else None
        bound = objective.to_user(self._request.instance, self._bound)
        self._monitor(Progress(self._seconds, self._seconds_left, value, bound), self._result)

    def _stop_islands(self) -> None:
        """Stop the islands that are still out, and take what they have."""
        if self._under_way and not self._settled:
            self._pool.stop()
            give_up = monotonic() + _HAND_IN_SECONDS
            while self._under_way and monotonic() < give_up:
                self._take(self._pool.collect())

    def _take(self, finished: Finished | None) -> None:
        if finished is None or finished.request not in self._under_way:
            return
        (rank, left_at), outcome = self._under_way.pop(finished.request), finished.outcome
        if isinstance(outcome, Failure):
            self._take_failure(outcome)
            return
        assert isinstance(outcome, Result)  # islands ask for no fronts
        objective = self._request.objective
        score = outcome.schedule.scores[objective]
        # Among equal schedules the first island's wins, not the one that came first.
        if self._score is None or (score, rank) < (self._score, self._best_rank):
            self._best, self._best_rank = outcome.schedule, rank
        bound = objective.from_user(self._request.instance, outcome.lower_bound)
        self._bound = max(self._bound, min(bound, score - 1) if outcome.gap else score)
        self._results += 1
        self._milestones += (
            each._replace(seconds=round(left_at + each.seconds, 3)) for each in outcome.trace
        )

    def _take_failure(self, failure: Failure) -> None:
        if failure.bad_input:
            raise InputError(failure.message)
        if failure.status and self._best is None and not self._method.published:
            self._results += 1
            if failure.status == "infeasible":
                self._conflict = self._conflict or failure.conflict
            return
        if failure is not LOST:
            _log.warning("warning: an island failed: %s", failure.message)
        self._failure = failure.message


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
