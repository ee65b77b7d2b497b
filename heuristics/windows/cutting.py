"""Graphs of a whole schedule, or of a window of it with the rest folded into its edges."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.windows.graph import (
    ALWAYS_TIMED,
    DEADLOCK,
    PINNED_FIRST,
    PINNED_LAST,
    Graph,
    arrange,
    node_type,
    option_type,
)
from blockshop.heuristics.worker import Worker
from blockshop.instances.arcs import freeing
from blockshop.instances.instance import BoolArray, Instance, IntArray
from blockshop.schedules.schedule import Schedule


class Timing(NamedTuple):
    """A schedule with every step as early as its order allows."""

    schedule: Schedule
    sequence: IntArray  # the steps by start, each after all that it waits for
    event: IntArray  # per step; shared within a swap ring
    tail: IntArray  # per step


class Window(NamedTuple):
    """Steps that start in one stretch of time, and earlier ones that still hold a machine."""

    graph: Graph
    steps: IntArray  # the shop's step for each of the graph's
    options: IntArray  # the shop's option for each of the graph's
    work_from: IntArray  # per step: the least work until its job leaves the window
    ends_inside: IntArray  # per job: 1 if its last step is in the window, else 0
    earlier: BoolArray  # per step of the shop: it starts before the window

    @property
    def option(self) -> IntArray:
        """The shop's option that each step has now."""
        return self.options[self.graph.nodes["option"][: len(self.steps)]]

    @property
    def start(self) -> IntArray:
        """The start that each step has now."""
        return self.graph.nodes["head"][: len(self.steps)]


class Shop:
    """An instance as the blocking search sees it."""

    def __init__(self, instance: Instance, deliveries: IntArray) -> None:
        self.instance = instance
        self.deliveries = deliveries
        self.frees = freeing(instance)
        self.time: type = np.int32 if instance.horizon + deliveries.max() < 2**30 else np.int64

    @classmethod
    def of(cls, worker: Worker) -> "Shop":
        """The shop of `worker`, with the deliveries of its goal."""
        instance, goal = worker.instance, worker.goal
        return cls(instance, goal.deliveries(instance) if goal.is_maximum else 0 * instance.due)

    def whole(self) -> Window:
        """The window that holds every step, not yet arranged."""
        instance = self.instance
        steps, options = np.arange(instance.num_steps), np.arange(len(instance.machine))
        nothing = np.zeros(instance.num_steps, dtype=bool)
        release = instance.release[instance.job_of]
        delivery = self.deliveries[instance.job_of]
        no_edge = np.zeros(instance.num_machines, dtype=np.int64)
        return self._window(steps, options, nothing, release, delivery, no_edge, no_edge)

    def timing(self, whole: Window, option: IntArray, sequence: IntArray) -> Timing | None:
        """Time a machine order on the graph `whole`; None if it deadlocks."""
        nodes = whole.graph.nodes[: len(option)]
        nodes["option"] = option
        if arrange(whole.graph, sequence) == DEADLOCK:
            return None
        schedule = Schedule(self.instance, option, nodes["head"])
        order, event = whole.graph.order, nodes["event"].astype(np.int64)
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

        is_first = np.roll(instance.steps_left == 0, 1)
        release = np.where(is_first, instance.release[instance.job_of], np.roll(schedule.end, 1))
        release = np.where(inside & (is_first | np.roll(earlier, 1)), release, 0)
        after = np.where(
            instance.steps_left == 0, self.deliveries[instance.job_of], np.roll(timing.tail, -1)
        )
        opens, closes = np.zeros((2, instance.num_machines), dtype=np.int64)
        gone = earlier & earlier[ref]
        np.maximum.at(opens, schedule.machine[gone], schedule.freed[gone])
        np.maximum.at(closes, schedule.machine[later], timing.tail[later])

        steps, options = np.flatnonzero(inside | holding), np.flatnonzero(offered)
        window = self._window(steps, options, earlier, release, after * inside, opens, closes)
        window.graph.nodes["option"][: len(steps)] = np.searchsorted(
            options, schedule.option[steps]
        )
        kept = sequence[(inside | holding)[sequence]]
        arrange(window.graph, np.searchsorted(steps, kept))
        return window

    def _window(
        self,
        steps: IntArray,
        options: IntArray,
        earlier: BoolArray,
        release: IntArray,
        delivery: IntArray,
        opens: IntArray,
        closes: IntArray,
    ) -> Window:
        """`release` and `delivery` are per step of the shop; `opens` and `closes` per machine."""
        instance, count = self.instance, len(steps)
        machines, machine = np.unique(instance.machine[options], return_inverse=True)
        owner = np.searchsorted(steps, instance.step_of[options])
        first_option = np.searchsorted(owner, np.arange(count + 1))
        ref = np.searchsorted(steps, self.frees.ref[options])
        beyond = steps[np.minimum(ref, count - 1)] != self.frees.ref[options]
        started = earlier[steps[owner]]
        choices = np.zeros(len(options), option_type(self.time))
        choices["machine"] = machine
        choices["duration"] = np.where(started, 0, instance.duration[options])
        choices["reach"] = np.where(beyond, 0, ref - owner)
        choices["at_end"] = beyond | self.frees.at_end[options]
        choices["pins"] = PINNED_FIRST * started + PINNED_LAST * beyond

        _, first, job = np.unique(instance.job_of[steps], return_index=True, return_inverse=True)
        first_step = np.append(first, count)
        last = first_step[1:] - 1
        shortest = np.minimum.reduceat(choices["duration"], first_option[:-1]).astype(np.int64)
        through = np.cumsum(shortest)
        work_from = through[last[job]] - through + shortest
        entry = np.maximum.reduceat(release[steps], first)

        nodes = self._blank_nodes(count, len(machines))
        nodes["job"][:count] = job
        nodes["previous"][:count] = np.arange(count) - 1
        nodes["previous"][first] = len(nodes) - 1
        nodes["release"][:count] = (entry + work_from[first])[job] - work_from
        nodes["delivery"][last] = delivery[steps[last]]
        nodes["head"][count : count + len(machines)] = opens[machines]
        nodes["delivery"][count + len(machines) : -1] = closes[machines]
        tail, order, stack = (np.zeros(size, np.int64) for size in (count + 1, count, count))
        graph = Graph(
            nodes,
            choices,
            first_step,
            first_option,
            tail,
            order,
            stack,
            np.zeros(8, np.int64),
            count,
            len(machines),
            instance.swap,
        )
        ends_inside = (instance.steps_left[steps[last]] == 0).astype(np.int64)
        return Window(graph, steps, options, work_from, ends_inside, earlier)

    def _blank_nodes(self, steps: int, machines: int) -> np.ndarray:
        nodes = np.zeros(steps + 2 * machines + 1, node_type(self.time))
        edges = np.arange(steps, len(nodes))
        nodes["ref"][steps:] = nodes["job"][steps:] = edges
        nodes["visit"][steps:] = ALWAYS_TIMED
        return nodes


def _between_events(timing: Timing, cut: int) -> int:
    sequence, event = timing.sequence, timing.event
    while 0 < cut < len(sequence) and event[sequence[cut]] == event[sequence[cut - 1]]:
        cut += 1
    return cut
