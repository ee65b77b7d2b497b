"""A schedule as a graph of "starts no earlier than" arcs, and the longest path through it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from blockshop.instances.inner import LagKind
from blockshop.schedules.objectives import Objective, parse_objective
from blockshop.schedules.results import Result
from blockshop.schedules.schedule import Operation, Schedule
from blockshop.schedules.timing import Timing, tighten

_SOURCE, _SINK = -1, -2


class _Edge(NamedTuple):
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
    this schedule `slack` later than that. Its `kind` is release, route, no-wait, max-wait, after,
    machine, resource or completion. A weight includes any set-up, and the closed time that this
    schedule meets on the way. Swaps and limited waits form cycles, none longer than 0.

    Args:
        schedule: A schedule, or a result that holds one.
    """
    schedule = schedule.schedule if isinstance(schedule, Result) else schedule
    to_user = schedule.instance.scale.to_user
    nodes = [*(operation[:2] for operation in schedule.operations), "sink", "source"]
    start = [*schedule.start.tolist(), int(schedule.end.max()), 0]
    graph: nx.DiGraph[Any] = nx.DiGraph(name=schedule.instance.name)
    graph.add_node("source", start=0)
    graph.add_nodes_from((each[:2], each._asdict()) for each in schedule.operations)
    graph.add_node("sink", start=schedule.makespan)
    for tail, head, lag, kind in _edges(schedule):
        slack = to_user(start[head] - start[tail] - lag)
        graph.add_edge(nodes[tail], nodes[head], kind=kind, weight=to_user(lag), slack=slack)
    return graph


def critical_path(schedule: Result | Schedule, objective: str | None = None) -> list[Operation]:
    """The operations, each waiting for the one before, that lead to the deciding job's end.

    That job is the latest against its due date if the objective uses due dates, and else the last
    to end.

    Args:
        schedule: A schedule, or a result that holds one.
        objective: By default a result's own, or the makespan.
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
        for tail, head, lag, _ in _edges(schedule)
        if head != _SINK
    )
    ends = _deciding_steps(schedule, objective)
    backwards.add_edges_from(((_SINK, step) for step in ends), weight=0, lag=1)
    slack, path = nx.bidirectional_dijkstra(backwards, _SINK, _SOURCE)
    steps = path[-2:0:-1]
    worked = [tail for tail, head in pairwise([*steps, _SINK]) if backwards[head][tail]["lag"] > 0]
    if schedule.instance.inner.has_calendars:
        # A closed period can hold a step back through a cycle of arcs, which no path shows.
        slack = schedule.end[steps[-1]] - tighten(schedule).end[steps[-1]]
    return Chain(int(schedule.instance.job_of[steps[-1]]), steps, worked, int(slack))


def _deciding_steps(schedule: Schedule, objective: Objective) -> list[int]:
    instance, excess = schedule.instance, schedule.completion
    if objective.needs_due_dates:
        excess = np.where(instance.has_due, excess - instance.due, np.iinfo(np.int64).min)
    return instance.last_step[excess == excess.max()].tolist()


def _edges(schedule: Schedule) -> Iterator[_Edge]:
    """Each arc with the time that it takes in this schedule, closed periods included."""
    instance, timing = schedule.instance, Timing(schedule)
    start, end = schedule.start.tolist(), schedule.end.tolist()
    is_first = np.roll(instance.steps_left == 0, 1)
    has_own_bound = is_first | (timing.start > instance.release[instance.job_of])
    for step in np.flatnonzero(has_own_bound | instance.has_begun).tolist():
        least = timing.start[step]
        if step not in timing.booked:
            least = timing.fitted(schedule.option.item(step), least)
        yield _Edge(_SOURCE, step, least, "release")
    longest: dict[tuple[int, int], _Edge] = {}
    for arc in timing.arcs:
        lag = timing.head_start(arc, start[arc.tail]) - start[arc.tail]
        if instance.bookings:  # who hands a resource to whom is unclear where they overload it
            lag = min(lag, start[arc.head] - start[arc.tail])
        if arc[:2] not in longest or lag > longest[arc[:2]].lag:
            longest[arc[:2]] = _Edge(arc.tail, arc.head, lag, LagKind(arc.kind).label)
    yield from longest.values()
    for step in instance.last_step.tolist():
        yield _Edge(step, _SINK, end[step] - start[step], "completion")
