"""A matrix of times, with or without one of machines."""

from collections.abc import Iterator
from typing import Any

from blockshop.formats.other_json.keys import Record, is_lists, role_of
from blockshop.formats.tables.header import heading_words
from blockshop.instances.errors import InputError

_TIME_WORDS = frozenset(("duration", "durations", "time", "times", "processing", "p", "pt"))
_OTHER_TIMES = frozenset(("setup", "changeover", "transport", "travel", "start", "end"))
_MACHINE_WORDS = frozenset(("machine", "machines", "route", "routes", "routing", "sequence", "m"))


def times_key(document: Record) -> str | None:
    """The key of the matrix of durations."""
    return _matrix_key(document, _TIME_WORDS, _OTHER_TIMES)


def from_matrices(
    document: Record, key: str, layout: str | None
) -> tuple[Iterator[Record], list[str]]:
    """A record for each way to run a step, and the keys that they come from.

    Lists such as `due_dates`, with a value for each job, become columns.
    """
    routes_key = _matrix_key(document, _MACHINE_WORDS, _OTHER_TIMES | _TIME_WORDS)
    times = document[key] if routes_key else _by_job(document, key, layout)
    routes = document[routes_key] if routes_key else [range(len(row)) for row in times]
    if [*map(len, times)] != [*map(len, routes)]:
        raise InputError(f"{key!r} and {routes_key!r} differ in shape")
    columns = {
        name: values
        for name, values in document.items()
        if role_of(name.removesuffix("s")) in ("release", "due", "weight", "job")
        if isinstance(values, list) and len(values) == len(times) and not is_lists(values)
    }
    return _records(routes, times, columns), [key, *filter(None, [routes_key]), *columns]


def _matrix_key(document: Record, words: frozenset[str], without: frozenset[str]) -> str | None:
    for key, value in document.items():
        own = heading_words(key)
        if words.intersection(own) and without.isdisjoint(own) and is_lists(value):
            return key
    return None


def _records(routes: list[Any], times: list[Any], columns: Record) -> Iterator[Record]:
    columns = {name.removesuffix("s"): values for name, values in columns.items()}
    if "job" not in map(role_of, columns):
        columns["job"] = [f"J{job + 1}" for job in range(len(times))]
    for job, (machines, durations) in enumerate(zip(routes, times, strict=True)):
        own = {name: values[job] for name, values in columns.items()}
        for step, (machine, duration) in enumerate(zip(machines, durations, strict=True), 1):
            choices = machine if isinstance(machine, list) else [machine]
            is_paired = isinstance(duration, list) and len(duration) == len(choices)
            for k, choice in enumerate(choices or [None]):
                time = duration[k] if is_paired and choices else duration
                yield own | {"step": step, "machine": choice, "duration": time}


def _by_job(document: Record, key: str, layout: str | None) -> list[list[Any]]:
    """A flow shop's times with a row per job. A count of jobs shows which way they stand."""
    rows = document[key]
    counts = (v for name, v in document.items() if heading_words(name)[-1:] in (["jobs"], ["n"]))
    count = next((value for value in counts if type(value) is int), 0)
    if layout is None and len(rows) != len(rows[0]):
        layout = {len(rows): "job-rows", len(rows[0]): "machine-rows"}.get(count)
    if layout not in ("job-rows", "machine-rows"):
        raise InputError(
            f"the rows of {key!r} may be jobs or machines; "
            "give --layout job-rows or --layout machine-rows"
        )
    if len({*map(len, rows)}) > 1:
        raise InputError(f"the rows of {key!r} differ in length")
    return rows if layout == "job-rows" else [[*column] for column in zip(*rows, strict=True)]
