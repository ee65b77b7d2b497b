"""The table of steps, from whichever layout its sheet has."""

from blockshop.formats.tables.layouts.matrices import choice_matrix, job_rows, machine_rows
from blockshop.formats.tables.layouts.pairs import column_pairs
from blockshop.formats.tables.layouts.route_cells import route_cells
from blockshop.formats.tables.layouts.two_matrices import two_matrices
from blockshop.formats.tables.layouts.unfolding import StepTable
from blockshop.formats.tables.records import Derived, View
from blockshop.formats.tables.table import Table
from blockshop.instances.errors import InputError

PLAIN = "one row per step"

_UNFOLDERS = {
    "job-rows": job_rows,
    "machine-rows": machine_rows,
    "choices": choice_matrix,
    "pairs": column_pairs,
    "routes": route_cells,
}


def unfold_steps(table: Table, routes: Table | None) -> StepTable:
    """A row for each way to run a step. `routes` is the second of two matrices."""
    layout = "pairs" if table.column("alternative machine") else table.map.layout
    if not len(table):
        raise InputError(f"{table.header_place()}: there are no rows under the header")
    if routes is not None and layout not in ("two-sheets", "positions"):
        raise InputError(f"{routes.sheet.place}: routes need the layout two-sheets or positions")
    if layout == "steps":
        return StepTable(table, PLAIN)
    if layout == "one-step":
        first = Derived([1] * len(table), table.place)
        return StepTable(View(table, None, {"step": first}), "one step per job, a row per machine")
    times = table.header.all("duration")
    if len({column.map.role for column in times}) != 1 and layout != "routes":
        cause = (
            f"the layout {layout!r} needs columns of times, all with one role such as 'duration'"
        )
        raise InputError(f"{table.header_place()}: {cause}")
    return _UNFOLDERS[layout](table) if layout in _UNFOLDERS else two_matrices(table, routes)
