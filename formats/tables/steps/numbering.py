"""The order of each job's steps, and which rows are alternatives for one step."""

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple, TypeAlias

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.names import says_nothing, text_of, value_text
from blockshop.formats.tables.records import Records
from blockshop.instances.errors import InputError

Route: TypeAlias = list[list[int]]  # the rows of each step

_NUMBERED_STEP = re.compile(
    r"((?:[a-z][a-z .#_-]*|[ .#]*)?)(-?\d{1,18})(?:[.,](\d{0,9}))?", re.ASCII
)


class _Label(NamedTuple):
    """Step 'OP 20' has the word 'op' and a number; step 'Rinse' has a word alone."""

    word: str
    number: int | None
    decimals: str = ""


def find_routes(table: Records) -> dict[str, Route]:
    """Numbered steps run in the order of their numbers, and others in that of the rows."""
    fields = table.header.fields
    labels = table.parse(fields.get("step"), _label)
    rows: dict[str, list[int]] = defaultdict(list)
    machines, durations = table.cells(fields["machine"]), table.cells(fields["duration"])
    empty = {cell for cell in table.distinct(fields["machine"]) if not text_of(cell)}
    for row, job in enumerate(table.names(fields["job"])):
        if not job:
            table.fault(row, fields["job"], "the job is missing")
        elif machines[row] not in empty or labels[row] or _is_given(durations[row]):
            rows[job].append(row)
    return {job: _route(table, own, labels) for job, own in rows.items()}


def is_step_number(text: str) -> bool:
    """Whether the text is like 10, 1.5 or OP20."""
    return bool(_NUMBERED_STEP.fullmatch(text.lower()))


def _is_given(cell: Cell) -> bool:
    return bool(text_of(cell)) and not says_nothing(cell)


def _label(cell: Cell) -> _Label | None:
    text = value_text(cell)
    if says_nothing(cell):
        return None
    if match := _NUMBERED_STEP.fullmatch(text):
        return _Label(match[1].strip(" .#_-"), int(match[2]), match[3] or "")
    if not any(map(str.isalpha, text)):
        raise InputError(f"{text!r} is neither a number nor the name of a step")
    return _Label(text, None)


def _route(table: Records, rows: list[int], labels: Sequence[_Label | None]) -> Route:
    own = [label for row in rows if (label := labels[row])]
    if len(own) == len(rows) and _are_rising(own):
        return [[row] for row in rows]
    if len(own) < len(rows):
        for row in (row for row in rows if own and not labels[row]):
            cause = "the step is missing; for an alternative machine, repeat the step above"
            table.fault(row, table.column("step"), cause)
        return [[row] for row in rows]
    steps: list[tuple[object, int]] = list(zip(own, rows, strict=True))
    if all(label.number is not None and label.word == own[0].word for label in own):
        steps = [*sorted(zip(_positions(own), rows, strict=True))]
    return [[row for _, row in same] for _, same in groupby(steps, lambda step: step[0])]


def _are_rising(labels: list[_Label]) -> bool:
    """The common case, which needs no sorting."""
    last = -1
    for _, number, _ in labels:
        if number is None or number <= last:
            return False
        last = number
    return True


def _positions(labels: list[_Label]) -> Sequence[tuple[int, int | Decimal]]:
    """1.5 comes between 1 and 2. Where 1.9 and 1.10 both occur, 1.10 is the tenth and not 1.1."""
    decimals = {label.decimals for label in labels}
    if decimals == {""} or {"9", "10"} <= decimals:
        return [(label.number or 0, int(label.decimals or 0)) for label in labels]
    return [(label.number or 0, Decimal(f"0.{label.decimals}0")) for label in labels]
