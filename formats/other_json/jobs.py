"""Jobs in a list or by name. A job is a list of steps, an object with one, or a table's row."""

from collections.abc import Iterator
from typing import Any

from blockshop.formats.other_json.keys import Record, is_lists, role_of
from blockshop.formats.tables.header import heading_key
from blockshop.formats.tables.roles import names_product


def from_jobs(jobs: list[Any] | Record) -> Iterator[Record]:
    """A record for each way to run a step."""
    numbered = ((f"J{number}", job) for number, job in enumerate(jobs, 1))
    routes: list[tuple[Record, list[Any]]] = []
    for name, job in jobs.items() if isinstance(jobs, dict) else numbered:
        if not isinstance(job, dict):
            routes.append(({"job": name}, job if isinstance(job, list) else [job]))
        elif key := _nested_key(job):
            routes.append((_named(_without(job, key), name), job[key]))
        else:
            # An object with lists of machines and of times is a whole job.
            is_job = any(isinstance(job[k], list) and role_of(k) == "duration" for k in job)
            yield _named(job, name) if is_job else job
    pairs = [pair for _, steps in routes for step in steps for pair in _pairs(step)]
    is_reversed = _has_times_first(pairs)
    for own, steps in routes:
        for number, step in enumerate(steps, 1):
            for choice in _choices(step, is_reversed):
                has_number = any(role_of(k) == "step" and type(choice[k]) is int for k in choice)
                yield own | ({} if has_number else {"step": number}) | choice
        if not steps:
            yield own


def _named(job: Record, default: str) -> Record:
    """The record with its name under 'job'."""
    keys = [key for key in job if heading_key(key) in ("name", "id") or role_of(key) == "job"]
    key = next((key for key in keys if not names_product(key)), None)
    if key is None:
        return {"job": default} | job
    return {"job": job[key]} | _without(job, key)


def _without(record: Record, key: str) -> Record:
    return {name: value for name, value in record.items() if name != key}


def _nested_key(record: Record) -> str | None:
    """The key of the list of steps or of alternatives."""
    for key, value in record.items():
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return key
    return None


def _pairs(step: Any) -> list[list[Any]]:
    options = step if is_lists(step) else [step]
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
        yield from (_without(step, key) | choice for choice in _choices(step[key], is_reversed))
    elif isinstance(step, dict) and _is_time_per_machine(step):
        yield from ({"machine": machine, "duration": time} for machine, time in step.items())
    elif isinstance(step, dict):
        yield step
    elif isinstance(step, list) and step and isinstance(step[0], list | dict):
        yield from (choice for option in step for choice in _choices(option, is_reversed))
    elif isinstance(step, list) and len(step) == 2:
        yield dict(zip(("machine", "duration"), step[::-1] if is_reversed else step, strict=True))
    else:
        yield {"duration": str(step)[:60]}


def _is_time_per_machine(step: Record) -> bool:
    """As in {"M1": 3, "M2": 4}. Keys without a number may as well be unknown words for roles."""
    return bool(step) and all(
        key[-1:].isdigit() and type(step[key]) in (int, float) for key in step
    )
