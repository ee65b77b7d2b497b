"""Graphs of a whole schedule, or of a window of it with the rest folded into its edges."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.setups import Setups, select_entries, setups_of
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
from blockshop.instances.arcs import freeing, still_held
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


class _Edges(NamedTuple):
    """What the steps outside a window ask of those inside."""

    earlier: BoolArray  # per step of the shop: it starts before the window
    release: IntArray  # per step of the shop
    delivery: IntArray  # per step of the shop
    opens: IntArray  # per machine: when the earlier steps have freed it
    closes: IntArray  # per machine: the longest tail of the later steps
    last_before: IntArray  # per machine: the entry in `Setups` of its last earlier step
    first_after: IntArray  # per machine: that of its first later step


class Shop:
    """An `instance` as graphs. The longest path adds each job's `deliveries` to its completion."""

    def __init__(self, instance: Instance, deliveries: IntArray) -> None:
        self.instance = instance
        self.deliveries = deliveries
        self.frees = freeing(instance)
        self.setups = setups_of(instance) if instance.has_setups else None
        self.wait = instance.min_wait * (instance.steps_left > 0)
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
        no_step = len(options) + np.arange(instance.num_machines)
        edges = _Edges(
            earlier=np.zeros(instance.num_steps, dtype=bool),
            release=instance.release[instance.job_of],
            delivery=self.deliveries[instance.job_of],
            opens=np.full(instance.num_machines, instance.now),
            closes=np.zeros(instance.num_machines, dtype=np.int64),
            last_before=no_step,
            first_after=no_step,
        )
        return self._window(steps, options, edges)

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

        steps, options = np.flatnonzero(inside | holding), np.flatnonzero(offered)
        window = self._window(steps, options, self._edges(timing, earlier, later))
        window.graph.nodes["option"][: len(steps)] = np.searchsorted(
            options, schedule.option[steps]
        )
        kept = sequence[(inside | holding)[sequence]]
        arrange(window.graph, np.searchsorted(steps, kept))
        return window

    def _edges(self, timing: Timing, earlier: BoolArray, later: BoolArray) -> _Edges:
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
        return _Edges(earlier, release, after * inside, opens, closes, last_before, first_after)

    def _window(self, steps: IntArray, options: IntArray, edges: _Edges) -> Window:
        instance, count = self.instance, len(steps)
        machines, machine = np.unique(instance.machine[options], return_inverse=True)
        owner = np.searchsorted(steps, instance.step_of[options])
        first_option = np.searchsorted(owner, np.arange(count + 1))
        ref = np.searchsorted(steps, self.frees.ref[options])
        beyond = steps[np.minimum(ref, count - 1)] != self.frees.ref[options]
        started = edges.earlier[steps[owner]]
        choices = np.zeros(len(options), option_type(self.time))
        choices["machine"] = machine
        choices["duration"] = np.where(started, 0, instance.duration[options])
        choices["wait"] = np.where(started, 0, self.wait[steps[owner]])
        choices["reach"] = np.where(beyond, 0, ref - owner)
        choices["at_end"] = beyond | self.frees.at_end[options]
        choices["pins"] = PINNED_FIRST * started + PINNED_LAST * beyond

        _, first, job = np.unique(instance.job_of[steps], return_index=True, return_inverse=True)
        first_step = np.append(first, count)
        last = first_step[1:] - 1
        span = choices["duration"].astype(np.int64) + choices["wait"]
        shortest = np.minimum.reduceat(span, first_option[:-1])
        through = np.cumsum(shortest)
        work_from = through[last[job]] - through + shortest
        entry = np.maximum.reduceat(edges.release[steps], first)

        nodes = self._blank_nodes(count, len(machines), len(options))
        nodes["job"][:count] = job
        nodes["previous"][:count] = np.arange(count) - 1
        nodes["previous"][first] = len(nodes) - 1
        nodes["release"][:count] = np.maximum(
            (entry + work_from[first])[job] - work_from, instance.not_before[steps]
        )
        nodes["delivery"][last] = edges.delivery[steps[last]]
        nodes["head"][count : count + len(machines)] = edges.opens[machines]
        nodes["delivery"][count + len(machines) : -1] = edges.closes[machines]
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
            self._window_setups(options, started, machines, edges),
        )
        ends_inside = (instance.steps_left[steps[last]] == 0).astype(np.int64)
        return Window(graph, steps, options, work_from, ends_inside, edges.earlier)

    def _window_setups(
        self, options: IntArray, started: BoolArray, machines: IntArray, edges: _Edges
    ) -> Setups | None:
        """A step that has `started` is set up already, and stands for its machine's last one."""
        if self.setups is None:
            return None
        machine = self.instance.machine[options]
        as_earlier = np.where(started, edges.last_before[machine], options)
        as_later = np.where(started, len(self.instance.machine) + machine, options)
        return select_entries(
            self.setups,
            np.append(as_earlier, edges.last_before[machines]),
            np.append(as_later, edges.first_after[machines]),
        )

    def _blank_nodes(self, steps: int, machines: int, options: int) -> np.ndarray:
        nodes = np.zeros(steps + 2 * machines + 1, node_type(self.time))
        edges = np.arange(steps, len(nodes))
        nodes["ref"][steps:] = nodes["job"][steps:] = edges
        nodes["visit"][steps:] = ALWAYS_TIMED
        nodes["option"][steps:-1] = options + np.tile(np.arange(machines), 2)
        return nodes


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
