"""The JSON that other programs and scripts write, turned into a table with a row per step."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, TypeAlias

from blockshop.instances import limits
from blockshop.instances.errors import InputError
from blockshop.instances.formats.tables.grid import Cell, Sheet
from blockshop.instances.formats.tables.header import heading_key, heading_words
from blockshop.instances.formats.tables.roles import ShopVocabulary
from blockshop.instances.formats.tables.sources.cells import as_cell, require_size

Record: TypeAlias = dict[str, Any]

_TIME_WORDS = frozenset(("duration", "durations", "time", "times", "processing", "p", "pt"))
_OTHER_TIMES = frozenset(("setup", "changeover", "transport", "travel", "start", "end"))
_MACHINE_WORDS = frozenset(("machine", "machines", "route", "routes", "routing", "sequence", "m"))
_JOB_LISTS = ("jobs", "jobsdata", "orders", "operations", "tasks", "steps", "data", "rows")
_VOCABULARY = ShopVocabulary({})


def is_own_document(document: Any) -> bool:
    """Whether the document has blockshop's format number, or a step as blockshop writes them."""
    if not isinstance(document, dict):
        return False
    jobs = document.get("jobs")
    jobs = [job for job in jobs if isinstance(job, dict)] if isinstance(jobs, list) else []
    steps = (step for job in jobs if isinstance(job.get("steps"), list) for step in job["steps"])
    return "format" in document or any(
        isinstance(step, dict) and "machines" in step and len(_roles(step)) < 2 for step in steps
    )


def members(document: Any) -> dict[str, Any]:
    """The shops of a collection, by name or number; nothing if the document is no collection."""
    if isinstance(document, dict) and isinstance(document.get("instances"), list | dict):
        document = document["instances"]
    items = list(
        document.items()
        if isinstance(document, dict)
        else enumerate(document if isinstance(document, list) else (), 1)
    )
    if not all(isinstance(each, dict) and _is_shop(each) for _, each in items):
        return {}
    named = {str(each.get("name", key)): each for key, each in items}
    return named if len(named) == len(items) else {str(key): each for key, each in items}


def foreign_sheet(document: Any, place: str, layout: str | None) -> tuple[Sheet, list[str]] | None:
    """The steps, and the keys that were not used. None if the document has no known shape."""
    used: list[str] = []
    if isinstance(document, dict) and (key := _matrix_key(document, _TIME_WORDS)):
        records = _from_matrices(document, key, layout, used)
    else:
        jobs = document
        if isinstance(document, dict):
            used += [key for key in document if heading_key(key) in _JOB_LISTS and document[key]][
                :1
            ]
            jobs = document[used[0]] if used else document
        records = _from_jobs(jobs)
    found = list(islice(records, limits.MAX_OPTIONS + 1))
    limits.require_at_most(len(found), limits.MAX_OPTIONS, "machine choices")
    titles = list(dict.fromkeys(key for record in found for key in record))
    if len(found) == 0 or not {"machine", "duration"} <= _roles(titles):
        return None
    require_size("the file", len(found), len(found) * len(titles))
    rows: list[list[Cell]] = [[_cell(record.get(title)) for title in titles] for record in found]
    sheet = Sheet(
        place, iter([(-1, [*titles]), *enumerate(rows, 1)]), file=place, row_word="operation"
    )
    keys = document if isinstance(document, dict) and used else ()
    return sheet, [
        key
        for key in keys
        if key not in used and isinstance(document[key], list | dict) and document[key]
    ]


def _roles(keys: Any) -> set[str | None]:
    return {_VOCABULARY.field(_VOCABULARY.column(0, key).title) for key in keys} & {
        "machine",
        "duration",
    }


def _is_shop(document: Record) -> bool:
    return "jobs" in document or _matrix_key(document, _TIME_WORDS) is not None


def _cell(value: Any) -> Cell:
    if isinstance(value, list):
        return f"[{', '.join(map(str, value))}]" if value else ""
    return "" if value is None else as_cell(value)


def _is_lists(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, list) for row in value)


def _matrix_key(document: Record, words: frozenset[str]) -> str | None:
    for key, value in document.items():
        own = set(heading_words(key))
        is_other = own & _OTHER_TIMES or (words is _MACHINE_WORDS and own & _TIME_WORDS)
        if own & words and not is_other and _is_lists(value):
            return key
    return None


def _from_matrices(
    document: Record, key: str, layout: str | None, used: list[str]
) -> Iterator[Record]:
    """Lists such as `due_dates`, with a value for each job, become columns."""
    times, routes_key = document[key], _matrix_key(document, _MACHINE_WORDS)
    if routes_key:
        routes = document[routes_key]
    else:
        times = _by_job(document, key, layout)
        routes = [range(len(row)) for row in times]
    if [*map(len, times)] != [*map(len, routes)]:
        raise InputError(f"{key!r} and {routes_key!r} differ in shape")
    own = {
        name: values
        for name, values in document.items()
        if isinstance(values, list)
        and len(values) == len(times)
        and not _is_lists(values)
        and _VOCABULARY.field(name.removesuffix("s")) in ("release", "due", "weight", "job")
    }
    used += [key, *filter(None, [routes_key]), *own]
    for job, (machines, durations) in enumerate(zip(routes, times, strict=True)):
        values = {name.removesuffix("s"): each[job] for name, each in own.items()}
        named = {} if "job" in map(_VOCABULARY.field, values) else {"job": f"J{job + 1}"}
        for step, (machine, duration) in enumerate(zip(machines, durations, strict=True), 1):
            choices = machine if isinstance(machine, list) else [machine]
            is_paired = isinstance(duration, list) and len(duration) == len(choices)
            for k, choice in enumerate(choices):
                time = duration[k] if is_paired else duration
                yield named | {"step": step, "machine": choice, "duration": time} | values


def _by_job(document: Record, key: str, layout: str | None) -> list[list[Any]]:
    """A flow shop's times with a row per job. A count of jobs shows which way they stand."""
    rows = document[key]
    counts = [
        v
        for k, v in document.items()
        if type(v) is int and {"jobs", "n"} & set(heading_words(k)[-1:])
    ]
    if layout is None and counts and len(rows) != len(rows[0]):
        layout = {len(rows): "job-rows", len(rows[0]): "machine-rows"}.get(counts[0])
    if layout not in ("job-rows", "machine-rows"):
        raise InputError(
            f"the rows of {key!r} may be jobs or machines; "
            "give --layout job-rows or --layout machine-rows"
        )
    if len({*map(len, rows)}) > 1:
        raise InputError(f"the rows of {key!r} differ in length")
    return rows if layout == "job-rows" else [[*column] for column in zip(*rows, strict=True)]


def _from_jobs(jobs: Any) -> Iterator[Record]:
    """Jobs in a list or by name. A job is a list of steps, or an object with one, or a flat row."""
    if not isinstance(jobs, list | dict):
        return
    named = (
        jobs.items() if isinstance(jobs, dict) else ((f"J{k}", j) for k, j in enumerate(jobs, 1))
    )
    routes = []
    for name, job in named:
        own: Record = {}
        if isinstance(job, dict):
            key = _nested_key(job)
            if key is None:
                yield job
                continue
            own, job = {k: value for k, value in job.items() if k != key}, job[key]
            label = next(
                (
                    k
                    for k in own
                    if heading_key(k) in ("name", "id") or _VOCABULARY.field(k) == "job"
                ),
                None,
            )
            name = own.pop(label) if label else name
        if isinstance(job, list):
            routes.append(({"job": name} | own, job))
    is_reversed = _has_times_first(
        [pair for _, job in routes for step in job for pair in _pairs(step)]
    )
    for own, job in routes:
        for number, step in enumerate(job, 1):
            for choice in _choices(step, is_reversed):
                has_number = any(
                    _VOCABULARY.field(key) == "step" and type(value) is int
                    for key, value in choice.items()
                )
                yield own | ({} if has_number else {"step": number}) | choice
        if not job:
            yield own


def _nested_key(record: Record) -> str | None:
    """The key of the list of steps or alternatives."""
    nested = (
        k for k, v in record.items() if isinstance(v, list) and v and isinstance(v[0], list | dict)
    )
    return next(nested, None)


def _pairs(step: Any) -> list[list[Any]]:
    options = step if _is_lists(step) else [step]
    return [pair for pair in options if isinstance(pair, list) and len(pair) == 2]


def _has_times_first(pairs: list[list[Any]]) -> bool:
    """Machines are names, or numbers that count from 0 or 1 without gaps."""

    def fit(values: list[Any]) -> tuple[bool, bool]:
        if not all(type(value) is int for value in values):
            return all(isinstance(value, str) for value in values), False
        return False, min(values) in (0, 1) and max(values) - min(values) + 1 == len(set(values))

    return bool(pairs) and fit([second for _, second in pairs]) > fit([first for first, _ in pairs])


def _choices(step: Any, is_reversed: bool) -> Iterator[Record]:
    if isinstance(step, dict) and (key := _nested_key(step)):
        shared = {name: value for name, value in step.items() if name != key}
        yield from (shared | choice for choice in _choices(step[key], is_reversed))
    elif isinstance(step, dict):
        yield step
    elif isinstance(step, list) and step and isinstance(step[0], list | dict):
        yield from (choice for option in step for choice in _choices(option, is_reversed))
    elif isinstance(step, list) and len(step) == 2:
        yield dict(zip(("machine", "duration"), step[::-1] if is_reversed else step, strict=True))
    else:
        yield {"machine": None, "duration": str(step)[:60]}
