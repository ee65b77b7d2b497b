"""Leaving out the steps and jobs that are done or cancelled."""

from collections import defaultdict
from contextlib import suppress

from blockshop.formats.account import some
from blockshop.formats.tables.dates import is_date, parse_date, since
from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column, heading_key, heading_words
from blockshop.formats.tables.names import is_blank, text_of
from blockshop.formats.tables.records import Records, View, rewritten
from blockshop.formats.tables.roles import JOB_ROLES
from blockshop.formats.tables.settings import Settings
from blockshop.instances.errors import InputError

DONE, CANCELLED = "done", "cancelled"


def _keys(words: str) -> list[str]:
    return [heading_key(word) for word in words.split(",")]


_CLOSED = dict.fromkeys(
    _keys(
        "done,complete,completed,finished,closed,ended,shipped,delivered,technically completed,"
        "reported as finished,teco,cnf,clsd,erledigt,fertig,abgeschlossen,terminé,terminado,"
        "completado,completato"
    ),
    DONE,
) | dict.fromkeys(
    _keys(
        "cancelled,canceled,cancel,deleted,void,voided,aborted,scrapped,skipped,obsolete,inactive,"
        "storniert,annulé,cancelado,annullato"
    ),
    CANCELLED,
)
_WAITING = frozenset(
    _keys(
        "to do,open,new,planned,firm,firm planned,released,rel,crtd,created,ready,pending,waiting,"
        "queued,scheduled,not started,active,confirmed,approved,draft,ok,offen,geplant,freigegeben,"
        "waiting for another wo,waiting for components"
    )
)
_YES = frozenset(("yes", "y", "x", "true", "1", "ja", "oui", "si", "\u2713", "\u2714"))


def closed_as(cell: Cell) -> str | None:
    """DONE or CANCELLED, if the status says so."""
    text = text_of(cell)
    codes = [word.lower() for word in text.split() if word in ("TECO", "CNF", "CLSD")]
    words = codes or [word for word in heading_words(text) if not word.isdigit()]
    # 'Cancelled by customer' is cancelled, but 'Done except packing' is not done.
    is_cancelled = bool(words) and _CLOSED.get(words[0]) == CANCELLED and words[0] != "cancel"
    return CANCELLED if is_cancelled else _CLOSED.get(codes[0] if codes else "".join(words))


def leave_out_closed(table: Records, settings: Settings) -> Records:
    """Applies to a column of statuses, or to one such as 'Done' with yes and no.

    A step that is done stays if it has a fixed start, since it may still block its machine.
    """
    flags = [c for c in table.header.others if heading_key(c.title).removeprefix("is") in _CLOSED]
    statuses = [c for role in ("status", "job status") if (c := table.column(role))]
    if not flags and not statuses:
        return table
    jobs, steps = table.names(table.column("job")), table.cells(table.column("step"))
    reasons = _reasons(table, flags, jobs, steps)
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
        _warn_of_other_statuses(table, column, reasons, starts)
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
    table.account.roles |= {heading_key(column.title): column.title for column in flags}
    return View(table, rows, blanked, flags)


def _without(cells: list[Cell], rows: list[int], closed: dict[int, str]) -> list[Cell]:
    return ["" if row in closed else cells[row] for row in rows]


def _reasons(
    table: Records, flags: list[Column], jobs: list[str | None], steps: list[Cell]
) -> dict[int, str]:
    """Why each closed row is closed. A step is done if it is done on any of its machines."""
    statuses = table.cells(table.column("status"))
    meaning = {cell: closed_as(cell) for cell in set(statuses)}
    reasons = {row: why for row, cell in enumerate(statuses) if (why := meaning[cell])}
    of_jobs = _is_per_job(statuses, jobs)
    by_job = {jobs[row]: why for row, why in reasons.items() if of_jobs or steps[row] == ""}
    for row, cell in enumerate(table.cells(table.column("job status"))):
        if cell != "" and (why := closed_as(cell)):
            by_job[jobs[row]] = why
    for column in flags:
        why = _CLOSED[heading_key(column.title).removeprefix("is")]
        cells = table.cells(column)
        # Under 'Completed', 1 may as well be a count of pieces, if other counts stand beside it.
        is_count = any(text.isdigit() and text not in "01" for text in table.texts(column))
        if is_count:
            table.warn(0, column, "these counts are not used; all of each step is planned")
        for row, cell in enumerate(() if is_count else cells):
            if text_of(cell).lower() in _YES or is_date(cell):
                reasons[row] = why
    by_step = {(jobs[row], steps[row]) for row, why in reasons.items() if why == DONE}
    for row, job in enumerate(jobs):
        if why := by_job.get(job) or (DONE if (job, steps[row]) in by_step else None):
            reasons[row] = why
    return reasons


def _is_per_job(statuses: list[Cell], jobs: list[str | None]) -> bool:
    """Whether every job has a status in its first row and in no other, and not all are begun."""
    filled = defaultdict(list)
    for job, cell in zip(jobs, statuses, strict=True):
        filled[job].append(cell != "")
    is_once = all(own[0] and not any(own[1:]) for own in filled.values())
    return is_once and any(heading_key(text_of(cell)) in _WAITING for cell in set(statuses))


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
    table: Records, column: Column, closed: dict[int, str], starts: list[Cell]
) -> None:
    cells = table.cells(column)
    known = {
        cell
        for cell in set(cells)
        if is_blank(cell) or closed_as(cell) or heading_key(text_of(cell)) in _WAITING
    }
    rows = [
        row
        for row, cell in enumerate(cells)
        if cell not in known and row not in closed and is_blank(starts[row])
    ]
    if rows:
        names = some(dict.fromkeys(repr(text_of(cells[row])) for row in rows))
        cause = f"rows with the status {names} are planned in full, like those not yet begun"
        table.warn(rows[0], column, f"{cause}; only 'done' and 'cancelled' leave a row out")
