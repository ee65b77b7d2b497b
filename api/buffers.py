"""The library's `what_if`. The command of that name calls it."""

from collections.abc import Mapping

from blockshop.heuristics import clock
from blockshop.hybrid.runtime.effort import Effort
from blockshop.hybrid.solving import Watcher
from blockshop.hybrid.what_if import WhatIf, compare_buffers
from blockshop.instances.instance import Instance
from blockshop.schedules.objectives import parse_objective
from blockshop.sources import Source, starts_of


@clock.for_run()
def what_if(
    instance: Instance,
    *,
    objective: str = "makespan",
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    start: Source | None = None,
    point: int | None = None,
    options: Mapping[str, object] | None = None,
    progress: Watcher | None = None,
) -> WhatIf:
    """Rank the blocking machines by what a buffer would gain. The arguments are as in `solve`.

    The time limit covers all searches together, and Ctrl-C returns the machines tried so far.
    """
    target = parse_objective(objective, instance)
    effort = Effort.of(time_limit, iterations, workers, seed)
    starts = starts_of(start, instance, point)
    first = min(starts, key=lambda schedule: schedule.scores[target], default=None)
    return compare_buffers(instance, target, method, effort, first, options, progress)
