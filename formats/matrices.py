"""Rows of numbers that are matrices: one of times for a flow shop, or times and machines."""

from blockshop.formats.numbers import LineError, Numbers, Route, Row, build_routes
from blockshop.instances.instance import Instance

_WHICH = "the rows may be jobs or machines; give --layout job-rows or --layout machine-rows"


class AmbiguityError(LineError):
    """The numbers fit two forms, which give different shops."""


def matrix_form(numbers: Numbers) -> str:
    """The form that the shape of the rows shows."""
    rows, jobs, machines = numbers.rows, numbers.num_jobs, numbers.num_machines
    shape = len(rows), {len(row.values) for row in rows}
    is_taillards = numbers.size_fields > 3
    if (
        shape == (jobs, {machines})
        and jobs == machines > 1
        and not (is_taillards or numbers.labels)
    ):
        raise AmbiguityError(numbers.size_line, f"with as many jobs as machines, {_WHICH}")
    # One of a job shop's two matrices alone is no flow shop, but a truncated file.
    is_half = is_taillards or "machines" in numbers.labels or _are_routes(rows, machines)
    if shape == (jobs, {machines}) and jobs != machines and not is_half:
        return "job-rows"
    return "machine-rows" if _has_row_per_machine(numbers) else "two-matrices"


def taillard(name: str, numbers: Numbers) -> Instance:
    """A flow shop has a row of times per machine; a job shop has times, then machines, by job."""
    return (machine_rows if _has_row_per_machine(numbers) else two_matrices)(name, numbers)


def machine_rows(name: str, numbers: Numbers) -> Instance:
    """A flow shop with a row of times per machine."""
    rows = numbers.rows
    _require_matrix(numbers, numbers.num_machines, numbers.num_jobs)
    routes = [
        Route(rows[0].line, [[(k, row.values[job])] for k, row in enumerate(rows)])
        for job in range(numbers.num_jobs)
    ]
    return build_routes(name, numbers, routes, base=0)


def job_rows(name: str, numbers: Numbers) -> Instance:
    """A flow shop with a row of times per job."""
    _require_matrix(numbers, numbers.num_jobs, numbers.num_machines)
    routes = [Route(line, [[step] for step in enumerate(values)]) for line, values in numbers.rows]
    return build_routes(name, numbers, routes, base=0)


def two_matrices(name: str, numbers: Numbers) -> Instance:
    """Times, then machines, unless the labels or the numbers show the other order."""
    jobs, count = numbers.num_jobs, numbers.num_machines
    _require_matrix(numbers, 2 * jobs, count)
    times, machines = numbers.rows[:jobs], numbers.rows[jobs:]
    if (numbers.labels[:1] == ("machines",) and len(numbers.labels) > 1) or (
        _fit_as_machines(times, count) > _fit_as_machines(machines, count)
        and len(numbers.labels) < 2
    ):
        times, machines = machines, times
    routes = [
        Route(order.line, [[pair] for pair in zip(order.values, own.values, strict=True)])
        for own, order in zip(times, machines, strict=True)
    ]
    return build_routes(name, numbers, routes, base=1)


def without_sizes(rows: list[Row], layout: str | None) -> tuple[Numbers, str] | None:
    """The sizes and the form of rows that no sizes precede, if the rows show them."""
    widths = {len(row.values) for row in rows}
    if len(rows) < 2 or (len(widths) > 1 and len(rows[0].values) < 4):
        return None

    def sized(jobs: int, machines: int, form: str) -> tuple[Numbers, str]:
        return Numbers(rows[0].line, jobs, machines, 0, rows, (), True).checked(), form

    width, half = max(widths), len(rows) // 2
    used = {machine for row in rows for machine in row.values[::2]}
    is_forced = layout == "pairs" and len(rows[0].values) % 2 == 0
    if is_forced or (layout in (None, "jobshop") and _are_pairs(rows, used)):
        return sized(len(rows), max(used) + (0 in used), "pairs")
    if len(widths) > 1:
        return None
    if layout in ("job-rows", "machine-rows"):
        return sized(*((len(rows), width) if layout == "job-rows" else (width, len(rows))), layout)
    if len(rows) % 2 == 0 and _are_routes(rows[:half], width) != _are_routes(rows[half:], width):
        return sized(half, width, "two-matrices")
    if layout or width < 3 or rows[0].values[0] == len(rows) - 1:
        return None  # the first row may be the sizes after all
    raise AmbiguityError(rows[0].line, f"no line gives the sizes, and {_WHICH}")


def _are_pairs(rows: list[Row], machines: set[int]) -> bool:
    """Whether every other number is one of a few machines, which count from 0 or 1."""
    if any(len(row.values) % 2 for row in rows) or min(machines) not in (0, 1):
        return False
    longest = max(len(row.values) for row in rows) // 2
    is_dense = max(machines) - min(machines) + 1 == len(machines)
    has_revisits = any(len(set(row.values[::2])) * 2 < len(row.values) for row in rows)
    times_differ = max(time for row in rows for time in row.values[1::2]) > 2 * max(machines)
    return (
        is_dense
        and longest > 1
        and (times_differ or (len(machines) <= longest and not has_revisits))
    )


def _has_row_per_machine(numbers: Numbers) -> bool:
    rows, jobs, machines = numbers.rows, numbers.num_jobs, numbers.num_machines
    return (
        bool(rows) and len(rows[0].values) == jobs and (jobs != machines or len(rows) <= machines)
    )


def _are_routes(rows: list[Row], count: int) -> bool:
    return count > 1 and _fit_as_machines(rows, count) == 2


def _fit_as_machines(rows: list[Row], count: int) -> int:
    """1 if all numbers could be machines, and 2 if besides no row has one twice."""
    if any(max(row.values) > count for row in rows):
        return 0
    return 1 + all(len(set(row.values)) == len(row.values) for row in rows)


def _require_matrix(numbers: Numbers, height: int, width: int) -> None:
    for line, values in numbers.rows:
        if len(values) != width:
            raise LineError(line, f"the row has {len(values)} numbers instead of {width}")
        if min(values) < 0:
            raise LineError(line, f"the number {min(values)} is negative")
    numbers.require_rows(height, "matrix rows")
