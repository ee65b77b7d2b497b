"""Shops whose machines all pause together, searched on a clock that runs only while they are open.

On that clock the shop has no calendars, so the fast searches take it. Durations and set-ups count
open time anyway, and releases map exactly. A least wait counts as open time, which is safe but may
be too long. So every schedule in working time maps to one that is right on the real calendar.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from blockshop.heuristics import clock
from blockshop.heuristics.initial.starting import quick_schedule
from blockshop.heuristics.worker import Worker
from blockshop.hybrid.runtime.stores import Incumbent
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.calendars import Calendar, Closure
from blockshop.instances.features import CLASSIC, Feature
from blockshop.instances.instance import Instance
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import earliest, tighten

# A step that may not wait could end at a pause, and its job would then wait on the real clock.
SUPPORTED = CLASSIC - {Feature.NO_WAIT} | {
    Feature.CALENDARS,
    Feature.SETUPS,
    Feature.MIN_WAITS,
    Feature.STEP_RELEASES,
    Feature.NOW,
}

_ESTIMATE_SHARE = 0.75  # of the budget, where working time only estimates the goal
_FIRST_LATENESS_SHARE = 0.25
_MAPPING_SHARE = 0.05  # of the time, at most; it matters on large shops


def shared_pauses(instance: Instance) -> Calendar | None:
    """The one calendar of all machines of `instance`, if the shop can be solved in its open time.

    For that it must only pause and never close for good, and no feature may need the real clock.
    """
    if Feature.CALENDARS not in instance.features or not instance.features <= SUPPORTED:
        return None
    calendars = {instance.calendars[machine] for machine in np.unique(instance.machine).tolist()}
    if len({frozenset(calendar.periods) for calendar in calendars}) > 1:
        return None
    calendar = calendars.pop()
    only_pauses = not calendar.of_kind(Closure.STOP, Closure.EMPTY)
    return calendar if only_pauses and calendar.open_per_cycle else None


def working_shop(instance: Instance, calendar: Calendar, lateness: int = 0) -> Instance:
    """`instance` in the open time of `calendar`.

    A job is on time there exactly if it is at most `lateness` late on the real clock.
    """
    return replace(
        instance,
        calendars=(),
        release=_open_times(calendar, instance.release),
        step_release=_open_times(calendar, instance.step_release),
        due=_open_times(calendar, instance.due + lateness) * instance.has_due,
        now=calendar.open_time(instance.now),
    )


def on_the_clock(schedule: Schedule, instance: Instance, calendar: Calendar) -> Schedule:
    """A `schedule` of the `working_shop`, as one of `instance` with its `calendar`."""
    start = [calendar.after_work(0, time + 1) - 1 for time in schedule.start.tolist()]
    return Schedule(instance, schedule.option, np.array(start))


def _open_times(calendar: Calendar, times: IntArray) -> IntArray:
    return np.array([calendar.open_time(time) if time > 0 else time for time in times.tolist()])


def search_in_working_time(worker: Worker, search: Callable[[Worker], None]) -> None:
    """Run `search` in working time, if the shop and the goal of `worker` allow that.

    Where working time ranks schedules exactly, that takes the whole budget. Otherwise a part is
    left, for a search on the real calendar.
    """
    instance, goal = worker.instance, worker.goal
    objective, calendar = goal.objectives[0], shared_pauses(instance)
    if calendar is None or goal != Goal.of(objective) or objective is Objective.TOTAL_SETUP:
        return
    has_waits = Feature.MIN_WAITS in instance.features
    is_exact = objective in (Objective.MAKESPAN, Objective.TARDY_JOBS) and not has_waits
    part = worker.portion(1 if is_exact else _ESTIMATE_SHARE)
    # Near the best lateness so far, working time ranks exactly. A first round comes near it.
    shares = (_FIRST_LATENESS_SHARE, 1) if objective is Objective.MAX_LATENESS else (1,)
    for number, share in enumerate(shares):
        _run_round(part.portion(share), calendar, number, search)
    if has_waits and worker.best and not worker.cut_short:
        worker.offer(tighten(worker.best))


def _run_round(
    worker: Worker, calendar: Calendar, number: int, search: Callable[[Worker], None]
) -> None:
    best, rounds = worker.best, worker.shared(_rounds)
    if best is None or worker.stopped:
        return
    store = rounds.get(number) or rounds.setdefault(number, _WorkingStore(worker, calendar, best))
    if store.best is not None:
        search(replace(worker, instance=store.best.instance, store=store, common=store.common))
        store.forward()


def _rounds() -> dict[int, "_WorkingStore"]:
    return {}


class _WorkingStore(Incumbent):
    """The best schedule in working time, which it passes on to the store of `worker`."""

    def __init__(self, worker: Worker, calendar: Calendar, start: Schedule) -> None:
        objective = worker.goal.objectives[0]
        super().__init__(objective, -NEVER, clock.now())
        self.common: dict[object, Any] = {}  # the searches share nothing with those of other shops
        self._worker, self._calendar, self._next_forward = worker, calendar, 0.0
        lateness = start.scores[objective] - 1 if objective is Objective.MAX_LATENESS else 0
        shop = working_shop(worker.instance, calendar, lateness)
        mapped = Schedule(shop, start.option, _open_times(calendar, start.start))
        # A least wait may have passed during a pause, and then needs more room in working time.
        fitted = earliest(mapped) if Feature.MIN_WAITS in shop.features else mapped
        for schedule in filter(None, (fitted, quick_schedule(shop, worker.goal))):
            super().offer(schedule)
        self._forwarded: Schedule | None = None

    @property
    def settled(self) -> bool:
        self._forward_when_due()
        return self._worker.store.settled

    def offer(self, schedule: Schedule) -> bool:
        is_kept = super().offer(schedule)
        self._forward_when_due()
        return is_kept

    def forward(self) -> None:
        best, began = self.best, clock.now()
        if best is not None and best is not self._forwarded:
            self._forwarded = best
            self._worker.offer(on_the_clock(best, self._worker.instance, self._calendar))
            self._next_forward = began + (clock.now() - began) / _MAPPING_SHARE

    def _forward_when_due(self) -> None:
        if self._worker.repeatable or clock.now() >= self._next_forward:
            self.forward()
