"""Leaving out the steps and jobs that are done or cancelled."""

from contextlib import suppress

from blockshop.formats.account import some
from blockshop.formats.tables.dates import is_date, parse_date, since
from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column
from blockshop.formats.tables.names import is_blank, text_of, yes_or_no
from blockshop.formats.tables.records import Records, View, rewritten
from blockshop.formats.tables.roles import JOB_ROLES, MEANINGS
from blockshop.formats.tables.settings import Settings
from blockshop.instances.errors import InputError

DONE, CANCELLED = "done", "cancelled"


def leave_out_closed(table: Records, settings: Settings, progress: dict[int, bool]) -> Records:
    """Goes by statuses, by yes and no under 'done', and by the rows whose `progress` is complete.

    A step that is done stays if it has a fixed start, since it may still block its machine.
    """
    statuses = [c for role in ("status", "job status") if (c := table.column(role))]
    if not (statuses or progress or table.column(DONE) or table.column(CANCELLED)):
        return table
    jobs, steps = table.names(table.column("job")), table.cells(table.column("step"))
    reasons = _reasons(table, jobs, steps, [row for row, is_all in progress.items() if is_all])
    starts = table.cells(table.column("fixed start"))
    begun = {
        (jobs[row], steps[row])
        for row, why in reasons.items()
        if why == DONE and _is_in_plan(starts[row], settings)
    }
    reasons = {
        row: why
        for row, why in reasons.items()
        if why != DONE or (jobs[row], steps[row]) not in begun
    }
    for column in statuses:
        _warn_of_other_statuses(table, column, {*reasons, *progress}, starts)
    if not reasons:
        return table
    for reason in (DONE, CANCELLED):
        table.leave_out(reason, sorted(row for row, why in reasons.items() if why == reason))
    remaining = {job for row, job in enumerate(jobs) if steps[row] != "" and row not in reasons}
    closed = {jobs[row] for row in reasons} - remaining
    rows = [row for row, job in enumerate(jobs) if job not in closed]
    if not rows:
        raise InputError(f"{table.sheet.place}: all rows are done or cancelled")
    # What a closed step says of its job, such as the due date, still holds.
    blanked = {
        role: rewritten(table, column, _without(table.cells(column), rows, reasons), rows)
        for role, column in table.header.fields.items()
        if role not in ("job", "status", "job status")
        and (role not in JOB_ROLES or role in ("family", "after"))
    }
    return View(table, rows, blanked)


def _without(cells: list[Cell], rows: list[int], closed: dict[int, str]) -> list[Cell]:
    return ["" if row in closed else cells[row] for row in rows]


def _reasons(
    table: Records, jobs: list[str | None], steps: list[Cell], finished: list[int]
) -> dict[int, str]:
    """Why each closed row is closed. A step is done if it is done on any of its machines."""
    meant = table.meant(table.column("status"), MEANINGS["status"])
    reasons = dict.fromkeys((row for row in finished if steps[row] != ""), DONE)
    reasons |= {row: why for row, why in enumerate(meant) if why and why != "open"}
    by_job = {jobs[row]: why for row, why in reasons.items() if steps[row] == ""}
    column = table.column("job status")
    meant = table.meant(column, MEANINGS["job status"])
    by_job |= {jobs[row]: why for row, why in enumerate(meant) if why and why != "open"}
    for row in (row for row, why in enumerate(meant) if why == "open" and jobs[row] in by_job):
        table.fault(row, column, f"job {jobs[row]!r} is open here, but closed in another row")
    for role in (DONE, CANCELLED):
        marks = table.parse(table.column(role), _is_marked)
        reasons |= {row: role for row, is_marked in enumerate(marks) if is_marked}
    if not (reasons or by_job):
        return {}
    by_step = {(jobs[row], steps[row]) for row, why in reasons.items() if why == DONE}
    for row, job in enumerate(jobs):
        if why := by_job.get(job) or (DONE if (job, steps[row]) in by_step else None):
            reasons[row] = why
    return reasons


def _is_marked(cell: Cell) -> bool:
    answer = is_date(cell) or yes_or_no(cell)
    if answer is None and not is_blank(cell):
        raise InputError(f"{text_of(cell)!r} is not yes, no or a date")
    return bool(answer)


def _is_in_plan(start: Cell, settings: Settings) -> bool:
    """Whether a fixed start is given, and not before the origin."""
    if not is_date(start):
        return not is_blank(start)
    if settings.origin is None:
        return False
    with suppress(InputError):  # a bad date is reported with the other times
        return since(settings.origin, parse_date(start, settings.date_order)).total_seconds() >= 0
    return True


def _warn_of_other_statuses(
    table: Records, column: Column, settled: set[int], starts: list[Cell]
) -> None:
    cells = table.cells(column)
    meant = table.meant(column, MEANINGS["status"])
    rows = [
        row
        for row, cell in enumerate(cells)
        if not (meant[row] or row in settled or is_blank(cell)) and is_blank(starts[row])
    ]
    if rows:
        names = some(dict.fromkeys(repr(text_of(cells[row])) for row in rows))
        cause = f"rows with the status {names} are planned in full, like those not yet begun"
        table.warn(rows[0], column, f"{cause}; in a mapping, list each as done, cancelled or open")
