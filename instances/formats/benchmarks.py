"""The text formats of the public benchmark sets."""

from collections.abc import Callable
from pathlib import Path

from blockshop.instances.errors import InputError
from blockshop.instances.formats.numbers import (
    LineError,
    Numbers,
    Route,
    Row,
    build_routes,
    split_numbers,
)
from blockshop.instances.instance import Instance

_END = [-1, -1]


def parse_benchmark(text: str, path: Path, format: str | None) -> Instance:
    """Read the given format, or else the first that fits."""
    errors = []
    try:
        numbers = split_numbers(text)
    except LineError as error:
        errors.append(error)
    else:
        for name in [format] if format else _likely_formats(numbers):
            try:
                return PARSERS[name](path.stem, numbers)
            except LineError as error:
                errors.append(error)
    raise InputError(f"{path}, line {errors[0].line}: {errors[0]}")


def _likely_formats(numbers: Numbers) -> list[str]:
    """Most likely first, because that one's error is reported when none fits."""
    if numbers.labelled or (numbers.size_fields > 3 and len(numbers.rows) != numbers.num_jobs):
        return ["taillard"]
    odd_rows = sum(len(row.values) % 2 for row in numbers.rows)
    if numbers.size_fields == 3 or 3 * odd_rows > len(numbers.rows) + 2:
        return ["fjs", "jobshop", "taillard"]
    if all(_is_route(row, numbers.num_machines) for row in numbers.rows[:2]) and any(
        len(row.values) == 2 * numbers.num_machines for row in numbers.rows[:1]
    ):
        return ["jobshop"]
    return ["jobshop", "fjs", "taillard"]


def _is_route(row: Row, num_machines: int) -> bool:
    machines = row.values[::2]
    return len(set(machines)) == len(machines) and max(machines) <= num_machines


def _jobshop(name: str, numbers: Numbers) -> Instance:
    routes = []
    for line, values in numbers.rows:
        if len(values) % 2:
            raise LineError(line, f"machine {values[-1]} has no duration; is the file truncated?")
        pairs = values[:-2] if values[-2:] == _END else values
        routes.append(Route(line, [[pair] for pair in zip(pairs[::2], pairs[1::2], strict=True)]))
    numbers.require_rows(numbers.num_jobs, "jobs")
    _require_whole_last_row(numbers)
    return build_routes(name, numbers, routes, base=0)


def _require_whole_last_row(numbers: Numbers) -> None:
    """Ragged routes are legal, so only the other rows can show that the last was cut short."""
    *others, last = numbers.rows
    if numbers.ends_with_newline or len(others) < 2 or last.values[-2:] == _END:
        return
    full = 2 * numbers.num_machines
    if all(row.values[-2:] == _END for row in others) or (
        len(last.values) < full and all(len(row.values) == full for row in others)
    ):
        raise LineError(
            last.line, "the last job stops short; is the file truncated? If not, end it with -1 -1"
        )


def _flexible(name: str, numbers: Numbers) -> Instance:
    routes = [_flexible_route(row) for row in numbers.rows]
    numbers.require_rows(numbers.num_jobs, "jobs")
    return build_routes(name, numbers, routes, base=1)


def _flexible_route(row: Row) -> Route:
    line, values = row
    steps, at = [], 1
    for step in range(1, values[0] + 1):
        if at >= len(values) or at + 2 * values[at] >= len(values):
            raise LineError(line, f"the line ends inside step {step}; is the file truncated?")
        if values[at] < 1:
            raise LineError(line, f"step {step} has no machine")
        pairs = values[at + 1 : at + 1 + 2 * values[at]]
        steps.append(list(zip(pairs[::2], pairs[1::2], strict=True)))
        at += 1 + len(pairs)
    if at < len(values):
        raise LineError(line, f"numbers are left over after the job's {values[0]} steps")
    return Route(line, steps)


def _taillard(name: str, numbers: Numbers) -> Instance:
    """A flow shop has a row of times per machine; a job shop has times, then machines, by job."""
    rows, jobs, machines = numbers.rows, numbers.num_jobs, numbers.num_machines
    if rows and len(rows[0].values) == jobs and (jobs != machines or len(rows) <= machines):
        _require_matrix(numbers, machines, jobs)
        routes = [
            Route(rows[0].line, [[(k, row.values[job])] for k, row in enumerate(rows)])
            for job in range(jobs)
        ]
        return build_routes(name, numbers, routes, base=0)
    _require_matrix(numbers, 2 * jobs, machines)
    routes = [
        Route(order.line, [[pair] for pair in zip(order.values, times.values, strict=True)])
        for times, order in zip(rows[:jobs], rows[jobs:], strict=True)
    ]
    return build_routes(name, numbers, routes, base=1)


def _require_matrix(numbers: Numbers, height: int, width: int) -> None:
    for line, values in numbers.rows:
        if len(values) != width:
            raise LineError(line, f"the row has {len(values)} numbers instead of {width}")
        if min(values) < 0:
            raise LineError(line, f"the number {min(values)} is negative")
    numbers.require_rows(height, "matrix rows")


PARSERS: dict[str, Callable[[str, Numbers], Instance]] = {
    "jobshop": _jobshop,
    "fjs": _flexible,
    "taillard": _taillard,
}
