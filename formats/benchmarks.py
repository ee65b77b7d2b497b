"""The text formats of the public benchmark sets."""

from collections.abc import Callable, Iterator
from pathlib import Path

from blockshop.formats.account import Account
from blockshop.formats.collection import one_shop
from blockshop.formats.matrices import (
    AmbiguityError,
    job_rows,
    machine_rows,
    matrix_form,
    taillard,
    two_matrices,
    without_sizes,
)
from blockshop.formats.numbers import (
    LineError,
    Numbers,
    Route,
    Row,
    all_rows,
    build_routes,
    split_numbers,
)
from blockshop.formats.tables.settings import Settings
from blockshop.instances.errors import InputError, located
from blockshop.instances.instance import Instance

_END = [-1, -1]


def parse_benchmark(
    text: str, path: Path, format: str | None, settings: Settings
) -> tuple[Instance, Account]:
    """Read the given format or layout, or else the first that fits."""
    with located(path):
        name, text = one_shop(text, path.stem, settings.instance)
        if settings.layout not in (None, *_LAYOUTS):
            raise InputError(f"rows of numbers can have the layouts {', '.join(_LAYOUTS)}")
    wanted = settings.layout or format
    errors: list[LineError] = []
    for numbers, form in _readings(text, wanted, errors):
        try:
            form = matrix_form(numbers) if form == "matrices" else form
            parse, words = _FORMS[form]
            is_plain = numbers.size_fields > 0 and (form != "job-rows" or bool(wanted))
            return parse(name, numbers), Account(words, is_plain=is_plain)
        except LineError as error:
            errors.append(error)
    first = next((error for error in errors if isinstance(error, AmbiguityError)), errors[0])
    raise InputError(f"{path}, line {first.line}: {first}")


def _readings(
    text: str, wanted: str | None, errors: list[LineError]
) -> Iterator[tuple[Numbers, str]]:
    """Each way to take the text, with a form to try. Adds to `errors` where there is none."""
    numbers = sizeless = None
    try:
        numbers = split_numbers(text)
    except LineError as error:
        errors.append(error)
    try:
        if numbers is None or (numbers.size_fields > 2 and not numbers.labels):
            sizeless = without_sizes(all_rows(text), wanted)
    except LineError as error:
        errors += [error] * isinstance(error, AmbiguityError)
    # A first line that is a job like all the others gives no sizes.
    if sizeless and sizeless[1] == "pairs":
        yield sizeless
    if numbers:
        yield from ((numbers, form) for form in ([wanted] if wanted else _likely_formats(numbers)))
    if sizeless:
        yield sizeless


def _likely_formats(numbers: Numbers) -> list[str]:
    """Most likely first, because that one's error is reported when none fits."""
    rows = numbers.rows[: numbers.num_jobs]
    if numbers.labels or (numbers.size_fields > 3 and len(numbers.rows) != numbers.num_jobs):
        return ["matrices"]
    odd_rows = sum(len(row.values) % 2 for row in rows)
    if numbers.size_fields == 3 or 3 * odd_rows > len(rows) + 2:
        return ["fjs", "jobshop", "matrices"]
    if all(_is_route(row, numbers.num_machines) for row in rows[:2]) and any(
        len(row.values) == 2 * numbers.num_machines for row in rows[:1]
    ):
        return ["jobshop"]
    return ["jobshop", "fjs", "matrices"]


def _is_route(row: Row, num_machines: int) -> bool:
    machines = row.values[::2]
    return len(set(machines)) == len(machines) and max(machines) <= num_machines


def _jobshop(name: str, numbers: Numbers) -> Instance:
    routes = []
    for line, values in numbers.rows[: numbers.num_jobs]:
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


PARSERS = ("jobshop", "fjs", "taillard")
_LAYOUTS = ("pairs", "job-rows", "machine-rows")
_PAIRS = _jobshop, "a line per job, with a machine and a time for each step"
_FORMS: dict[str, tuple[Callable[[str, Numbers], Instance], str]] = {
    "jobshop": _PAIRS,
    "pairs": _PAIRS,
    "fjs": (_flexible, "a line per job, with the machines and times that each step may take"),
    "taillard": (taillard, "Taillard's matrices"),
    "job-rows": (job_rows, "a flow shop with a row of times per job"),
    "machine-rows": (machine_rows, "a flow shop with a row of times per machine"),
    "two-matrices": (two_matrices, "a matrix of times and one of machines"),
}
