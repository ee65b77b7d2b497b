"""What a table says has happened to each step."""

from collections.abc import Sequence

from blockshop.formats.tables.plant.machines import Machines
from blockshop.formats.tables.steps.status import NOT_STARTED, PART_MADE, PROGRESS, RUNNING
from blockshop.formats.tables.values import Values
from blockshop.instances.bookings import Booking, Status


def booking_of(
    values: Values, machines: Machines, rows: Sequence[int], by_unit: dict[str, int]
) -> Booking | None:
    """The step of these rows, which has the row `by_unit` for each of its machines."""
    start, end, left, setup_start = (
        values.one(role, rows)
        for role in ("actual start", "actual end", "time left", "setup start")
    )
    words = values.columns.get(PROGRESS)
    progress = next(filter(None, (words[row] for row in rows)), None) if words else None
    is_fixed = values.one("fixed start", rows) is not None
    has_times = (start, end, left, setup_start) != (None,) * 4
    if not (has_times or progress) or (progress == RUNNING and not (has_times or is_fixed)):
        return None
    if progress == NOT_STARTED and (start, end) != (None, None):
        values.table.fault(rows[0], values.table.column("status"), "the step has an actual time")
    machine = _machine(values, machines, rows, by_unit)
    if progress == Status.DONE or end is not None:
        status, left = Status.DONE, None
    elif left is not None or (start is not None and values.table.column("actual end")):
        status = Status.RUNNING
    else:
        meant = {NOT_STARTED: Status.NOT_STARTED, RUNNING: Status.RUNNING}
        status = meant.get(str(progress), Status.BEGUN)
    if progress == PART_MADE and left is None and status is not Status.DONE:
        left = values.columns["duration"][by_unit.get(machine or "", rows[0])]
    return Booking(machine, start, end, left, setup_start, status=status)


def _machine(
    values: Values, machines: Machines, rows: Sequence[int], by_unit: dict[str, int]
) -> str | None:
    """The machine that is named, or else that of the row with the start; None if it is open."""
    name = values.one("actual machine", rows) or values.one("fixed machine", rows)
    if name:
        units = machines.named(name)
        if not units:
            column = values.table.column("actual machine") or values.table.column("fixed machine")
            values.table.fault(rows[0], column, f"no machine is called {name!r}")
        units = [unit for unit in units if unit in by_unit] or units[:1]
    else:
        starts = values.columns.get("actual start")
        units = [unit for unit, row in by_unit.items() if not starts or starts[row] is not None]
    return units[0] if len(units) == 1 else None
