"""Which of a column's values belong to a job, and which to one of its steps."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from blockshop.formats.tables.records import Records
from blockshop.formats.tables.routes import Job


class Values:
    """The parsed columns of a table of steps, by role. None stands for an empty cell."""

    def __init__(self, table: Records, columns: Mapping[str, Sequence[Any]]) -> None:
        self.table = table
        self.columns = {
            role: values
            for role, values in columns.items()
            if role in ("machine", "duration") or values.count(None) < len(values)
        }
        self._noted: set[str] = set()

    def one(self, role: str, rows: Sequence[int], whose: str = "the step") -> Any:
        """The value that the rows give once or repeat."""
        values = self.columns.get(role)
        if values is None:
            return None
        first = None
        for row in rows:
            if values[row] is None:
                continue
            if first is None:
                first = row
            elif values[row] != values[first]:
                column = self.table.column(role)
                cause = f"{whose} has another value in {self.table.row_label(first, column)}"
                self.table.fault(row, column, f"{cause}; it can have one")
                break
        return None if first is None else values[first]

    def of_job(self, name: str, job: Job) -> dict[str, int]:
        """The arguments of `add_job`."""
        if self.columns.keys().isdisjoint(("release", "due", "weight", "latest end")):
            return {}
        rows = [*chain(job.own, *job.steps.values())]
        found = {
            "release": self._release(job, rows),
            "due": self._due(job),
            "weight": self.one("weight", rows, f"job {name!r}"),
            "latest_end": self.one("latest end", rows, f"job {name!r}"),
        }
        return {key: value for key, value in found.items() if value is not None}

    def note(self, text: str) -> None:
        """Tell the user, once."""
        if text not in self._noted:
            self._noted.add(text)
            self.table.account.note(text)

    def _release(self, job: Job, rows: list[int]) -> int | None:
        """That of the first step. A lone value in the job's top row is the job's in any case."""
        values = self.columns.get("release")
        if values is None:
            return None
        given = [row for row in rows if values[row] is not None]
        if given == [min(rows)]:
            return values[given[0]]
        first = next(iter(job.steps.values()), [])
        own = [values[row] for row in job.own if values[row] is not None]
        return max([*own, self.one("release", first) or 0])

    def _due(self, job: Job) -> int | None:
        """Of due dates per step, the last is the job's."""
        values = self.columns.get("due")
        if values is None:
            return None
        given = {values[row] for rows in (job.own, *job.steps.values()) for row in rows} - {None}
        if len(given) < 2:
            return next(iter(given), None)
        groups = [*([row] for row in job.own), *job.steps.values()]
        dates = [due for rows in groups if (due := self.one("due", rows)) is not None]
        if len(set(dates)) > 1:
            self.note("where a job's steps have different due dates, the last step's is the job's")
        return dates[-1] if dates else None
