"""A column of predecessors or successors, which orders a job's steps and may link jobs."""

import heapq
from collections import defaultdict
from typing import NamedTuple

from blockshop.formats.tables.header import Column
from blockshop.formats.tables.lists import split_names
from blockshop.formats.tables.names import is_blank, loose, suggestion, text_of
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.steps.numbering import Route
from blockshop.instances.errors import InputError

NO_STEP = frozenset(("", "start", "end", "first", "last", "finish"))  # and 0, once it is stripped


class Links(NamedTuple):
    """What the links ask for besides the order of each route."""

    after: dict[int, list[str]]  # the jobs that a row waits for
    branches: dict[int, str]  # the job of its own that a row runs in, beside the rest of its route


class _Step(NamedTuple):
    job: str
    place: int  # in the route as the rows gave it


class _Steps:
    """Finds the step that a reference names in one column, first of all within its own job."""

    def __init__(self, table: Records, routes: dict[str, Route], column: Column | None) -> None:
        self.names = table.texts(column)
        cells = table.cells(column)
        self._by_key: dict[str, dict[str, _Step]] = defaultdict(dict)
        for job, route in routes.items():
            for place, rows in enumerate(route):
                for row in rows:
                    name = text_of(cells[row]) if column else str(place + 1)
                    self._by_key[step_key(name)].setdefault(job, _Step(job, place))

    def find(self, name: str, job: str) -> _Step | None:
        steps = self._by_key.get(step_key(name), {})
        return steps.get(job) or (next(iter(steps.values())) if len(steps) == 1 else None)


def follow_links(table: Records, routes: dict[str, Route]) -> Links:
    """Put each route in the order that the links ask for."""
    role = "predecessor" if table.column("predecessor") else "successor"
    column = table.column(role)
    if column is None:
        return Links({}, {})
    heading = column.map.refers_to
    key = table.headed(heading) if heading else table.column("step")
    if heading and key is None:
        raise InputError(f"{table.sheet.place}: no column in use is called {heading!r}")
    if key != table.column("step"):
        _part_required_rows(table, routes, column, key)
    jobs = {
        step_key(job): _Step(job, len(own) - 1 if role == "predecessor" else 0)
        for job, own in routes.items()
    }
    cells = table.cells(column)
    references = [
        (_Step(job, place), row, name)
        for job, route in routes.items()
        for place, rows in enumerate(route)
        for row in rows
        if not is_blank(cells[row])
        for name in step_names(text_of(cells[row]))
    ]

    steps = _Steps(table, routes, key)
    targets = (steps.find(name, at.job) or jobs.get(step_key(name)) for at, _, name in references)
    found = [
        (own, None if to == own[0] else to) for own, to in zip(references, targets, strict=True)
    ]
    lost = [
        (row, name) for (_, row, name), step in found if not step and step_key(name) not in NO_STEP
    ]
    for count, (row, name) in enumerate(lost):
        hint = suggestion(name, set(steps.names) - {name}) if count < 20 else ""
        table.fault(row, column, f"no other step or job is called {name!r}{hint}")
    links = [
        (step, at) if role == "predecessor" else (at, step) for (at, *_), step in found if step
    ]
    return Links({}, {}) if lost else _apply(table, column, routes, links)


def _part_required_rows(
    table: Records, routes: dict[str, Route], column: Column, key: Column | None
) -> None:
    """Rows with one step number are no alternatives if a later step waits for each by name."""
    cells, keys = table.cells(column), table.cells(key)
    for job, route in routes.items():
        if all(len(rows) == 1 for rows in route):
            continue
        lists = [{*map(step_key, step_names(text_of(cells[rows[0]])))} for rows in route]
        routes[job] = []
        for rows in route:
            by_key = defaultdict(list)
            for row in rows:
                by_key[step_key(text_of(keys[row]))].append(row)
            routes[job] += by_key.values() if any(by_key.keys() <= own for own in lists) else [rows]


def step_key(name: str) -> str:
    """A reference to a step, without what does not count in it."""
    return loose(name).lstrip("0")


def step_names(text: str) -> list[str]:
    """The references in a cell."""
    numbers = text.split()
    return numbers if all(map(str.isdigit, numbers)) else split_names(text)


def _apply(
    table: Records, column: Column, routes: dict[str, Route], links: list[tuple[_Step, _Step]]
) -> Links:
    within: dict[str, set[tuple[int, int]]] = defaultdict(set)
    across = []
    for first, second in links:
        if first.job == second.job:
            within[first.job].add((first.place, second.place))
        else:
            across.append(
                (first.job, routes[first.job][first.place], routes[second.job][second.place])
            )
    branching, found = [], Links(defaultdict(list), {})
    for job, arcs in within.items():
        order, has_branches = _sorted(len(routes[job]), arcs)
        if len(order) < len(routes[job]):
            table.fault(routes[job][0][0], column, f"the steps of job {job!r} wait for each other")
            continue
        is_assembly = len(arcs) == len({first for first, _ in arcs}) == len(order) - 1
        if has_branches and is_assembly:
            _branch(table, job, routes[job], order, dict(arcs), found)
        routes[job] = [routes[job][place] for place in order]
        branching += [job] * (has_branches and not is_assembly)
    for job in branching[:1]:
        cause = f"some steps of job {job!r} could run side by side, but run one after the other"
        table.warn(routes[job][0][0], column, f"{cause}; make each branch a job of its own")
    early = [(job, rows) for job, first, rows in across if first is not routes[job][-1]]
    for job, rows in early[:1]:
        table.warn(rows[0], column, f"the step waits for all of job {job!r}, not only for one step")
    for job, _, rows in across:
        found.after[rows[0]].append(job)
    return found


def _branch(
    table: Records,
    job: str,
    route: Route,
    order: list[int],
    following: dict[int, int],
    links: Links,
) -> None:
    """Where steps lead to one, the first stays in its chain, and each other ends a new job."""
    first = {following[place]: place for place in reversed(order[:-1])}
    machines, chain = table.cells(table.column("machine")), {order[-1]: job}
    for place in reversed(order[:-1]):
        chain[place] = chain[following[place]]
        if first[following[place]] != place:
            name = f"{job} ({text_of(machines[route[place][0]])})"
            chain[place] = f"{name} {place + 1}" if name in chain.values() else name
            links.after[route[following[place]][0]].append(chain[place])
        if chain[place] != job:
            links.branches.update(dict.fromkeys(route[place], chain[place]))


def _sorted(count: int, arcs: set[tuple[int, int]]) -> tuple[list[int], bool]:
    """A topological order that keeps that of the rows where it can, and whether it had a choice."""
    waiting, followers = [0] * count, defaultdict(list)
    for first, second in arcs:
        waiting[second] += 1
        followers[first].append(second)
    ready = [place for place in range(count) if not waiting[place]]
    order, had_choice = [], False
    while ready:
        had_choice |= len(ready) > 1
        order.append(heapq.heappop(ready))
        for follower in followers[order[-1]]:
            waiting[follower] -= 1
            if not waiting[follower]:
                heapq.heappush(ready, follower)
    return order, had_choice
