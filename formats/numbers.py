"""What the benchmark text formats share: a size line, then rows of integers."""

import re
from dataclasses import dataclass
from itertools import dropwhile
from typing import NamedTuple

from blockshop.formats.account import UNKNOWN_FORMAT
from blockshop.instances import limits
from blockshop.instances.builder import Builder
from blockshop.instances.errors import InputError
from blockshop.instances.instance import Instance

_COMMENT = re.compile(r"#|//|%")
_SIZE_LINE = re.compile(r"\d+\s+\d+(\s+\d+([.,]\d*)?)*", re.ASCII)
_LONE_NUMBER = re.compile(r"\d{1,9}", re.ASCII)
_RULE = re.compile(r"[+=*-]{3,}[A-Z ]*[+=*-]*|\++|EOF")
_STATED = [
    [re.compile(form.format(word), re.IGNORECASE) for word in words]
    for form, words in (
        (r"{}[ \t]*(?:\(\w\))?[ \t]*[:=][ \t]*(\d{{1,9}})\b", ("jobs", "machines")),
        (r"\b(\d{{1,9}})[ -]{}", ("job", "machine")),
        (r"{}[ \t]+(\d{{1,9}})\b", ("jobs", "machines")),
        (r"\b{}[ \t]*[:=][ \t]*(\d{{1,9}})\b", ("n", "m")),
    )
]
_MOST_SIZE_FIELDS = 6  # Taillard's job shops have two seeds and two bounds beside the sizes


class LineError(InputError):
    """A fault that the caller puts in place, once it knows the file's format."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


class Row(NamedTuple):
    """A line's numbers."""

    line: int
    values: list[int]


class Route(NamedTuple):
    """One job as read: per step, its (machine number, duration) pairs."""

    line: int
    steps: list[list[tuple[int, int]]]


@dataclass(frozen=True)
class Numbers:
    """A file's sizes and rows."""

    size_line: int
    num_jobs: int
    num_machines: int
    size_fields: int
    rows: list[Row]
    labels: tuple[str, ...]  # "times" and "machines", as lines title the blocks
    ends_with_newline: bool

    def checked(self) -> "Numbers":
        """Itself, if the sizes are within the limits."""
        try:
            limits.require_at_most(self.num_jobs, limits.MAX_JOBS, "jobs")
            limits.require_at_most(self.num_machines, limits.MAX_MACHINES, "machines")
        except InputError as error:
            raise LineError(self.size_line, str(error)) from None
        if not self.num_jobs or not self.num_machines:
            raise LineError(self.size_line, "the shop needs at least one job and one machine")
        return self

    def require_rows(self, count: int, what: str) -> None:
        """Refuse more or fewer rows than that."""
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
    """The sizes, and the rows that follow them."""
    stripped = (_COMMENT.split(line, maxsplit=1)[0].strip() for line in text.splitlines())
    lines = [(number, line) for number, line in enumerate(stripped, 1) if line]
    first = next((at for at, (_, line) in enumerate(lines) if _SIZE_LINE.fullmatch(line)), None)
    if first is None:
        raise LineError(1, UNKNOWN_FORMAT)
    size_line, size = lines[first][0], lines[first][1].split()
    body = lines[first + 1 :]
    if sum(not line[0].isdigit() for _, line in body) > 3 + len(body) / 4:
        raise LineError(1, UNKNOWN_FORMAT)
    ends_with_newline = text[-1] in "\r\n"
    if len(size) > 2 and (stated := _stated_sizes(text, lines[:first], size_line)):
        label = [line for line in lines[:first][-1:] if _label(line[1])]
        rows, labels = _rows([*label, *lines[first:]])
        is_repeated = size[:2] == [str(stated[1]), str(stated[2])]
        fits = len(rows) in (stated[1], 2 * stated[1], stated[2]) or len(size) > 3
        if (fits and not is_repeated) or len(size) > _MOST_SIZE_FIELDS:
            return Numbers(*stated, 2, rows, labels, ends_with_newline).checked()
    rows, labels = _rows(body)
    jobs, machines = _row(size_line, size[:2]).values
    return Numbers(size_line, jobs, machines, len(size), rows, labels, ends_with_newline).checked()


def all_rows(text: str) -> list[Row]:
    """The rows of a file that is taken to have no sizes."""
    stripped = (_COMMENT.split(line, maxsplit=1)[0].strip() for line in text.splitlines())
    lines = ((number, line) for number, line in enumerate(stripped, 1) if line)
    return _rows(list(dropwhile(lambda pair: not pair[1][0].isdigit(), lines)))[0]


def _stated_sizes(
    text: str, above: list[tuple[int, str]], first: int
) -> tuple[int, int, int] | None:
    """The line, jobs and machines of sizes that stand on two lines, or in words or comments."""
    lone = [(number, int(line)) for number, line in above if _LONE_NUMBER.fullmatch(line)]
    if len(lone) == 2:
        return lone[0][0], lone[0][1], lone[1][1]
    head = "\n".join(text.splitlines()[: first - 1])[-4096:]
    for jobs, machines in _STATED:
        if (match := jobs.search(head)) and (other := machines.search(head)):
            return head.count("\n", 0, match.start()) + 1, int(match[1]), int(other[1])
    return None


def _label(line: str) -> str | None:
    """'times' or 'machines' for a line that titles such a block."""
    words = line.lower().rstrip(" :").replace("_", " ").split()
    if len(words) > 4 or not all(map(str.isalpha, words)):
        return None
    if any(word.startswith(("time", "duration")) for word in words):
        return "times"
    is_routes = any(word.startswith(("machine", "rout", "sequence")) for word in words)
    return "machines" if is_routes else None


def _rows(lines: list[tuple[int, str]]) -> tuple[list[Row], tuple[str, ...]]:
    rows, labels, room = [], [], 2 * limits.MAX_OPTIONS + 3 * limits.MAX_STEPS
    for number, line in lines:
        if not line[-1].isdigit() and ((label := _label(line)) or _RULE.fullmatch(line)):
            labels += [label] if label else []
            continue
        words = line.split(maxsplit=room)
        room -= len(words)
        if room < 0:
            raise LineError(number, f"the shop is over the limit of {limits.MAX_STEPS:,} steps")
        rows.append(_row(number, words))
    return rows, tuple(labels)


def _row(line: int, words: list[str]) -> Row:
    values = []
    for word in words:
        try:
            values.append(int(word))
        except ValueError:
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
