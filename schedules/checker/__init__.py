"""The checker. It works from the table of rules, not from the arcs that the searches share."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from blockshop.instances.errors import InputError
from blockshop.instances.instance import Instance
from blockshop.instances.limits import MAX_TIME
from blockshop.instances.rules import Rule
from blockshop.schedules.schedule import Operation, Schedule

_LATEST = 10 * MAX_TIME


@dataclass(frozen=True)
class Fault:
    """`kind` is one of missing, extra, machine, duration, time, release, order, no-wait, freed,
    overlap, swap, permutation and objective."""

    kind: str
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Verdict:
    """What a check found. It is true when there is no fault, and only then has a schedule."""

    faults: tuple[Fault, ...]
    schedule: Schedule | None = None

    @property
    def feasible(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.feasible


class _PlacementError(Exception):
    """The kind and cause of a fault that leaves a step without a machine or a start."""


class _Hold(NamedTuple):
    start: int
    freed: int
    job: int
    step: int
    freed_by: int | None  # the step whose start frees the machine


def check_operations(instance: Instance, operations: Iterable[Operation]) -> Verdict:
    """Check operations from outside, which need not even fit the instance."""
    listed, faults = _match_steps(instance, operations)
    option, start = np.zeros((2, instance.num_steps), dtype=np.int64)
    placed = not faults
    for step, operation in listed.items():
        try:
            option[step], start[step] = _place(instance, step, operation, faults)
        except _PlacementError as error:
            kind, cause = error.args
            faults.append(Fault(kind, f"{_label(instance, step)} {cause}"))
            placed = False
    if not placed:
        return Verdict(tuple(faults))
    schedule = Schedule(instance, option, start)
    claimed = {step: each.freed for step, each in listed.items() if each.freed is not None}
    faults += _Checker(schedule).faults(claimed)
    return Verdict(tuple(faults), None if faults else schedule)


def find_faults(schedule: Schedule) -> list[Fault]:
    """Check a schedule that blockshop made, and the times that it will report."""
    instance = schedule.instance
    if not np.array_equal(instance.step_of[schedule.option], np.arange(instance.num_steps)):
        return [Fault("machine", "a step runs on a machine that cannot do it")]
    freed = map(instance.scale.to_user, schedule.freed.tolist())
    return list(_Checker(schedule).faults(dict(enumerate(freed))))


def _label(instance: Instance, step: int) -> str:
    job = instance.job_of[step]
    return f"job {instance.jobs[job]!r} step {step - instance.first_step[job] + 1}"


def _match_steps(
    instance: Instance, operations: Iterable[Operation]
) -> tuple[dict[int, Operation], list[Fault]]:
    routes = {name: instance.steps_of(job) for job, name in enumerate(instance.jobs)}
    listed: dict[int, Operation] = {}
    faults = []
    for operation in operations:
        route = routes.get(operation.job, range(0))
        where = f"job {operation.job!r} step {operation.step}"
        if not 1 <= operation.step <= len(route):
            faults.append(Fault("extra", f"{where} is not in the shop"))
        elif route[operation.step - 1] in listed:
            faults.append(Fault("extra", f"{where} is scheduled twice"))
        else:
            listed[route[operation.step - 1]] = operation
    for step in range(instance.num_steps):
        if step not in listed:
            faults.append(Fault("missing", f"{_label(instance, step)} is not scheduled"))
    return listed, faults


def _place(
    instance: Instance, step: int, operation: Operation, faults: list[Fault]
) -> tuple[int, int]:
    """The operation's option and start. A wrong duration is a fault, but the check goes on."""
    options = {instance.machines[instance.machine[o]]: o for o in instance.options_of(step)}
    if operation.machine not in options:
        raise _PlacementError(
            "machine",
            f"cannot run on {operation.machine!r}, only on {', '.join(map(repr, options))}",
        )
    option = options[operation.machine]
    try:
        start, end = map(instance.scale.from_user, (operation.start, operation.end))
    except InputError as error:
        raise _PlacementError("time", f"has a wrong time: {error}") from None
    if abs(start) > min(_LATEST, 2**62 // max(instance.total_weight, 1)):
        raise _PlacementError("time", f"starts at {operation.start}, which is out of range")
    if end - start != instance.duration[option]:
        takes = instance.scale.to_user(instance.duration[option])
        message = (
            f"{_label(instance, step)} runs from {operation.start} to {operation.end} "
            f"on {operation.machine!r}, but takes {takes}"
        )
        faults.append(Fault("duration", message))
    return option, start


class _Checker:
    def __init__(self, schedule: Schedule) -> None:
        instance = self.instance = schedule.instance
        self.start: list[int] = schedule.start.tolist()
        self.end: list[int] = (schedule.start + instance.duration[schedule.option]).tolist()
        self.machine: list[int] = instance.machine[schedule.option].tolist()
        self.rule: list[int] = instance.rule[schedule.option].tolist()
        self.time = instance.scale.to_user

    def faults(self, claimed_freed: dict[int, float]) -> Iterator[Fault]:
        holds: dict[int, list[_Hold]] = defaultdict(list)
        for job in range(self.instance.num_jobs):
            route = self.instance.steps_of(job)
            yield from self._route_faults(job, route)
            for step in route:
                hold = self._hold(job, step, route[-1])
                holds[self.machine[step]].append(hold)
                if step in claimed_freed:
                    yield from self._freed_faults(hold, claimed_freed[step])
        waits_for: dict[int, list[int]] = defaultdict(list)
        for machine in sorted(holds):
            holds[machine].sort()
            yield from self._overlaps(holds[machine], waits_for)
        if not self.instance.swap:
            yield from self._swaps(waits_for)
        if self.instance.permutation:
            yield from self._overtaking(holds.values())

    def _where(self, step: int) -> str:
        return f"{_label(self.instance, step)} on {self.instance.machines[self.machine[step]]!r}"

    def _route_faults(self, job: int, route: range) -> Iterator[Fault]:
        release = self.instance.release[job]
        if self.start[route[0]] < release:
            yield Fault(
                "release",
                f"{self._where(route[0])} starts at {self.time(self.start[route[0]])}, "
                f"before the job's release at {self.time(release)}",
            )
        for before, step in pairwise(route):
            ready, start = self.end[before], self.start[step]
            if start < ready or (start > ready and self.rule[before] == Rule.NO_WAIT):
                kind, cause = ("order", "before") if start < ready else ("no-wait", "not when")
                yield Fault(
                    kind,
                    f"{self._where(step)} starts at {self.time(start)}, {cause} the step before "
                    f"it ends at {self.time(ready)}" + ("" if start < ready else " (no-wait)"),
                )

    def _hold(self, job: int, step: int, last: int) -> _Hold:
        start, rule = self.start[step], self.rule[step]
        if step == last or rule in (Rule.NONE, Rule.NO_WAIT):
            return _Hold(start, self.end[step], job, step, None)
        if rule == Rule.RSB:
            return _Hold(start, self.start[step + 1], job, step, step + 1)
        if rule == Rule.RCB and step + 2 <= last:
            return _Hold(start, self.start[step + 2], job, step, step + 2)
        return _Hold(start, self.end[step + 1], job, step, None)

    def _freed_faults(self, hold: _Hold, claimed: float) -> Iterator[Fault]:
        freed = self.time(hold.freed)
        if claimed != freed and not abs(claimed - freed) * self.instance.scale.ticks < 1e-3:
            yield Fault(
                "freed",
                f"{self._where(hold.step)} frees its machine at {freed}, not at {claimed} "
                f"(rule {Rule(self.rule[hold.step]).label})",
            )

    def _overlaps(self, holds: list[_Hold], waits_for: dict[int, list[int]]) -> Iterator[Fault]:
        """Report clashes on one machine, and note each start that another start makes room for."""
        present: list[_Hold] = []
        instants: list[_Hold] = []  # holds of length 0 at this time, which never meet each other
        for hold in holds:
            present = [other for other in present if other.freed >= hold.start]
            if instants and instants[0].start < hold.start:
                instants = []
            is_instant = hold.freed <= hold.start
            for other in present if is_instant else present + instants:
                if other.job == hold.job:
                    continue
                if other.freed > hold.start:
                    yield self._overlap(other, hold)
                    break
                if other.freed_by is not None:
                    waits_for[hold.step].append(other.freed_by)
            (instants if is_instant else present).append(hold)

    def _overlap(self, first: _Hold, second: _Hold) -> Fault:
        blocked = second.start >= self.end[first.step]
        return Fault(
            "overlap",
            f"{self._where(second.step)} starts at {self.time(second.start)}, but "
            f"{_label(self.instance, first.step)} {'blocks' if blocked else 'holds'} the machine "
            f"until {self.time(first.freed)}",
        )

    def _swaps(self, waits_for: dict[int, list[int]]) -> Iterator[Fault]:
        # Most steps wait for one that does not wait, and so are in no ring.
        chained = {step: others for step, others in waits_for.items() if waits_for.keys() & others}
        if _cycle(chained) is None:
            return
        import networkx as nx

        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_edges_from((step, other) for step in waits_for for other in waits_for[step])
        knots = [knot for knot in nx.strongly_connected_components(graph) if len(knot) > 1]
        for knot in sorted(knots, key=lambda steps: self.start[min(steps)]):
            moves = ", ".join(
                f"{self.instance.jobs[self.instance.job_of[step]]!r} takes "
                f"{self.instance.machines[self.machine[step]]!r} from "
                f"{self.instance.jobs[self.instance.job_of[other]]!r}"
                for step, other in nx.find_cycle(graph.subgraph(knot), min(knot))
            )
            yield Fault(
                "swap",
                f"at {self.time(self.start[min(knot)])} jobs swap machines in a ring, "
                f"which needs --swap: {moves}",
            )

    def _overtaking(self, machines: Collection[list[_Hold]]) -> Iterator[Fault]:
        if len({tuple(hold.job for hold in holds) for holds in machines}) == 1:
            return
        # Holds of length 0 at one instant may be in any order; a negative node parts such groups.
        follows: dict[int, list[int]] = defaultdict(list)
        for holds in machines:
            groups = [[h.job for h in same] for _, same in groupby(holds, lambda h: h[:2])]
            for earlier, later in pairwise(groups):
                joint = -1 - len(follows)
                follows[joint] = earlier
                for job in later:
                    follows[job].append(joint)
        if cycle := _cycle(follows):
            names = ", ".join(repr(self.instance.jobs[job]) for job in cycle[1:] if job >= 0)
            yield Fault("permutation", f"the machines disagree on the order of jobs {names}")


def _cycle(graph: dict[int, list[int]]) -> list[int] | None:
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return list(error.args[1])
    return None
