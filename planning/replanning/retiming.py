"""Times close to wanted ones, for a relaxed shop in which some steps cannot move.

Steps keep their order and are pushed later where they must be. If that would push a step that
cannot move, those before it are pulled earlier; and if that is not enough, it overtakes them.
"""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace

import numpy as np

from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.limits import MAX_HORIZON
from blockshop.schedules.arcs import BACKWARD, Arc, arcs_of
from blockshop.schedules.checker import find_faults
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import Pusher

_MOST_OVERTAKINGS = 60


class RetimingError(Exception):
    """No times were found. `late` cannot have its start, because of `cause` if that is not None."""

    def __init__(self, late: int | None = None, cause: int | None = None, fault: str = "") -> None:
        self.late, self.cause, self.fault = late, cause, fault


class DeadlockError(RetimingError):
    """The orders have no times at all. `reached` is how far they were pushed."""

    def __init__(self, reached: Schedule) -> None:
        super().__init__()
        self.reached = reached


def retime(orders: Schedule, wanted: IntArray, is_pinned: BoolArray) -> Schedule:
    """Every queue is at first in the order of the starts of `orders`."""
    timed = _pushed(orders, wanted)
    if (timed.start > wanted)[is_pinned].any():
        graph = _graph_that_allows(orders, wanted, is_pinned)
        latest = graph.pulled(np.where(is_pinned, wanted, _pushed(graph.orders, wanted).start))
        timed = _pushed(graph.orders, np.minimum(wanted, latest))
        for late in np.flatnonzero(is_pinned & (timed.start > wanted)).tolist():
            raise RetimingError(late)
    return timed


def require_sound(timed: Schedule) -> None:
    """Pushing cannot see every fault, such as jobs that swap machines."""
    fixed = np.where(timed.instance.fixed_start >= 0, timed.start, -1)
    shop = replace(timed.instance, fixed_start=fixed)
    if faults := find_faults(Schedule(shop, timed.option, timed.start)):
        raise RetimingError(fault=str(faults[0]))


def _pushed(orders: Schedule, not_before: IntArray) -> Schedule:
    pusher = Pusher(orders, not_before)
    has_ended = pusher.run()
    timed = Schedule(orders.instance, orders.option, np.minimum(pusher.start, MAX_HORIZON))
    if not has_ended:
        raise DeadlockError(timed)
    return timed


def _graph_that_allows(orders: Schedule, wanted: IntArray, is_pinned: BoolArray) -> "_Graph":
    """Change the orders until their earliest schedule starts no pinned step too late."""
    shop, failure = orders.instance, RetimingError()
    overtaken: set[tuple[int, int]] = set()
    for _ in range(_MOST_OVERTAKINGS):
        graph = _Graph(orders)
        if not graph.pusher.run():
            break
        late = np.flatnonzero(is_pinned & (np.array(graph.pusher.start) > wanted))
        if not len(late):
            return graph
        first = int(late[np.argmin(wanted[late])])
        if graph.own_earliest(first) > wanted[first]:
            raise RetimingError(first)
        path = graph.critical_path(first)
        pairs = [(graph.holder(a), a.head) for a in path if a.kind in ("machine", "resource")]
        cause = pairs[0][0] if pairs else path[-1].tail if path else None
        failure = failure if failure.late == first else RetimingError(first, cause)
        movable = (
            (holder, taker)
            for holder, taker in pairs
            if shop.job_of[holder] != shop.job_of[taker]
            and (taker, holder) not in overtaken
            and not (is_pinned[holder] and is_pinned[taker] and wanted[holder] < wanted[taker])
        )
        if (pair := next(movable, None)) is None:
            break
        overtaken.add(pair)
        orders = _overtaken(orders, *pair)
    raise failure


def _overtaken(orders: Schedule, slow: int, quick: int) -> Schedule:
    """`quick` goes before `slow`, and also wherever else the rest of the two jobs meet."""
    shop, rank = orders.instance, orders.start.copy()
    theirs = [step for step in shop.steps_of(shop.job_of[quick]) if step >= quick]
    least = int(rank[quick]) + 1
    for step in range(slow, shop.steps_of(shop.job_of[slow]).stop):
        met = [int(rank[each]) + 1 for each in theirs if shop.machine[each] == shop.machine[step]]
        rank[step] = max(rank[step], least, *met[:1])
        least = int(rank[step]) + 1
    return Schedule(shop, orders.option, rank)


class _Graph:
    """The arcs of some orders. After `pusher.run()`, the pusher has their earliest starts."""

    def __init__(self, orders: Schedule) -> None:
        self.orders, self.pusher = orders, Pusher(orders)
        self._own_least = list(self.pusher.start)
        self._into: dict[int, list[Arc]] = defaultdict(list)
        for arc in arcs_of(orders):
            self._into[arc.head].append(arc)

    def own_earliest(self, step: int) -> int:
        """The start that the step could have if it waited for no other."""
        return self.pusher.fitted(step, self._own_least[step])

    def critical_path(self, step: int) -> list[Arc]:
        """The arcs that set the step's earliest start, from the step backwards."""
        start, path, seen = self.pusher.start, [], set()
        while self.own_earliest(step) < start[step]:
            seen.add(step)
            arcs = [arc for arc in self._into[step] if arc.tail not in seen]
            tight = [arc for arc in arcs if self._least_start(arc, start[arc.tail]) >= start[step]]
            if not tight:
                break
            path.append(min(tight, key=lambda arc: arc.kind in BACKWARD))
            step = path[-1].tail
        return path

    def holder(self, arc: Arc) -> int:
        """The step that holds what the head waits for. A later step of its job may free it."""
        machine = self.orders.machine
        steps = range(arc.tail, max(arc.tail - 3, -1), -1) if arc.kind == "machine" else ()
        return next((step for step in steps if machine[step] == machine[arc.head]), arc.tail)

    def pulled(self, latest: IntArray) -> IntArray:
        """The latest starts, up to `latest`, that satisfy every arc."""
        start, pending = latest.tolist(), self.orders.time_order.tolist()
        while pending:
            head = pending.pop()
            for arc in self._into[head]:
                if self._least_start(arc, start[arc.tail]) > start[head]:
                    lowered = self._latest_tail(arc, start[arc.tail], start[head])
                    if lowered < start[arc.tail]:
                        start[arc.tail] = lowered
                        pending.append(arc.tail)
        return np.array(start)

    def _latest_tail(self, arc: Arc, too_late: int, head_start: int) -> int:
        times = range(self.pusher.start[arc.tail], too_late)
        allowed = bisect_left(times, True, key=lambda t: self._least_start(arc, t) > head_start)
        return times.start + max(allowed - 1, 0)

    def _least_start(self, arc: Arc, tail_start: int) -> int:
        shop = self.orders.instance
        moment = self.pusher.fitted(arc.tail, tail_start)
        if arc.from_end:
            calendar = shop.calendars[shop.machine[arc.tail]]
            moment = calendar.after_work(moment, int(shop.duration[arc.tail]))
        return self.pusher.fitted(arc.head, self.pusher.least_start(arc, moment))
