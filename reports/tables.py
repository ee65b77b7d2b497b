"""A result as a table with a row per operation, and that table as a CSV file."""

import csv
import io
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import TypeAlias

from blockshop.instances.formats.tables.names import quote_formula
from blockshop.instances.instance import Instance
from blockshop.instances.time_scale import TimeScale
from blockshop.schedules.results import Front, Result
from blockshop.schedules.schedule import Schedule

Value: TypeAlias = str | int | float | datetime | None

CLOCK_COLUMNS = ("start time", "end time", "freed time")
# A copy of `start`. It tells a moved operation, whose other times are stale, from a wrong one.
PLANNED_START = "planned start"


def schedules_of(result: Result | Front) -> Iterator[tuple[list[Value], Schedule]]:
    """Each schedule, after the cells that tell it from the others: its point, in a front."""
    if isinstance(result, Result):
        yield [], result.schedule
    else:
        for point, schedule in enumerate(result, 1):
            yield [point], schedule


def point_heading(result: Result | Front) -> list[str]:
    return ["point"] if isinstance(result, Front) else []


def schedule_header(result: Result | Front) -> list[str]:
    clocks = CLOCK_COLUMNS if result.instance.scale.origin else ()
    times = ["start", "end", "freed", *clocks, PLANNED_START]
    return [*point_heading(result), "job", "step", "machine", *times]


def schedule_rows(result: Result | Front) -> Iterator[list[Value]]:
    scale = result.instance.scale
    for point, schedule in schedules_of(result):
        ticks = zip(schedule.start, schedule.end, schedule.freed, strict=True)
        for operation, times in zip(schedule.operations, ticks, strict=True):
            clocks = [moment(scale, time) for time in times] if scale.origin else []
            yield [*point, *operation, *clocks, operation.start]


def moment(scale: TimeScale, time: int) -> Value:
    """The clock time to the second if there is an origin, else the time in the user's unit."""
    clock = scale.clock_time(time)
    if clock is None:
        return scale.to_user(time)
    return (clock + timedelta(seconds=0.5)).replace(microsecond=0, tzinfo=None)


def recorded_options(instance: Instance) -> dict[str, str]:
    """The shop options that a schedule was made under, as the command line spells them."""
    rules = [rule.label for rule in instance.machine_rules]
    scale = instance.scale
    options = {
        "blocking": rules[0] if len(set(rules)) == 1 else ",".join(rules),
        "swap": "yes" if instance.swap else "no",
        "permutation": "yes" if instance.permutation else "no",
        "unit": scale.unit,
        "origin": scale.origin.isoformat() if scale.origin else None,
    }
    return {name: value for name, value in options.items() if value}


def write_csv(result: Result | Front, path: Path) -> None:
    """The last column holds the rules, once, so that `check` can apply them."""
    options = " ".join(f"{k}={value}" for k, value in recorded_options(result.instance).items())
    rows = ([*row, None if k else options] for k, row in enumerate(schedule_rows(result)))
    write_rows(path, [*schedule_header(result), "rules"], rows)


def write_rows(path: Path, header: list[str], rows: Iterator[list[Value]]) -> None:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(header)
    writer.writerows([quote_formula(v) if isinstance(v, str) else v for v in row] for row in rows)
    text = buffer.getvalue()
    # Excel needs the byte-order mark to see UTF-8; other programs are better off without it.
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace"))
