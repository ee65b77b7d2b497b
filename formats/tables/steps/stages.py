"""Steps that only the stages of their machines tell apart."""

from collections import defaultdict

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.names import NameIndex
from blockshop.formats.tables.records import Records, View, rewritten
from blockshop.formats.tables.table import Table


def with_stages(steps: Records, sheets: list[Table]) -> Records:
    """Without a column of steps, a job's rows for machines of one stage are one step."""
    stages: dict[str, str] = {}
    for table in (table for table in sheets if table.column("stage") and not steps.column("step")):
        pairs = zip(*(table.names(table.column(role)) for role in ("name", "stage")), strict=True)
        stages |= {name: stage for name, stage in pairs if name and stage}
    if not stages:
        return steps
    machines, index = steps.column("machine"), NameIndex(stages)
    order = {stage: k for k, stage in enumerate(dict.fromkeys(stages.values()))}
    routes: dict[str | None, dict[object, int]] = defaultdict(dict)
    numbers: list[Cell] = []
    for row, (job, name) in enumerate(
        zip(*map(steps.names, (steps.column("job"), machines)), strict=True)
    ):
        stage, route = stages.get(index.find(name or "") or "", row), routes[job]
        numbers.append(route.setdefault(stage, len(route) + 1) if name else "")
    if len(numbers) == sum(map(len, routes.values())):
        return steps
    steps.account.note("a job's machines of one stage are alternatives")
    for job, route in routes.items():
        if (own := [order[stage] for stage in route if stage in order]) != sorted(own):
            cause = (
                f"{job!r} takes the stages in the order of its rows, not in that of the machines"
            )
            steps.warn(steps.names(steps.column("job")).index(job), machines, cause)
            break
    return View(steps, None, {"step": rewritten(steps, machines, numbers)})
