"""The earliest times that a schedule's machines and orders allow.

Every rule only ever asks for a later start. So pushing starts later until none is violated ends at
the one earliest schedule, if the orders have any.
"""

from heapq import heappop, heappush

import numpy as np

from blockshop.instances.arcs import freeing
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.calendars import Calendar, Closure
from blockshop.instances.instance import Instance
from blockshop.schedules.arcs import BACKWARD, Arc, arcs_of
from blockshop.schedules.checker import find_faults
from blockshop.schedules.schedule import Schedule

# Orders that deadlock push for ever, and with calendars no single push shows that they do.
_PUSHES_PER_STEP, _SPARE_PUSHES = 40, 5000


def earliest(orders: Schedule, not_before: IntArray | None = None) -> Schedule | None:
    """The earliest schedule with these machines and orders; None if pushing finds none.

    `orders` need not be feasible, since only the order of its starts counts. The result is not
    checked: it may miss a latest end or a fixed start, or hold a forbidden swap.
    """
    pusher = Pusher(orders, not_before)
    return (
        Schedule(orders.instance, orders.option, np.array(pusher.start)) if pusher.run() else None
    )


def tighten(schedule: Schedule) -> Schedule:
    """The same machines and orders of a feasible schedule, with every step as early as can be."""
    tight = earliest(schedule)
    if tight is None:
        return schedule
    if schedule.instance.duration[schedule.option].all():
        return tight
    # Holds of length 0 that part or meet can turn into a swap, or change a set-up.
    is_sound = not find_faults(tight) and np.array_equal(tight.setup, schedule.setup)
    return tight if is_sound else schedule


def delayed_to_fit(schedule: Schedule, instance: Instance) -> Schedule | None:
    """The same machine orders in a stricter shop, if delays make them feasible there."""
    moved = earliest(Schedule(instance, schedule.option, schedule.start), schedule.start)
    return None if moved is None or find_faults(moved) else moved


class Pusher:
    """Starts that rise along the arcs of `orders`, from their least values or `not_before`."""

    def __init__(self, orders: Schedule, not_before: IntArray | None = None) -> None:
        instance, self._orders = orders.instance, orders
        self._duration: list[int] = instance.duration[orders.option].tolist()
        self._calendar: list[Calendar | None] = [
            instance.calendars[machine] or None for machine in orders.machine.tolist()
        ]
        least = instance.not_before.copy()
        for step in np.flatnonzero(orders.setup).tolist():
            ready = self._after_work(step, int(instance.setup_from[step]), int(orders.setup[step]))
            least[step] = max(least[step], ready)
        self.start: list[int] = np.maximum(least, 0 if not_before is None else not_before).tolist()

    def least_start(self, arc: Arc, moment: int) -> int:
        """The least start of the arc's head, if its tail starts or ends at this moment."""
        _, head, _, lag, kind = arc
        calendar = self._calendar[head]
        if kind in BACKWARD:
            end, duration = moment + lag, self._duration[head]
            return calendar.start_to_end_at(end, duration) if calendar else end - duration
        return calendar.after_work(moment, lag) if calendar and kind == "machine" else moment + lag

    def fitted(self, step: int, time: int) -> int:
        """The first start from this time on that the step's calendar allows."""
        calendar = self._calendar[step]
        return calendar.earliest_start(time, self._duration[step]) if calendar else time

    def run(self) -> bool:
        """Push until nothing is violated. False if that does not end."""
        start, order = self.start, self._orders.time_order.tolist()
        rank = np.argsort(self._orders.time_order).tolist()
        arcs: list[list[Arc]] = [[] for _ in start]
        for arc in arcs_of(self._orders):
            arcs[arc.tail].append(arc)
        holders = self._holders_that_must_leave()
        pending, is_pending = list(range(len(start))), [True] * len(start)
        for _ in range(_PUSHES_PER_STEP * len(start) + _SPARE_PUSHES):
            if not pending:
                return True
            step = order[heappop(pending)]
            is_pending[step] = False
            begin = start[step] = self.fitted(step, start[step])
            if begin >= NEVER:
                return False
            end = self._after_work(step, begin, self._duration[step])
            pushes = [
                (a.head, self.least_start(a, end if a.from_end else begin)) for a in arcs[step]
            ]
            for holder, at_end, calendar in holders.get(step, ()):
                freed = end if at_end else begin
                pushes.append((holder, calendar.start_to_hold_until(start[holder], freed)))
            for head, least in pushes:
                if least > start[head]:
                    start[head] = least
                    if not is_pending[head]:
                        is_pending[head] = True
                        heappush(pending, rank[head])
        return False

    def _after_work(self, step: int, time: int, work: int) -> int:
        calendar = self._calendar[step]
        return calendar.after_work(time, work) if calendar else time + work

    def _holders_that_must_leave(self) -> dict[int, list[tuple[int, bool, Calendar]]]:
        """By the step that frees them: the steps that block a machine with `empty` periods."""
        orders = self._orders
        holders: dict[int, list[tuple[int, bool, Calendar]]] = {}
        ref, at_end = (each[orders.option] for each in freeing(orders.instance))
        for machine, calendar in enumerate(orders.instance.calendars):
            for step in (
                orders.sequences[machine].tolist() if calendar.of_kind(Closure.EMPTY) else ()
            ):
                if ref[step] != step:
                    holders.setdefault(int(ref[step]), []).append((step, at_end[step], calendar))
        return holders
