"""The machine that a step with a fixed start runs on."""

from collections import defaultdict
from typing import NamedTuple

from blockshop.formats.account import some
from blockshop.formats.tables.names import NameIndex
from blockshop.formats.tables.values import Values


class Fixed(NamedTuple):
    """The machine of a fixed step."""

    machine: str
    is_guess: bool = False  # any of several identical ones would do


def fixed_machines(values: Values, steps: list[dict[str, int]]) -> dict[int, Fixed]:
    """By a step's first row, its fixed machine. A step has the row of each machine that can run it.

    The column 'fixed machine' names it, or the row that has the start. Of identical machines, the
    step takes the one that has been free longest.
    """
    table, starts = values.table, values.columns.get("fixed start")
    if starts is None and "fixed machine" not in values.columns:
        return {}
    assigned: dict[int, Fixed] = {}
    pinned = []
    for by_unit in steps:
        rows = sorted(set(by_unit.values()))
        start, units = values.one("fixed start", rows), list(by_unit)
        if name := values.one("fixed machine", rows):
            index = NameIndex(by_unit)
            if not (found := index.find(name)):
                cause = f"the step runs on {some(by_unit)}, not on {name!r}{index.hint(name)}"
                column = table.column("fixed machine") or table.column("actual machine")
                table.fault(rows[0], column, cause)
                continue
            units, assigned[rows[0]] = [found], Fixed(found)
        elif start is not None and starts:
            units = [unit for unit, row in by_unit.items() if starts[row] is not None]
        if start is None:
            continue
        if len({by_unit[unit] for unit in units}) > 1:
            cause = "the step has a choice of machines; give the start in the row of the one that"
            table.fault(
                rows[0],
                table.column("fixed start") or table.column("actual start"),
                f"{cause} runs it, or add 'fixed machine'",
            )
        else:
            pinned.append(
                (start, len(units), rows[0], units, values.columns["duration"][by_unit[units[0]]])
            )
    free_from: dict[str, int] = defaultdict(int)
    for start, count, row, units, duration in sorted(pinned):
        unit = min(units, key=free_from.__getitem__)
        assigned[row], free_from[unit] = Fixed(unit, is_guess=count > 1), start + duration
        if count > 1:
            values.note("a fixed step without a 'fixed machine' takes any free one of its kind")
    return assigned
