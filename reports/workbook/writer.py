"""A result as a workbook: the schedule, a work list per machine, and summaries."""

from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

from openpyxl import Workbook

from blockshop.instances import limits
from blockshop.instances.errors import InputError
from blockshop.instances.instance import Instance
from blockshop.instances.time_scale import SECONDS_PER_UNIT
from blockshop.reports.analysis import job_summaries, machine_loads
from blockshop.reports.tables import (
    Value,
    moment,
    point_heading,
    recorded_options,
    schedule_header,
    schedule_rows,
    schedules_of,
)
from blockshop.reports.workbook.sheets import Alert, Share, add_sheet, new_workbook
from blockshop.schedules.results import Front, Result
from blockshop.schedules.schedule import Schedule


def write_workbook(result: Result | Front, path: Path) -> None:
    """Only `Schedule` is read back, so the sheets derived from it are locked against edits."""
    instance = result.instance
    if isinstance(result, Front) and len(result) * instance.num_steps >= limits.MAX_ROWS:
        raise InputError("the front has more operations than a sheet has rows; write it as .csv")
    book = new_workbook(seconds=_has_seconds(instance))
    add_sheet(book, "Schedule", schedule_header(result), [*schedule_rows(result)], filters=True)
    _add_work_lists(book, result)
    _add_jobs(book, result)
    _add_machines(book, result)
    if isinstance(result, Front):
        points: list[list[Value]] = [[k, *point] for k, point in enumerate(result.points, 1)]
        add_sheet(book, "Front", ["point", *map(str, result.objectives)], points, locked=True)
    add_sheet(book, "Summary", ["about", "value"], [*_summary(result)], locked=True)
    add_sheet(book, "Rules", ["option", "value"], [*recorded_options(instance).items()])
    book.save(path)


def _has_seconds(instance: Instance) -> bool:
    scale = instance.scale
    if scale.origin is None or scale.unit is None:
        return False
    minute = 60 * scale.ticks
    times = {*instance.duration.tolist(), *instance.release.tolist()}
    return bool(scale.origin.second) or any(
        t * SECONDS_PER_UNIT[scale.unit] % minute for t in times
    )


def _in_unit(instance: Instance, *headings: str) -> list[str]:
    unit = instance.scale.unit
    return [f"{heading} ({unit})" if unit else heading for heading in headings]


def _add_work_lists(book: Workbook, result: Result | Front) -> None:
    header = ["machine", "no.", "job", "step", "from", "until", "freed"]
    header += [*_in_unit(result.instance, "blocked"), "goes to"]
    lists = [
        [[*point, *row] for row in _work_list(schedule, steps.tolist())]
        for point, schedule in schedules_of(result)
        for steps in schedule.sequences
        if len(steps)
    ]
    add_sheet(
        book,
        "Work lists",
        [*point_heading(result), *header],
        [row for rows in lists for row in rows],
        page_breaks=accumulate(map(len, lists[:-1])),
        locked=True,
    )


def _work_list(schedule: Schedule, steps: list[int]) -> Iterator[list[Value]]:
    scale, operations = schedule.instance.scale, schedule.operations
    for place, step in enumerate(steps, 1):
        job, number, machine, *_ = operations[step]
        start, end, freed = schedule.start[step], schedule.end[step], schedule.freed[step]
        yield [
            *(machine, place, job, number),
            *(moment(scale, time) for time in (start, end, freed)),
            scale.to_user(freed - end) or None,
            operations[step + 1].machine if schedule.instance.steps_left[step] else None,
        ]


def _add_jobs(book: Workbook, result: Result | Front) -> None:
    scale = result.instance.scale
    header = ["job", "release", "start", "finish", "due"]
    header += [*_in_unit(result.instance, "lateness", "waiting"), "weight", "status"]
    rows = [
        [
            *point,
            job.job,
            *(moment(scale, time) for time in (job.release, job.start, job.completion)),
            None if job.due is None else moment(scale, job.due),
            None if job.lateness is None else scale.to_user(job.lateness),
            scale.to_user(job.waiting),
            job.weight,
            None if job.lateness is None else Alert("late") if job.lateness > 0 else "on time",
        ]
        for point, schedule in schedules_of(result)
        for job in job_summaries(schedule)
    ]
    add_sheet(book, "Jobs", [*point_heading(result), *header], rows, locked=True)


def _add_machines(book: Workbook, result: Result | Front) -> None:
    states = ("busy", "blocked", "idle")
    header = ["machine", "operations", *_in_unit(result.instance, *states)]
    header += [f"{state} share" for state in states]
    rows = [
        [
            *point,
            load.machine,
            load.operations,
            *map(result.instance.scale.to_user, (load.busy, load.blocked, load.idle)),
            *map(Share, load.shares),
        ]
        for point, schedule in schedules_of(result)
        for load in machine_loads(schedule)
    ]
    add_sheet(book, "Machines", [*point_heading(result), *header], rows, locked=True)


def _summary(result: Result | Front) -> Iterator[tuple[str, Value]]:
    yield "shop", result.instance.name
    yield "status", result.status
    if isinstance(result, Result):
        yield "objective", str(result.objective)
        yield "lower bound", result.lower_bound
        yield "gap", Share(result.gap)
        yield from result.objectives.items()
    yield "method", result.method
    yield "seed", result.seed
    yield "to move an operation", "change its start or machine on the sheet Schedule"
    yield "to see what that breaks", "run blockshop check; the other sheets do not follow edits"
