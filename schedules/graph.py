"""A schedule as a graph of "starts no earlier than" arcs, and the longest path through it."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from blockshop.instances.arcs import machine_arcs
from blockshop.instances.instance import Instance, IntArray
from blockshop.instances.rules import Rule
from blockshop.schedules.checker import find_faults
from blockshop.schedules.objectives import Objective, parse_objective
from blockshop.schedules.results import Result
from blockshop.schedules.schedule import Operation, Schedule

_SOURCE, _SINK = -1, -2
_LONGEST_CHAIN_OF_DELAYS = 500


class _Arc(NamedTuple):
    """Step `head` starts at least `lag` after step `tail` starts."""

    tail: int
    head: int
    lag: int
    kind: str


class Chain(NamedTuple):
    """The longest path from time 0 to one job's completion, in ticks."""

    job: int
    steps: list[int]
    worked: list[int]  # the steps whose duration is on the path, and not just their start
    slack: int  # how much sooner the job could end if every machine kept its order


def schedule_graph(schedule: Result | Schedule) -> "nx.DiGraph[Any]":
    """The schedule as a networkx graph, with times in the user's unit.

    The nodes are `(job, step)` pairs with the fields of their `Operation`, "source" at time 0 and
    "sink" at the makespan. An edge's head starts at least `weight` after its tail does, and in
    this schedule `slack` later than that. Its `kind` is release, route, no-wait, machine or
    completion. Swaps and no-wait steps form cycles of length 0.
    """
    schedule = schedule.schedule if isinstance(schedule, Result) else schedule
    to_user = schedule.instance.scale.to_user
    nodes = [*(operation[:2] for operation in schedule.operations), "sink", "source"]
    start = [*schedule.start.tolist(), int(schedule.end.max()), 0]
    graph: nx.DiGraph[Any] = nx.DiGraph(name=schedule.instance.name)
    graph.add_node("source", start=0)
    graph.add_nodes_from((each[:2], each._asdict()) for each in schedule.operations)
    graph.add_node("sink", start=schedule.makespan)
    for tail, head, lag, kind in _arcs(schedule):
        slack = to_user(start[head] - start[tail] - lag)
        graph.add_edge(nodes[tail], nodes[head], kind=kind, weight=to_user(lag), slack=slack)
    return graph


def critical_path(schedule: Result | Schedule, objective: str | None = None) -> list[Operation]:
    """The operations, each waiting for the one before, that lead to the deciding job's end.

    That job is the latest against its due date if the objective uses due dates, and else the last
    to end. The objective is by default a result's own, or the makespan.
    """
    if isinstance(schedule, Result):
        objective = objective or schedule.objective
        schedule = schedule.schedule
    target = parse_objective(objective or Objective.MAKESPAN, schedule.instance)
    return [schedule.operations[step] for step in critical_chain(schedule, target).steps]


def critical_chain(schedule: Schedule, objective: Objective) -> Chain:
    # The longest path is the one with the least slack. Slack is never negative, so Dijkstra's
    # method applies in spite of swap rings and the backward arcs of no-wait steps.
    start = [*schedule.start.tolist(), 0, 0]
    backwards: nx.DiGraph[int] = nx.DiGraph()
    backwards.add_edges_from(
        (head, tail, {"weight": start[head] - start[tail] - lag, "lag": lag})
        for tail, head, lag, _ in _arcs(schedule)
        if head != _SINK
    )
    ends = _deciding_steps(schedule, objective)
    backwards.add_edges_from(((_SINK, step) for step in ends), weight=0, lag=1)
    slack, path = nx.bidirectional_dijkstra(backwards, _SINK, _SOURCE)
    steps = path[-2:0:-1]
    worked = [tail for tail, head in pairwise([*steps, _SINK]) if backwards[head][tail]["lag"] > 0]
    return Chain(int(schedule.instance.job_of[steps[-1]]), steps, worked, int(slack))


def delayed_to_fit(schedule: Schedule, instance: Instance) -> Schedule | None:
    """The same machine orders under stricter rules, if short chains of delays make them fit."""
    moved = Schedule(instance, schedule.option, schedule.start)
    arcs = [*_job_arcs(moved), *_machine_arcs(moved, schedule.sequences)]
    tail, head, lag = np.array([arc[:3] for arc in arcs]).T
    inner = (tail != _SOURCE) & (head != _SINK)
    tail, head, lag, start = tail[inner], head[inner], lag[inner], moved.start.copy()
    for _ in range(min(instance.num_steps, _LONGEST_CHAIN_OF_DELAYS)):
        needed = start[tail] + lag
        if (needed <= start[head]).all():
            moved = Schedule(instance, schedule.option, start)
            return None if find_faults(moved) else moved
        np.maximum.at(start, head, needed)
    return None


def _deciding_steps(schedule: Schedule, objective: Objective) -> list[int]:
    instance, excess = schedule.instance, schedule.completion
    if objective.needs_due_dates:
        excess = np.where(instance.has_due, excess - instance.due, np.iinfo(np.int64).min)
    return instance.last_step[excess == excess.max()].tolist()


def _arcs(schedule: Schedule) -> Iterator[_Arc]:
    yield from _job_arcs(schedule)
    yield from _machine_arcs(schedule, schedule.sequences)


def _job_arcs(schedule: Schedule) -> Iterator[_Arc]:
    instance = schedule.instance
    duration = instance.duration[schedule.option].tolist()
    rigid = (instance.rule[schedule.option] == Rule.NO_WAIT).tolist()
    for job, release in enumerate(instance.release.tolist()):
        route = instance.steps_of(job)
        yield _Arc(_SOURCE, route[0], release, "release")
        for step in route[:-1]:
            yield _Arc(step, step + 1, duration[step], "route")
            if rigid[step]:
                yield _Arc(step + 1, step, -duration[step], "no-wait")
        yield _Arc(route[-1], _SINK, duration[route[-1]], "completion")


def _machine_arcs(schedule: Schedule, sequences: list[IntArray]) -> Iterator[_Arc]:
    ref, offset = (each.tolist() for each in machine_arcs(schedule.instance, schedule.option))
    job_of = schedule.instance.job_of.tolist()
    for sequence in sequences:
        # A job does not wait for itself, so the next job waits for all of its visits in a row.
        stays = [list(steps) for _, steps in groupby(sequence.tolist(), job_of.__getitem__)]
        for leaving, arriving in pairwise(stays):
            longest_lags = dict(sorted((ref[step], offset[step]) for step in leaving))
            for tail, lag in longest_lags.items():
                yield _Arc(tail, min(arriving), lag, "machine")
