"""What the benchmark text formats share: a size line, then rows of integers."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from blockshop.instances import limits
from blockshop.instances.builder import Builder
from blockshop.instances.errors import InputError
from blockshop.instances.instance import Instance

_COMMENT = re.compile(r"#|//|%")
_SIZE_LINE = re.compile(r"\d+\s+\d+(\s+\d+([.,]\d*)?)*", re.ASCII)
_LABEL = re.compile(r"(processing\s+)?times\s*:?|machines\s*:?|\++", re.IGNORECASE)


class LineError(InputError):
    """A fault that the caller puts in place, once it knows the file's format."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


class Row(NamedTuple):
    line: int
    values: list[int]


class Route(NamedTuple):
    """One job as read: per step, its (machine number, duration) pairs."""

    line: int
    steps: list[list[tuple[int, int]]]


@dataclass(frozen=True)
class Numbers:
    size_line: int
    num_jobs: int
    num_machines: int
    size_fields: int
    rows: list[Row]
    labelled: bool  # has Taillard's "Times" or "Machines" lines
    ends_with_newline: bool

    def require_rows(self, count: int, what: str) -> None:
        if len(self.rows) > count:
            raise LineError(
                self.rows[count].line,
                f"line {self.size_line} announces {count} {what}, but more follow",
            )
        if len(self.rows) < count:
            raise LineError(
                self.rows[-1].line if self.rows else self.size_line,
                f"the file ends after {len(self.rows)} of {count} {what}; is it truncated?",
            )


def split_numbers(text: str) -> Numbers:
    stripped = (_COMMENT.split(line, maxsplit=1)[0].strip() for line in text.splitlines())
    lines = ((number, line) for number, line in enumerate(stripped, 1) if line)
    size_line, size = next((pair for pair in lines if _SIZE_LINE.fullmatch(pair[1])), (0, ""))
    if not size:
        raise LineError(1, "no line gives the numbers of jobs and machines")
    num_jobs, num_machines = _row(size_line, size.split()[:2]).values
    try:
        limits.require_at_most(num_jobs, limits.MAX_JOBS, "jobs")
        limits.require_at_most(num_machines, limits.MAX_MACHINES, "machines")
    except InputError as error:
        raise LineError(size_line, str(error)) from None
    if not num_jobs or not num_machines:
        raise LineError(size_line, "the shop needs at least one job and one machine")
    rows, labelled, room = [], False, 2 * limits.MAX_OPTIONS + 3 * limits.MAX_STEPS
    for number, line in lines:
        if _LABEL.fullmatch(line):
            labelled |= line[0] != "+"
            continue
        words = line.split(maxsplit=room)
        room -= len(words)
        if room < 0:
            raise LineError(number, f"the shop is over the limit of {limits.MAX_STEPS:,} steps")
        rows.append(_row(number, words))
    return Numbers(
        size_line, num_jobs, num_machines, len(size.split()), rows, labelled, text[-1] in "\r\n"
    )


def _row(line: int, words: list[str]) -> Row:
    values = []
    for word in words:
        try:
            values.append(int(word))
        except ValueError:
            if "jobs" in (other.strip(",") for other in words):
                raise LineError(line, "a second instance starts here; give each a file") from None
            raise LineError(line, f"{word[:40]!r} is not a whole number") from None
    return Row(line, values)


def build_routes(name: str, numbers: Numbers, routes: list[Route], base: int) -> Instance:
    """`base` is the format's first machine number; a file that clearly differs may."""
    count = numbers.num_machines
    used = {machine for route in routes for step in route.steps for machine, _ in step}
    if (0 in used) != (count in used) and max(used) <= count:
        base = int(count in used)
    shop = Builder(name)
    for machine in range(base, base + count):
        shop.add_machine(str(machine))
    for route in routes:
        try:
            job = shop.add_job()
            if not route.steps:
                raise InputError("the job has no steps")
            for step in route.steps:
                job.add_step(_choices(step, range(base, base + count)))
        except InputError as error:
            raise LineError(route.line, str(error)) from None
    return shop.build()


def _choices(step: list[tuple[int, int]], machines: range) -> dict[str, int]:
    for machine, _ in step:
        if machine not in machines:
            raise InputError(
                f"unknown machine {machine}; the machines are {machines[0]} to {machines[-1]}"
            )
    choices = {str(machine): duration for machine, duration in step}
    if len(choices) < len(step):
        raise InputError("a step names a machine twice")
    return choices
