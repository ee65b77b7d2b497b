"""Reading a schedule table back, after a planner may have edited and saved it."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from blockshop.instances.errors import InputError, located, unknown
from blockshop.instances.formats.files import decode, read_bytes
from blockshop.instances.formats.tables import finding
from blockshop.instances.formats.tables.delimited import delimited_sheets
from blockshop.instances.formats.tables.grid import Cell, Sheet
from blockshop.instances.formats.tables.header import Header, Vocabulary
from blockshop.instances.formats.tables.names import parse_name, quote_formula, text_of, writable
from blockshop.instances.formats.tables.numbers import (
    NumberReader,
)
from blockshop.instances.formats.tables.settings import Settings
from blockshop.instances.formats.tables.table import Table, find_headers, load_table
from blockshop.instances.formats.tables.workbooks import is_workbook, workbook_sheets
from blockshop.instances.instance import Instance
from blockshop.reports.edited.times import EditedTimes
from blockshop.reports.tables import PLANNED_START
from blockshop.schedules.result_file import Claim
from blockshop.schedules.schedule import Operation

_VOCABULARY = Vocabulary(
    {
        "job": finding.JOB_HEADINGS,
        "step": finding.STEP_HEADINGS,
        "machine": finding.MACHINE_HEADINGS,
        "start": "start,begin",
        "end": "end,finish",
        "start time": "start time,start date",
        "end time": "end time,end date",
        PLANNED_START: PLANNED_START,
        "point": "point",
        "rules": "rules",
    }
)
_REQUIRED = ("job", "step", "machine", "start")
_OPTIONS = ("blocking", "swap", "permutation", "unit", "origin")
_FLAGS = {"yes": True, "true": True, "no": False, "false": False}


@dataclass(frozen=True)
class ScheduleTable:
    table: Table
    options: dict[str, Any]  # the recorded arguments of `read`

    @classmethod
    def open(cls, path: Path) -> "ScheduleTable":
        data = read_bytes(path)
        if is_workbook(data):
            sheets = workbook_sheets(data, path)
        else:
            sheets = delimited_sheets(decode(data, path), path)
        records = [sheet for sheet in sheets if sheet.name == "Rules"]
        others = [sheet for sheet in sheets if sheet.name != "Rules"]
        table = _find_table([s for s in others if s.name == "Schedule"] or others, path)
        pairs = [
            word.partition("=")[::2]
            for cell in table.cells(table.header.fields.get("rules"))
            for word in str(cell).split()
        ]
        for sheet in records:
            pairs += [(text_of(row[0]), text_of(row[1])) for _, row in sheet.rows if len(row) > 1]
        with located(f"{path}, recorded rules"):
            return cls(table, {k: _option(k, v) for k, v in pairs if k in _OPTIONS and v})

    def claims(self, instance: Instance) -> list[Claim]:
        """One schedule, or one for each point of a front."""
        table, fields = self.table, self.table.header.fields
        with located(f"{table.sheet.place}, recorded rules"):
            recorded = Settings.of(self.options.get("unit"), self.options.get("origin"))
            scale = replace(
                instance.scale,
                unit=recorded.unit or instance.scale.unit,
                origin=recorded.origin or instance.scale.origin,
            )
        times = EditedTimes(table, scale)
        columns = {
            "point": table.parse(fields["point"], _count) if "point" in fields else None,
            "job": table.parse(fields["job"], _Names(instance.jobs, table.sheet)),
            "step": table.parse(fields["step"], _count),
            "machine": table.parse(fields["machine"], _Names(instance.machines, table.sheet)),
        }
        durations = _durations(instance)
        points = defaultdict(list)
        for row in range(len(table.rows)):
            cells: dict[str, Any] = {k: values[row] for k, values in columns.items() if values}
            for name in (name for name, value in cells.items() if value is None):
                table.fault(row, fields[name], f"the {name} is missing")
            point = cells.pop("point", 1)
            choices = durations.get((cells["job"], cells["step"]), {})
            start, end = times.of(row, choices.get(cells["machine"], 0), [*choices.values()])
            points[point].append(Operation(**cells, start=start, end=end))
        table.raise_faults()
        return [Claim(points[point], {}) for point in sorted(points)]


def _find_table(sheets: list[Sheet], path: Path) -> Table:
    candidates = find_headers(sheets, _VOCABULARY, lambda header: (-len(_missing(header)),))
    best = max(candidates, key=lambda candidate: candidate.score, default=None)
    if best is None:
        raise InputError(f"{path}: the table is empty")
    if missing := _missing(best.header):
        raise InputError(
            f"{best.place}: no column {' or '.join(map(repr, missing))}; "
            "a schedule needs the headings job, step, machine and start"
        )
    table = load_table(best)
    keys = [best.header.fields[name] for name in ("job", "step", "machine")]
    finding.drop_totals_and_notes(table, keys)
    if not table.rows:
        raise InputError(f"{best.place}: there are no rows under the header")
    return table


def _missing(header: Header) -> list[str]:
    present = {name.removesuffix(" time") for name in header.fields}
    return [name for name in _REQUIRED if name not in present]


def _option(name: str, text: str) -> str | bool:
    if name not in ("swap", "permutation"):
        return text
    if text.lower() not in _FLAGS:
        raise unknown(f"value of {name}", text, ("yes", "no"))
    return _FLAGS[text.lower()]


def _count(cell: Cell) -> int:
    number = NumberReader().number(cell)
    if number.denominator != 1:
        raise InputError(f"{text_of(cell)} is not a whole number")
    return int(number)


def _durations(instance: Instance) -> dict[tuple[str, int], dict[str, float]]:
    """By job and step, the duration on each machine."""
    machine, duration = instance.machine.tolist(), instance.duration.tolist()
    return {
        (name, number): {
            instance.machines[machine[option]]: instance.scale.to_user(duration[option])
            for option in instance.options_of(step)
        }
        for job, name in enumerate(instance.jobs)
        for number, step in enumerate(instance.steps_of(job), 1)
    }


class _Names:
    """Finds the shop's name for a cell, also where a spreadsheet has turned 007 into 7."""

    def __init__(self, names: Sequence[str], sheet: Sheet) -> None:
        write = quote_formula if sheet.delimiter else writable
        self._exact = {write(name): name for name in names}
        self._loose = defaultdict(set)
        for name in names:
            for form in (name, write(name)):
                self._loose[self._key(form)].add(name)

    def __call__(self, cell: Cell) -> str:
        if name := self._exact.get(str(cell)) or self._exact.get(text_of(cell)):
            return name
        alike = self._loose.get(self._key(cell), ())
        return next(iter(alike)) if len(alike) == 1 else parse_name(cell)

    @staticmethod
    def _key(cell: Cell) -> str:
        return "".join(unicodedata.normalize("NFKC", text_of(cell)).casefold().split()).lstrip("0")
