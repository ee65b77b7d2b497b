"""The graph of some steps of a shop, with all other steps folded into its edges."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.records import Table, columns
from blockshop.heuristics.kernels.setups import Setups, select_entries, setups_of
from blockshop.heuristics.windows.graph import (
    ALWAYS_TIMED,
    PINNED_FIRST,
    PINNED_LAST,
    Graph,
    Node,
    Option,
)
from blockshop.instances.arcs import freeing
from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.instance import Instance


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
        return self.options[columns(self.graph.nodes).option[: len(self.steps)]]

    @property
    def start(self) -> IntArray:
        """The start that each step has now."""
        return columns(self.graph.nodes).head[: len(self.steps)]


class Edges(NamedTuple):
    """What the steps outside a window ask of those inside."""

    earlier: BoolArray  # per step of the shop: it starts before the window
    release: IntArray  # per step of the shop
    delivery: IntArray  # per step of the shop
    opens: IntArray  # per machine: when the earlier steps have freed it
    closes: IntArray  # per machine: the longest tail of the later steps
    last_before: IntArray  # per machine: the entry in `Setups` of its last earlier step
    first_after: IntArray  # per machine: that of its first later step


class WindowBuilder:
    """Builds windows of `instance`, in which no path is longer than `longest`."""

    def __init__(self, instance: Instance, longest: int) -> None:
        self.instance = instance
        self.frees = freeing(instance)
        self.setups = setups_of(instance) if instance.has_setups else None
        self.wait = instance.min_wait * (instance.steps_left > 0)
        self.time: type = np.int32 if longest < 2**30 else np.int64

    def window(self, steps: IntArray, options: IntArray, edges: Edges) -> Window:
        """The window with these `steps` and `options` of the shop, not yet arranged."""
        instance, count = self.instance, len(steps)
        machines, machine = np.unique(instance.machine[options], return_inverse=True)
        owner = np.searchsorted(steps, instance.step_of[options])
        first_option = np.searchsorted(owner, np.arange(count + 1))
        ref = np.searchsorted(steps, self.frees.ref[options])
        beyond = steps[np.minimum(ref, count - 1)] != self.frees.ref[options]
        started = edges.earlier[steps[owner]]
        option_table = Option.zeros(len(options), time=self.time)
        choices = columns(option_table)
        choices.machine = machine
        choices.duration = np.where(started, 0, instance.duration[options])
        choices.wait = np.where(started, 0, self.wait[steps[owner]])
        choices.reach = np.where(beyond, 0, ref - owner)
        choices.at_end = beyond | self.frees.at_end[options]
        choices.pins = PINNED_FIRST * started + PINNED_LAST * beyond

        _, first, job = np.unique(instance.job_of[steps], return_index=True, return_inverse=True)
        first_step = np.append(first, count)
        last = first_step[1:] - 1
        span = choices.duration.astype(np.int64) + choices.wait
        shortest = np.minimum.reduceat(span, first_option[:-1])
        through = np.cumsum(shortest)
        work_from = through[last[job]] - through + shortest
        entry = np.maximum.reduceat(edges.release[steps], first)

        node_table = self._blank_nodes(count, len(machines), len(options))
        nodes = columns(node_table)
        nodes.job[:count] = job
        nodes.previous[:count] = np.arange(count) - 1
        nodes.previous[first] = len(nodes) - 1
        nodes.release[:count] = np.maximum(
            (entry + work_from[first])[job] - work_from, instance.not_before[steps]
        )
        nodes.delivery[last] = edges.delivery[steps[last]]
        nodes.head[count : count + len(machines)] = edges.opens[machines]
        nodes.delivery[count + len(machines) : -1] = edges.closes[machines]
        tail, order, stack = (np.zeros(size, np.int64) for size in (count + 1, count, count))
        graph = Graph(
            node_table,
            option_table,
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
        self, options: IntArray, started: BoolArray, machines: IntArray, edges: Edges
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

    def _blank_nodes(self, steps: int, machines: int, options: int) -> Table[Node]:
        table = Node.zeros(steps + 2 * machines + 1, time=self.time)
        nodes, edges = columns(table), np.arange(steps, len(table))
        nodes.ref[steps:] = nodes.job[steps:] = edges
        nodes.visit[steps:] = ALWAYS_TIMED
        nodes.option[steps:-1] = options + np.tile(np.arange(machines), 2)
        return table
