"""Deciding what has happened: the earlier plan's steps before `now`, corrected by today's shop.

The shop's own fixed steps are facts. The plan's steps are only what was meant to happen, so they
give way where today's durations, closed periods or facts contradict them. One that is pushed to
`now` or later has not begun after all.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.instances.instance import Instance
from blockshop.planning.replanning import messages
from blockshop.planning.replanning.corrections import corrections
from blockshop.planning.replanning.matching import EarlierPlan
from blockshop.planning.replanning.relaxation import quickest_options, relaxed_shop, with_handovers
from blockshop.planning.replanning.retiming import (
    DeadlockError,
    RetimingError,
    require_sound,
    retime,
)
from blockshop.schedules.orders import handovers
from blockshop.schedules.schedule import Schedule

# A postponed step may leave room for those behind it, so they are released in rounds.
# A large shop gets fewer, since each round times all its steps.
_MOST_ROUNDS, _MOST_ROUNDS_TIMES_STEPS = 20, 6000


@dataclass(frozen=True, eq=False)
class Past:
    shop: Instance  # with every begun step fixed
    notes: tuple[str, ...]


class _Order(NamedTuple):
    """One way to queue the steps. The two flags are last resorts."""

    rank: IntArray  # a time for each step
    keeps_handovers: bool = False  # resources change hands exactly as planned
    breaks_deadlocks: bool = False  # steps that are caught in one have not begun


def settle_past(shop: Instance, plan: EarlierPlan, *, keep_future: bool = False) -> Past:
    """Fix what began before `shop.now`, moved as little as its order allows.

    With `keep_future`, the past also leaves room for the rest of the plan in its old order. That
    may move it further, as when a finished step's longest wait cannot be kept.

    Raises:
        InputError: The facts contradict each other, or too few of them are given.
        NoScheduleError: With this past, a job is sure to miss its latest end.
    """
    settling = _Settling(shop, plan, keep_future)
    outcomes: list[list[Schedule]] = []
    failures = []
    for order in settling.orders():
        if outcomes and (order.keeps_handovers or order.breaks_deadlocks):
            break
        try:
            outcomes.append(settling.time_in_order(order))
        except RetimingError as error:
            failures.append(error)
    if not outcomes:
        failure = min(failures, key=lambda each: each.late is None)
        raise messages.contradiction(shop, plan, failure)
    rounds = min(outcomes, key=lambda each: settling.distance(each[-1]))
    timed = rounds[-1]
    has_begun = (settling.has_begun & (timed.start < shop.now)) | settling.is_pinned
    if not keep_future:
        _require_latest_ends(shop, timed)
    fixed = replace(
        shop,
        fixed_option=np.where(has_begun, settling.option, shop.fixed_option),
        fixed_start=np.where(has_begun, timed.start, -1),
    )
    return Past(fixed, tuple(corrections(shop, plan, fixed, rounds)))


class _Settling:
    def __init__(self, shop: Instance, plan: EarlierPlan, keep_future: bool) -> None:
        self._shop, self._plan, self._keep_future = shop, plan, keep_future
        self.is_pinned = shop.fixed_start >= 0
        self._is_certain = _with_predecessors(shop, self.is_pinned & (shop.fixed_start < shop.now))
        was_due = plan.is_planned & (plan.start < shop.now)
        self.has_begun = np.where(self.is_pinned, shop.fixed_start < shop.now, was_due)
        self.has_begun |= self._is_certain
        self.option = np.where(shop.fixed_option >= 0, shop.fixed_option, plan.option)
        self._require_known(was_due & ~self.is_pinned)
        is_usable = (self.option >= 0) & shop.usable[self.option]
        self.option = np.where(is_usable, self.option, quickest_options(shop))
        self._is_queued = plan.is_planned & is_usable
        self.has_begun &= self._is_queued | self._is_certain
        self._wanted = self._wanted_starts()

    def _require_known(self, was_due: BoolArray) -> None:
        for step in np.flatnonzero(was_due & (self.option < 0)).tolist():
            raise InputError(messages.machine_gone(self._shop, self._plan, step))
        for step in np.flatnonzero(was_due & (self._plan.start < 0)).tolist():
            raise InputError(messages.before_origin(self._shop, step))

    def _wanted_starts(self) -> IntArray:
        """Planned or fixed starts. A step without one goes just before a fact that follows it."""
        shop, plan = self._shop, self._plan
        wanted = np.where(plan.is_planned, plan.start, shop.now)
        wanted = np.where(self.is_pinned, shop.fixed_start, wanted)
        lead = shop.duration[self.option] + shop.inner.route_lag
        for step in np.flatnonzero(self._is_certain & ~self.is_pinned)[::-1].tolist():
            wanted[step] = min(wanted[step], shop.now - 1)
            if shop.steps_left[step] and self._is_certain[step + 1]:
                wanted[step] = max(0, min(wanted[step], wanted[step + 1] - lead[step]))
        return wanted

    def orders(self) -> Iterator[_Order]:
        planned = np.where(self._is_queued, self._plan.start, self._wanted)
        yield _Order(planned)
        if not np.array_equal(planned, self._wanted):
            yield _Order(self._order_of_facts(planned))
        if len(self._shop.needs):
            yield _Order(planned, keeps_handovers=True)
        if not self._keep_future:
            yield _Order(planned, breaks_deadlocks=True)

    def _order_of_facts(self, planned: IntArray) -> IntArray:
        shop, actual = self._shop, self._wanted.copy()
        lead = (shop.duration[self.option] + shop.inner.route_lag).tolist()
        is_late = actual > planned
        for step in np.flatnonzero(shop.steps_left).tolist():
            if is_late[step] and not self.is_pinned[step + 1]:
                actual[step + 1] = max(actual[step + 1], actual[step] + lead[step])
                is_late[step + 1] = actual[step + 1] > planned[step + 1]
        return actual

    def time_in_order(self, order: _Order) -> list[Schedule]:
        """A schedule of a relaxed shop per round. In the last, begun steps start before `now`."""
        shop, has_begun, timings = self._shop, self.has_begun.copy(), []
        rounds = min(_MOST_ROUNDS, 2 + _MOST_ROUNDS_TIMES_STEPS // shop.num_steps)
        while True:
            has_begun = _without_successors(shop, has_begun, self._is_certain)
            competes = has_begun | self.is_pinned | (self._is_queued & self._keep_future)
            relaxed = relaxed_shop(shop, np.where(competes, self.option, -1), has_begun)
            wanted = np.where(has_begun | self.is_pinned, self._wanted, shop.now)
            orders = Schedule(relaxed, np.arange(shop.num_steps), order.rank)
            if order.keeps_handovers:
                orders = with_handovers(orders, self._plan.length)
            may_go = has_begun & ~self._is_certain
            try:
                timed = retime(orders, wanted, self.is_pinned)
            except DeadlockError as error:
                timed = error.reached
                if not order.breaks_deadlocks or not (timed.start[may_go] >= shop.now).any():
                    raise
            timings.append(timed)
            is_postponed = may_go & (timed.start >= shop.now)
            if not is_postponed.any():
                require_sound(timed)
                return timings
            rounds -= 1
            has_begun &= ~(_first(timed, is_postponed) if rounds > 0 else is_postponed)

    def distance(self, timed: Schedule) -> int:
        """How far the begun steps have moved in all."""
        start = np.minimum(timed.start, self._shop.now)
        return int(np.abs(start - self._wanted)[self.has_begun].sum())


def _with_predecessors(shop: Instance, steps: BoolArray) -> BoolArray:
    """These steps, and all that must end before one of them starts."""
    while True:
        last = np.maximum.reduceat(np.where(steps, np.arange(len(steps)), -1), shop.first_step[:-1])
        more = np.arange(len(steps)) <= last[shop.job_of]
        before, after = shop.precedences.T
        more[before[more[after]]] = True
        if np.array_equal(more, steps):
            return steps
        steps = more


def _without_successors(shop: Instance, has_begun: BoolArray, is_certain: BoolArray) -> BoolArray:
    """A step has begun only if all before it in its job have."""
    gaps = np.cumsum(~has_begun)
    before_job = np.append(0, gaps)[shop.first_step[shop.job_of]]
    return (gaps == before_job) | is_certain


def _first(timed: Schedule, is_postponed: BoolArray) -> BoolArray:
    """The postponed steps that do not merely queue behind another such step."""
    first = is_postponed.copy()
    for sequence in timed.sequences:
        for holder, successor in handovers(timed, sequence):
            first[successor] &= not is_postponed[holder]
    follows = np.append(False, is_postponed[:-1] & (timed.instance.steps_left[:-1] > 0))
    return first & ~follows if (first & ~follows).any() else is_postponed


def _require_latest_ends(shop: Instance, timed: Schedule) -> None:
    missed = np.flatnonzero(timed.completion > shop.latest_end).tolist()
    if conflict := [messages.missed_end(shop, job, int(timed.completion[job])) for job in missed]:
        raise NoScheduleError(messages.no_schedule(conflict), "infeasible", conflict)
