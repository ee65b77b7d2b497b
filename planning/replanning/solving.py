"""Replanning: settle the past, search from the repaired plan, then undo needless moves."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from blockshop.heuristics import clock
from blockshop.hybrid.methods import METHODS, choose_method
from blockshop.hybrid.priorities import Solver
from blockshop.hybrid.runtime.checking import NoneFoundError, checked
from blockshop.hybrid.runtime.progress import Monitor, Progress, Snapshot
from blockshop.hybrid.runtime.request import SolveRequest
from blockshop.hybrid.solving import solve_request
from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.instances.instance import Instance
from blockshop.planning.replanning import messages
from blockshop.planning.replanning.freezing import frozen_until
from blockshop.planning.replanning.gone import overlooked
from blockshop.planning.replanning.matching import EarlierPlan
from blockshop.planning.replanning.past import Past, settle_past
from blockshop.planning.replanning.setups import keeping_setups
from blockshop.planning.replanning.starts import first_schedules, in_old_order
from blockshop.planning.replanning.units import with_planned_units
from blockshop.proofs.bounds import lower_bound
from blockshop.schedules.changes import Changes, count_moves
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.results import Result, TieBreaker
from blockshop.schedules.schedule import Operation, Schedule

_FEWER_MOVES_METHOD = "mixed-reinsertion"
_FEWER_MOVES_SHARE = 0.15  # of the time limit
_DOUBTFUL_SHARE = 0.6  # of the time left, for a shop that may have no schedule and has a fallback
_SECONDS_FOR_ALL_STARTS = 1.0  # so that a small shop is repaired at any time limit
_UNFROZEN = "no plan was found that keeps the frozen work's machines and order, so it may move"


@dataclass(frozen=True, eq=False)
class _Attempt:
    past: Past
    shop: Instance  # the past's, with any frozen work


@clock.for_run()
def solve_from_plan(
    request: SolveRequest,
    earlier: Sequence[Operation],
    freeze: int,
    solver: Solver,
    monitor: Monitor,
) -> Result:
    """Replan at the shop's `now`. `earlier` is in the shop's unit, and `freeze` in ticks."""
    return _Replanning(request, earlier, solver, monitor).solve(freeze)


class _Replanning:
    def __init__(
        self, request: SolveRequest, earlier: Sequence[Operation], solver: Solver, monitor: Monitor
    ) -> None:
        self._began = clock.now()
        self._plan = EarlierPlan.of(request.instance, earlier)
        self._request = replace(request, goal=replace(request.goal, reference=self._plan.reference))
        self._earlier, self._solver, self._monitor = earlier, solver, monitor
        self._is_interrupted = False

    def solve(self, freeze: int) -> Result:
        """Try the closest shop first. Each later one gives up more of the earlier plan."""
        attempts, error = self._attempts(freeze), None
        attempt: _Attempt | None = next(attempts)
        while attempt:
            starts = self._starts(attempt.shop)
            fallback = None if starts else next(attempts, None)
            try:
                return self._search(attempt, starts, _DOUBTFUL_SHARE if fallback else 1.0)
            except NoScheduleError as failure:
                if failure.status != "infeasible" and not isinstance(failure, NoneFoundError):
                    raise
                if error is None and attempt.shop is attempt.past.shop:
                    error = self._explained(failure, attempt.shop)
            attempt = fallback
        assert error is not None
        raise error

    def _attempts(self, freeze: int) -> Iterator[_Attempt]:
        shop, plan = with_planned_units(self._request.instance, self._plan), self._plan
        past = keeping_setups(settle_past(shop, plan), plan)
        frozen = frozen_until(past.shop, plan, shop.now + freeze) if freeze else past.shop
        remarks: tuple[str, ...] = ()
        if frozen is not past.shop:
            yield _Attempt(past, frozen)
            remarks = (_UNFROZEN,)
        yield _Attempt(Past(past.shop, remarks + past.notes), past.shop)
        with suppress(InputError):
            moved = settle_past(shop, plan, keep_future=True)
            if not np.array_equal(moved.shop.fixed_start, past.shop.fixed_start):
                yield _Attempt(Past(moved.shop, remarks + moved.notes), moved.shop)

    def _starts(self, shop: Instance) -> tuple[Schedule, ...]:
        goal = replace(Goal.of(self._request.objective), reference=self._plan.reference)
        choose_method(self._request.method, shop, goal)  # refuse it before anything compiles
        loading = clock.loading(self._began, self._began + self._request.effort.seconds)
        starts: list[Schedule] = []
        try:
            for start in first_schedules(shop, goal, self._plan, loading):
                starts.append(start)
                if self._seconds > max(self._request.effort.seconds, _SECONDS_FOR_ALL_STARTS):
                    break
        except KeyboardInterrupt:
            if not starts:
                raise
            self._is_interrupted = True  # the search then ends at its first report
        return tuple(starts)

    def _search(self, attempt: _Attempt, starts: tuple[Schedule, ...], share: float) -> Result:
        effort = self._request.effort
        reserve = 0.0 if math.isinf(effort.seconds) else _FEWER_MOVES_SHARE * effort.seconds
        seconds = share * max(self._seconds_left - reserve, self._seconds_left / 2)
        request = replace(
            self._request,
            instance=attempt.shop,
            starts=starts,
            effort=replace(effort, seconds=seconds),
        )
        offset = self._seconds
        result = self._solver(request, self._following(lambda r: self._final(r, attempt, offset)))
        if not result.interrupted:
            seconds = min(_FEWER_MOVES_SHARE * effort.seconds, self._seconds_left)
            try:
                result = self._with_fewer_moves(result, seconds, attempt)
            except KeyboardInterrupt:
                result = replace(result, interrupted=True)
        return self._final(result, attempt, offset)

    def _with_fewer_moves(self, result: Result, seconds: float, attempt: _Attempt) -> Result:
        """Search among the schedules that are no worse in any objective."""
        schedule, reference = result.schedule, self._plan.reference
        caps = tuple((each, schedule.scores[each]) for each in result.priorities)
        goal = replace(Goal.of(result.priorities[-1]), caps=caps, reference=reference)
        is_unfit = METHODS[_FEWER_MOVES_METHOD].obstacle(attempt.shop, goal)
        if is_unfit or not seconds or not count_moves(schedule, reference):
            return result
        effort = replace(self._request.effort, seconds=seconds)
        request = SolveRequest(attempt.shop, goal, _FEWER_MOVES_METHOD, effort, None, (schedule,))

        def report(progress: Progress, _: Snapshot) -> None:
            shown = replace(progress, value=result.value, lower_bound=result.lower_bound)
            self._following(lambda r: self._final(r, attempt, 0))(shown, lambda: result)

        found = solve_request(request, report)
        return replace(result, schedule=found.schedule, interrupted=found.interrupted)

    def _following(self, finish: Callable[[Result], Result]) -> Monitor:
        def report(progress: Progress, snapshot: Snapshot) -> None:
            def best() -> Result:
                found = snapshot()
                assert isinstance(found, Result)
                return finish(found)

            overall = replace(progress, seconds=self._seconds, seconds_left=self._seconds_left)
            self._monitor(overall, best)
            if self._is_interrupted:
                raise KeyboardInterrupt

        return report

    def _final(self, result: Result, attempt: _Attempt, offset: float) -> Result:
        """The result for the shop without the freeze, which no file can hold."""
        shop, trace = attempt.past.shop, list(result.trace)
        if shop is not attempt.shop:
            # What was proven under the freeze does not hold without it.
            def bound(objective: Objective) -> float:
                return objective.to_user(shop, lower_bound(shop, objective))

            schedule = Schedule(shop, result.schedule.option, result.schedule.start)
            result = replace(
                result,
                schedule=checked(schedule, result.method),
                lower_bound=bound(result.objective),
                tie_breakers=tuple(TieBreaker(each, bound(each)) for each in result.priorities[1:]),
            )
            trace = [each._replace(lower_bound=result.lower_bound) for each in trace]
        trace = [each._replace(seconds=round(offset + each.seconds, 3)) for each in trace]
        if trace and result.value < trace[-1].value:
            trace.append(trace[-1]._replace(seconds=round(self._seconds, 3), value=result.value))
        notes = (*overlooked(self._earlier, result.schedule), *attempt.past.notes)
        changes = Changes.between(self._earlier, result.schedule, notes)
        return replace(result, trace=tuple(trace), changes=changes, seconds=self._seconds)

    def _explained(self, error: NoScheduleError, shop: Instance) -> NoScheduleError:
        old = in_old_order(shop, self._plan)
        late = np.flatnonzero(old.completion > shop.latest_end).tolist() if old else []
        return messages.with_suspects(error, shop, late)

    @property
    def _seconds(self) -> float:
        return clock.now() - self._began

    @property
    def _seconds_left(self) -> float:
        return max(0.0, self._request.effort.seconds - self._seconds)
