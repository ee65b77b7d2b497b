"""A column of predecessors or successors, which orders a job's steps and may link jobs."""

import heapq
from collections import defaultdict
from typing import NamedTuple

from blockshop.formats.tables.header import Column, Header, heading_words
from blockshop.formats.tables.lists import split_names
from blockshop.formats.tables.names import is_blank, loose, suggestion, text_of
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.roles import ShopVocabulary
from blockshop.formats.tables.steps.numbering import Route

_KEY_WORDS = frozenset(("id", "no", "nr", "number", "name", "description", "activity", "row"))
_NO_STEP = frozenset(("", "start", "end", "first", "last", "finish"))  # and 0, once it is stripped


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
                    self._by_key[_key(name)].setdefault(job, _Step(job, place))

    def find(self, name: str, job: str) -> _Step | None:
        steps = self._by_key.get(_key(name), {})
        return steps.get(job) or (next(iter(steps.values())) if len(steps) == 1 else None)


def follow_links(
    table: Records, routes: dict[str, Route], vocabulary: ShopVocabulary
) -> dict[int, list[str]]:
    """Put each route in the order that the links ask for.

    Applies if most of the links name steps or jobs. Returns the jobs that each row waits for.
    """
    _take_after_as_predecessors(table, routes)
    role = "predecessor" if table.column("predecessor") else "successor"
    column = table.column(role)
    if column is None:
        return {}
    jobs = {
        _key(job): _Step(job, len(own) - 1 if role == "predecessor" else 0)
        for job, own in routes.items()
    }
    cells = table.cells(column)
    references = [
        (_Step(job, place), row, name)
        for job, route in routes.items()
        for place, rows in enumerate(route)
        for row in rows
        if not is_blank(cells[row])
        for name in _names(text_of(cells[row]))
    ]

    def targets(steps: _Steps) -> list[_Step | None]:
        found = (steps.find(name, at.job) or jobs.get(_key(name)) for at, _, name in references)
        return [
            None if step == at else step for step, (at, *_) in zip(found, references, strict=True)
        ]

    options = (_Steps(table, routes, key) for key in _key_columns(table, vocabulary))
    steps = min(options, key=lambda each: targets(each).count(None))
    found = list(zip(references, targets(steps), strict=True))
    lost = [
        (row, name) for (_, row, name), step in found if not step and _key(name) not in _NO_STEP
    ]
    if len(lost) > sum(bool(step) for _, step in found):
        fields = {name: c for name, c in table.header.fields.items() if c != column}
        table.header = Header(fields, [*table.header.others, column])
        return {}
    for count, (row, name) in enumerate(lost):
        hint = suggestion(name, set(steps.names) - {name}) if count < 20 else ""
        table.fault(row, column, f"no other step or job is called {name!r}{hint}")
    links = [
        (step, at) if role == "predecessor" else (at, step) for (at, *_), step in found if step
    ]
    return {} if lost else _apply(table, column, routes, links)


def _take_after_as_predecessors(table: Records, routes: dict[str, Route]) -> None:
    """Under 'after', people also name the step before."""
    fields, after = dict(table.header.fields), table.column("after")
    if after is None or "predecessor" in fields:
        return
    named = {_key(name) for text in table.texts(after) for name in _names(text)} - _NO_STEP
    others = (column for column in table.header.columns if column != after)
    if named.isdisjoint(map(_key, routes)) and any(
        named and named <= set(map(_key, table.texts(column))) for column in others
    ):
        fields["predecessor"] = fields.pop("after")
        table.header = Header(fields, table.header.others)


def _key(name: str) -> str:
    return loose(name).lstrip("0")


def _names(text: str) -> list[str]:
    numbers = text.split()
    return numbers if all(map(str.isdigit, numbers)) else split_names(text)


def _key_columns(table: Records, vocabulary: ShopVocabulary) -> list[Column | None]:
    """The columns that may name steps. None stands for a step's place in its job."""
    named = [
        column
        for column in table.header.others
        if vocabulary.field(column.title) == "step" or _KEY_WORDS & set(heading_words(column.title))
    ]
    step, machine = table.column("step"), table.column("machine")
    return [step, *named, machine] if step else [*named, machine, None]


def _apply(
    table: Records, column: Column, routes: dict[str, Route], links: list[tuple[_Step, _Step]]
) -> dict[int, list[str]]:
    within: dict[str, set[tuple[int, int]]] = defaultdict(set)
    across = []
    for first, second in links:
        if first.job == second.job:
            within[first.job].add((first.place, second.place))
        else:
            across.append(
                (first.job, routes[first.job][first.place], routes[second.job][second.place])
            )
    branching = []
    for job, arcs in within.items():
        order, has_branches = _sorted(len(routes[job]), arcs)
        if len(order) < len(routes[job]):
            table.fault(routes[job][0][0], column, f"the steps of job {job!r} wait for each other")
            continue
        routes[job] = [routes[job][place] for place in order]
        branching += [job] * has_branches
    for job in branching[:1]:
        cause = f"some steps of job {job!r} could run side by side, but run one after the other"
        table.warn(routes[job][0][0], column, f"{cause}; make each branch a job of its own")
    early = [(job, rows) for job, first, rows in across if first is not routes[job][-1]]
    for job, rows in early[:1]:
        table.warn(rows[0], column, f"the step waits for all of job {job!r}, not only for one step")
    after = defaultdict(list)
    for job, _, rows in across:
        after[rows[0]].append(job)
    return after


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
