"""Machine orders that are set and re-optimised one machine at a time."""

from collections.abc import Iterable

import numpy as np

from blockshop.heuristics.published.bottleneck.carlier import Solution, sequence_machine
from blockshop.heuristics.published.bottleneck.graph import link, new_graph, refresh, unlink
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.instances.validation import whole_number
from blockshop.schedules.schedule import Schedule

# By default, a one-machine search may run Schrage's rule over this many steps.
_EFFORT = 20_000
_MOST_NODES = 100_000


class Selection:
    """An acyclic choice of orders for some or all machines. Its paths are always up to date."""

    def __init__(self, instance: Instance, nodes: int | None = None) -> None:
        self.instance = instance
        self.graph = new_graph(instance)
        self._nodes = None if nodes is None else whole_number("node limit", nodes, 1, _MOST_NODES)
        by_machine = np.argsort(instance.machine, kind="stable")
        used, first = np.unique(instance.machine[by_machine], return_index=True)
        self.steps_on = dict(zip(used.tolist(), np.split(by_machine, first[1:]), strict=True))
        self.makespan = refresh(self.graph, 0)

    @property
    def head(self) -> IntArray:
        """Per step: its earliest start."""
        return (self.graph.before.reach - self.graph.duration)[:-1]

    @property
    def tail(self) -> IntArray:
        """Per step: the longest path from its end."""
        return (self.graph.after.reach - self.graph.duration)[:-1]

    def schedule(self) -> Schedule:
        """Feasible once every machine has an order."""
        return Schedule(self.instance, np.arange(self.instance.num_steps), self.head)

    def critical_machines(self) -> list[int]:
        """The machines with a step on a longest path."""
        critical = self.head + self.instance.duration + self.tail == self.makespan
        return np.unique(self.instance.machine[critical]).tolist()

    def order_by(self, key: IntArray, machines: Iterable[int]) -> None:
        """Order the machines by a key that does not fall along any arc of the graph."""
        for machine in machines:
            steps = self.steps_on[machine]
            link(self.graph, steps[np.lexsort((self.graph.rank[steps], key[steps]))])
        self.makespan = refresh(self.graph, 0)

    def adopt(self, schedule: Schedule) -> None:
        """Take all orders from a schedule."""
        for sequence in schedule.sequences:
            link(self.graph, sequence)
        self.makespan = refresh(self.graph, 0)

    def solve_machine(self, machine: int) -> Solution:
        """The best order for a machine that has none, given the others."""
        steps, graph = self.steps_on[machine], self.graph
        duration = graph.duration[steps]
        head, tail = graph.before.reach[steps] - duration, graph.after.reach[steps] - duration
        found = sequence_machine(head, duration, tail, self._nodes or max(3, _EFFORT // len(steps)))
        return found._replace(order=steps[found.order])

    def fix(self, sequence: IntArray) -> None:
        """Give a machine this order, or the nearest that closes no cycle."""
        link(self.graph, sequence)
        self.makespan = refresh(self.graph, int(sequence[0]))

    def reoptimise(self, machines: Iterable[int], worker: Worker) -> None:
        """Solve each machine again, the worst first, until a whole cycle gains nothing."""
        values = dict.fromkeys(machines, 0)
        while True:
            makespan = self.makespan
            for machine in sorted(values, key=lambda each: -values[each]):
                if worker.stopped:
                    return
                values[machine] = self._resequence(machine)
            if self.makespan == makespan:
                return

    def _resequence(self, machine: int) -> int:
        steps, makespan = self.steps_on[machine], self.makespan
        old = steps[self.graph.rank[steps].argsort()]
        unlink(self.graph, steps)
        refresh(self.graph, 0)
        found = self.solve_machine(machine)
        self.fix(found.order)
        if self.makespan > makespan:  # the one-machine problem does not see delayed precedences
            self.fix(old)
        return found.value
