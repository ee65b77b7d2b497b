"""Times close to wanted ones, for a relaxed shop in which some steps cannot move.

Steps keep their order and are pushed later where they must be. If that would push a step that
cannot move, those before it are pulled earlier; and if that is not enough, it overtakes them.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.inner import END, LagKind
from blockshop.instances.limits import MAX_HORIZON
from blockshop.schedules.checker import find_faults
from blockshop.schedules.network import Arc
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import Timing

_MOST_OVERTAKINGS = 60
_HANDOVERS = (LagKind.MACHINE, LagKind.RESOURCE)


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
        not_after = np.where(is_pinned, wanted, _pushed(graph.orders, wanted).start)
        latest = graph.pull(graph.orders.time_order.tolist(), not_after)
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
    timing = Timing(orders, not_before)
    has_ended = timing.run()
    timed = Schedule(orders.instance, orders.option, np.minimum(timing.start, MAX_HORIZON))
    if not has_ended:
        raise DeadlockError(timed)
    return timed


def _graph_that_allows(orders: Schedule, wanted: IntArray, is_pinned: BoolArray) -> "_Graph":
    """Change the orders until their earliest schedule starts no pinned step too late."""
    shop, failure = orders.instance, RetimingError()
    overtaken: set[tuple[int, int]] = set()
    for _ in range(_MOST_OVERTAKINGS):
        graph = _Graph(orders)
        if not graph.run():
            break
        late = np.flatnonzero(is_pinned & (np.array(graph.start) > wanted))
        if not len(late):
            return graph
        first = int(late[np.argmin(wanted[late])])
        if graph.own_earliest(first) > wanted[first]:
            raise RetimingError(first)
        path = graph.critical_path(first)
        pairs = [(graph.holder(a), a.head) for a in path if a.kind in _HANDOVERS]
        cause = pairs[0][0] if pairs else path[-1].tail if path else None
        failure = failure if failure.late == first else RetimingError(first, cause)
        movable = (
            (holder, successor)
            for holder, successor in pairs
            if shop.job_of[holder] != shop.job_of[successor]
            and (successor, holder) not in overtaken
            and not (
                is_pinned[holder] and is_pinned[successor] and wanted[holder] < wanted[successor]
            )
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


class _Graph(Timing):
    """The timing of some orders, which can say after `run` why a step starts so late."""

    def __init__(self, orders: Schedule) -> None:
        super().__init__(orders)
        self._own_least = list(self.start)
        self._arcs_into: dict[int, list[Arc]] = defaultdict(list)
        for arc in self.arcs:
            self._arcs_into[arc.head].append(arc)

    def own_earliest(self, step: int) -> int:
        """The start that the step could have if it waited for no other."""
        return self.fitted(self.options[step][0], self._own_least[step])

    def critical_path(self, step: int) -> list[Arc]:
        """The arcs that set the step's earliest start, from the step backwards."""
        start, path, seen = self.start, [], set()
        while self.own_earliest(step) < start[step]:
            seen.add(step)
            arcs = [arc for arc in self._arcs_into[step] if arc.tail not in seen]
            tight = [arc for arc in arcs if self.head_start(arc, start[arc.tail]) >= start[step]]
            if not tight:
                break
            path.append(min(tight, key=lambda arc: arc.side == END))
            step = path[-1].tail
        return path

    def holder(self, arc: Arc) -> int:
        """The step that holds what the head waits for. A later step of its job may free it."""
        machine = self.orders.machine
        steps = range(arc.tail, max(arc.tail - 3, -1), -1) if arc.kind == LagKind.MACHINE else ()
        return next((step for step in steps if machine[step] == machine[arc.head]), arc.tail)
