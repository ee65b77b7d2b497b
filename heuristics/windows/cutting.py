"""Timing a whole schedule on its graph, and cutting windows out of it."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.records import columns
from blockshop.heuristics.windows.building import Edges, Window, WindowBuilder
from blockshop.heuristics.windows.graph import DEADLOCK, arrange
from blockshop.heuristics.worker import Worker
from blockshop.instances.arcs import still_held
from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.schedule import Schedule


class Timing(NamedTuple):
    """A schedule with every step as early as its order allows."""

    schedule: Schedule
    sequence: IntArray  # the steps by start, each after all that it waits for
    event: IntArray  # per step; shared within a swap ring
    tail: IntArray  # per step


class Shop(WindowBuilder):
    """An `instance` as graphs. The longest path adds each job's `deliveries` to its completion."""

    def __init__(self, instance: Instance, deliveries: IntArray) -> None:
        super().__init__(instance, instance.horizon + int(deliveries.max()))
        self.deliveries = deliveries

    @classmethod
    def of(cls, worker: Worker) -> "Shop":
        """The shop of `worker`, with the deliveries of its goal."""
        instance, goal = worker.instance, worker.goal
        return cls(instance, goal.deliveries(instance) if goal.is_maximum else 0 * instance.due)

    def whole(self) -> Window:
        """The window that holds every step, not yet arranged."""
        instance = self.instance
        steps, options = np.arange(instance.num_steps), np.arange(len(instance.machine))
        no_step = len(options) + np.arange(instance.num_machines)
        edges = Edges(
            earlier=np.zeros(instance.num_steps, dtype=bool),
            release=instance.release[instance.job_of],
            delivery=self.deliveries[instance.job_of],
            opens=np.full(instance.num_machines, instance.now),
            closes=np.zeros(instance.num_machines, dtype=np.int64),
            last_before=no_step,
            first_after=no_step,
        )
        return self.window(steps, options, edges)

    def timing(self, whole: Window, option: IntArray, sequence: IntArray) -> Timing | None:
        """Time a machine order on the graph `whole`; None if it deadlocks."""
        nodes = columns(whole.graph.nodes)[: len(option)]
        nodes.option = option
        if arrange(whole.graph, sequence) == DEADLOCK:
            return None
        schedule = Schedule(self.instance, option, nodes.head)
        order, event = whole.graph.order, nodes.event.astype(np.int64)
        by_start = order[np.argsort(schedule.start[order], kind="stable")]
        return Timing(schedule, by_start, event, whole.graph.tail[event])

    def adopt(self, whole: Window, schedule: Schedule) -> Timing:
        """Keep the schedule's machine order. Steps of length 0 can hide it; then keep the jobs'."""
        timing = self.timing(whole, schedule.option, schedule.time_order)
        if timing is None:
            by_job = np.argsort(schedule.completion[self.instance.job_of], kind="stable")
            timing = self.timing(whole, schedule.option, by_job)
        assert timing is not None, "jobs in one order cannot deadlock"
        return timing

    def start(self, whole: Window, worker: Worker) -> Timing:
        """Adopt the best schedule of `worker`. If it has none, offer the jobs in their order."""
        if worker.best is not None:
            return self.adopt(whole, worker.best)
        option = self.instance.first_option[:-1]
        timing = self.timing(whole, option, np.arange(len(option)))
        assert timing is not None, "jobs in one order cannot deadlock"
        worker.offer(timing.schedule)
        return timing

    def cut(self, timing: Timing, begin: int, end: int) -> Window:
        """The window over `timing.sequence[begin:end]`, widened so that no ring is split."""
        instance, schedule, sequence = self.instance, timing.schedule, timing.sequence
        begin, end = _between_events(timing, begin), _between_events(timing, end)
        earlier, later = np.zeros((2, instance.num_steps), dtype=bool)
        earlier[sequence[:begin]] = later[sequence[end:]] = True
        ref = self.frees.ref[schedule.option]
        holding = earlier & ~earlier[ref]
        inside = ~earlier & ~later

        # A step that could hold its machine across an edge keeps its option.
        fixed = holding | np.logical_or.reduceat(later[self.frees.ref], instance.first_option[:-1])
        offered = inside[instance.step_of] & ~fixed[instance.step_of]
        offered[schedule.option[inside]] = True
        used = np.bincount(instance.machine[offered], minlength=instance.num_machines) > 0
        holding &= inside[ref] | used[schedule.machine]
        offered[schedule.option[holding]] = True

        steps, options = np.flatnonzero(inside | holding), np.flatnonzero(offered)
        window = self.window(steps, options, self._edges(timing, earlier, later))
        columns(window.graph.nodes).option[: len(steps)] = np.searchsorted(
            options, schedule.option[steps]
        )
        kept = sequence[(inside | holding)[sequence]]
        arrange(window.graph, np.searchsorted(steps, kept))
        return window

    def _edges(self, timing: Timing, earlier: BoolArray, later: BoolArray) -> Edges:
        instance, schedule, inside = self.instance, timing.schedule, ~earlier & ~later
        is_last = instance.steps_left == 0
        is_first = np.roll(is_last, 1)
        arrival = np.roll(schedule.end + self.wait, 1)
        release = np.where(is_first, instance.release[instance.job_of], arrival)
        release = np.where(inside & (is_first | np.roll(earlier, 1)), release, 0)
        after = np.where(is_last, self.deliveries[instance.job_of], np.roll(timing.tail, -1))
        opens = np.full(instance.num_machines, instance.now)
        closes = np.zeros_like(opens)
        gone = earlier & earlier[self.frees.ref[schedule.option]]
        np.maximum.at(opens, schedule.machine[gone], schedule.freed[gone])
        np.maximum.at(closes, schedule.machine[later], timing.tail[later])
        last_before = first_after = no_step = len(instance.machine) + np.arange(len(opens))
        if self.setups is not None:
            sequence, held = timing.sequence, still_held(instance, schedule.option)
            last_before = _first_options(schedule, sequence[earlier[sequence]][::-1], no_step)
            first_after = _first_options(schedule, sequence[later[sequence]], no_step)
            first_after = np.where(
                np.isin(first_after, schedule.option[held]), no_step, first_after
            )
        return Edges(earlier, release, after * inside, opens, closes, last_before, first_after)


def _first_options(schedule: Schedule, steps: IntArray, otherwise: IntArray) -> IntArray:
    """Per machine, the option of the first of `steps` that runs on it."""
    machines, first = np.unique(schedule.machine[steps], return_index=True)
    options = otherwise.copy()
    options[machines] = schedule.option[steps[first]]
    return options


def _between_events(timing: Timing, cut: int) -> int:
    sequence, event = timing.sequence, timing.event
    while 0 < cut < len(sequence) and event[sequence[cut]] == event[sequence[cut - 1]]:
        cut += 1
    return cut
